import { existsSync } from 'node:fs';
import path from 'node:path';
import { findProgram } from '../../scripts/findChromium.js';

export const sharedPath = (...parts) => path.resolve('../shared', ...parts);
export const hasSharedData = existsSync(sharedPath('data'));

export const hasProgram = (name) => Boolean(findProgram(name));

/** Skips visibly where something outside the project is absent. */
export const describeIf = (...conditions) => (conditions.every(Boolean) ? describe : describe.skip);
