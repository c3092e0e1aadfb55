import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import path from 'node:path';

export const sharedPath = (...parts) => path.resolve('../shared', ...parts);
export const hasSharedData = existsSync(sharedPath('data'));

export const hasProgram = (name) =>
  spawnSync('sh', ['-c', 'command -v "$1"', 'sh', name]).status === 0;

/** Skips visibly where something outside the project is absent. */
export const describeIf = (...conditions) => (conditions.every(Boolean) ? describe : describe.skip);
