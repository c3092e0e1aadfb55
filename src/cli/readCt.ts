import { InputError } from '../common/errors';
import { readVolume, type LoadedVolume } from '../formats/volume/readVolume';
import type { Context } from './command';
import { readFiles } from './inputs';

export async function readCt(path: string, context: Context): Promise<LoadedVolume> {
  const ct = await readVolume(await readFiles([path]));
  if (ct.modality && ct.modality !== 'CT') {
    throw new InputError(`${path} holds ${ct.modality} images. Give --ct a CT.`);
  }
  context.warnings.push(...ct.warnings);
  return ct;
}
