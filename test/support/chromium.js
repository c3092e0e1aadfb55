import { chromium } from 'playwright-core';
import { findChromium } from '../../scripts/findChromium.js';

/** WebGL with no graphics card. Mesa's is the faster; without it Chromium takes its own SwiftShader. */
const FLAGS = [
  '--use-angle=gl-egl',
  '--enable-gpu',
  '--ignore-gpu-blocklist',
  '--disable-gpu-rasterization',
  '--enable-unsafe-swiftshader',
];

/** Composing the page in software saves a third of a test's time. The benchmark does without. */
export function launchChromium(moreFlags = ['--disable-gpu-compositing']) {
  const executablePath = findChromium();
  if (!executablePath)
    throw new Error('No Chromium was found. Install it, or set CHROMIUM to its path.');
  return chromium.launch({ executablePath, args: [...FLAGS, ...moreFlags] });
}
