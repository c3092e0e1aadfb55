import { readFileSync } from 'node:fs';
import path from 'node:path';
import { readRecordings } from '../../src/recording/readRecordings';
import type { Sweep } from '../../src/sweep/sweep';

export async function readSweep(folder: string, name: string): Promise<Sweep> {
  const bytes = readFileSync(path.join(folder, name));
  return (await readRecordings([{ name, bytes }]))[0].sweep;
}
