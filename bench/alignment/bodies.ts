import type { Volume } from '../../src/geometry/grid';
import type { FixedImage } from '../../src/register/images';
import { denoised } from '../../src/simulate/phantoms/ctTissue';
import { readCt } from './recorded';
import { CT_FILES, type Site } from './sites';

/** A CT as recorded, for the registration, and denoised, for the simulated scanner. */
interface Body {
  readonly ct: FixedImage;
  readonly tissue: Volume<Int16Array>;
}

export type Bodies = Record<Site['ct'], Body>;

async function readBody(folder: string, which: Site['ct']): Promise<Body> {
  const ct = await readCt(folder, CT_FILES[which]);
  return { ct, tissue: denoised(ct) };
}

export async function readBodies(folder: string): Promise<Bodies> {
  return { abdomen: await readBody(folder, 'abdomen'), chest: await readBody(folder, 'chest') };
}
