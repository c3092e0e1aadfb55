import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { hasProgram } from './available.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
/** WebGL with no graphics card. */
const FLAGS = ['--use-angle=swiftshader', '--enable-unsafe-swiftshader'];

const outputOf = (program, ...args) => execFileSync(program, args, { encoding: 'utf8' }).trim();

/** By the CHROMIUM setting, on the PATH, or else unpacked from an npm package (Linux only). */
function findChromium() {
  if (process.env.CHROMIUM) return process.env.CHROMIUM;
  const name = NAMES.find(hasProgram);
  if (name) return outputOf('sh', '-c', 'command -v "$1"', 'sh', name);
  if (process.platform !== 'linux') throw new Error('Set CHROMIUM to the path of Chrome.');
  const unpack = `import c from '@sparticuz/chromium'; console.log(await c.executablePath());`;
  return outputOf(process.execPath, '--input-type=module', '--eval', unpack);
}

export const launchChromium = () =>
  chromium.launch({ executablePath: findChromium(), args: FLAGS });
