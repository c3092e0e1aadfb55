// Reading the two images for a page. Only the worker loads the readers.
import type { ReadRequest } from '../blobs/blobTasks';
import type { FixedModality } from '../formats/dicom/registration';
import type { LoadedVolume } from '../formats/volume/readVolume';
import { asGreys } from '../image/greyVolume';
import { defineTask } from '../workers/task';
import { toFixedImage, toUltrasoundVolume } from './images';

async function readBlobVolume(
  { files, options }: ReadRequest,
  modality?: FixedModality,
): Promise<LoadedVolume> {
  const [{ unpack }, { readVolume }] = await Promise.all([
    import('../formats/blob/unpack'),
    import('../formats/volume/readVolume'),
  ]);
  return readVolume(await unpack(files), { ...options, modality });
}

export const readFixedImageTask = defineTask(
  'readFixedImage',
  async ({ modality, ...request }: ReadRequest & { modality?: FixedModality }) =>
    toFixedImage(await readBlobVolume(request, modality), modality),
);

export const readUltrasoundVolumeTask = defineTask(
  'readUltrasoundVolume',
  async (request: ReadRequest) => toUltrasoundVolume(await readBlobVolume(request, 'US')),
);

export const toUltrasoundVolumeTask = defineTask(
  'toUltrasoundVolume',
  ({ volume }: { volume: LoadedVolume }) => toUltrasoundVolume(volume),
);

export const asGreysTask = defineTask(
  'asGreys',
  ({ volume, zeroIsEmpty }: { volume: LoadedVolume; zeroIsEmpty: boolean }) =>
    asGreys(volume, zeroIsEmpty),
);
