import { readFileSync } from 'node:fs';
import path from 'node:path';
import { readVolume } from '../../src/formats/volume/readVolume';
import type { Volume } from '../../src/geometry/grid';
import { toFixedImage, type FixedImage } from '../../src/register/images';
import { denoised } from '../../src/simulate/phantoms/ctTissue';
import { CT_FILES, type Site } from './sites';

/** A CT as recorded, for the registration, and denoised, for the simulated scanner. */
interface Body {
  readonly ct: FixedImage;
  readonly tissue: Volume<Int16Array>;
}

export type Bodies = Record<Site['ct'], Body>;

async function readBody(folder: string, which: Site['ct']): Promise<Body> {
  const name = CT_FILES[which];
  const ct = await readVolume([{ name, bytes: readFileSync(path.join(folder, name)) }]);
  return { ct: toFixedImage(ct, 'CT'), tissue: denoised(ct) };
}

export async function readBodies(folder: string): Promise<Bodies> {
  return { abdomen: await readBody(folder, 'abdomen'), chest: await readBody(folder, 'chest') };
}
