import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { hasProgram } from './available.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
/** WebGL with no graphics card. */
const FLAGS = ['--use-angle=swiftshader', '--enable-unsafe-swiftshader'];

const outputOf = (program, ...args) => execFileSync(program, args, { encoding: 'utf8' }).trim();

/** By the CHROMIUM setting, or else on the PATH. */
function findChromium() {
  if (process.env.CHROMIUM) return process.env.CHROMIUM;
  const name = NAMES.find(hasProgram);
  if (name) return outputOf('sh', '-c', 'command -v "$1"', 'sh', name);
  throw new Error('No Chromium was found. Install it, or set CHROMIUM to its path.');
}

export const launchChromium = () =>
  chromium.launch({ executablePath: findChromium(), args: FLAGS });
