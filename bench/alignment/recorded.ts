import { readFileSync } from 'node:fs';
import path from 'node:path';
import { readVolume } from '../../src/formats/volume/readVolume';
import { readRecordings } from '../../src/recording/readRecordings';
import { toFixedImage, type FixedImage } from '../../src/register/images';
import type { Sweep } from '../../src/sweep/sweep';

export async function readCt(folder: string, name: string): Promise<FixedImage> {
  const bytes = readFileSync(path.join(folder, name));
  return toFixedImage(await readVolume([{ name, bytes }]), 'CT');
}

export async function readSweep(folder: string, name: string): Promise<Sweep> {
  const bytes = readFileSync(path.join(folder, name));
  return (await readRecordings([{ name, bytes }]))[0].sweep;
}
