import { spawnSync } from 'node:child_process';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

export const findProgram = (name) =>
  spawnSync('sh', ['-c', 'command -v "$1"', 'sh', name], { encoding: 'utf8' }).stdout?.trim();

/** By the CHROMIUM setting, or else on the PATH. */
export const findChromium = () => process.env.CHROMIUM || NAMES.map(findProgram).find(Boolean);
