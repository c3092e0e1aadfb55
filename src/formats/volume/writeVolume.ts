import { InputError } from '../../common/errors';
import type { Volume } from '../../geometry/grid';
import type { ByteParts } from '../common/bytes';
import { gzip } from '../common/compression';
import type { Scalars } from '../raster/scalars';
import { writeMetaImage } from './metaImageVolume';
import { writeNifti } from './nifti';
import { writeNrrd } from './nrrdVolume';

/** `note` is one line of under 80 letters. Gives a header, which holds it, and a view of the voxels, which are not copied. */
type VolumeWriter = (
  volume: Volume<Scalars>,
  note?: string,
  signal?: AbortSignal,
) => ByteParts | Promise<ByteParts>;

const WRITERS: Record<string, VolumeWriter> = {
  '.mha': writeMetaImage,
  '.nrrd': writeNrrd,
  '.nii': writeNifti,
  '.nii.gz': (volume, note, signal) => gzip(writeNifti(volume, note), signal),
};

export const VOLUME_ENDINGS = Object.keys(WRITERS);

/** The writer that a file's name asks for. */
export function volumeWriterFor(name: string): VolumeWriter {
  const ending = VOLUME_ENDINGS.find((candidate) => name.toLowerCase().endsWith(candidate));
  if (ending) return WRITERS[ending];
  throw new InputError(`End the name ${name} in one of ${VOLUME_ENDINGS.join(', ')}.`);
}
