// Reading the two images for a page. Only the worker loads the readers.
import type { BlobFile } from '../blobs/blobTasks';
import type { FixedModality } from '../formats/dicom/registration';
import type { LoadedVolume } from '../formats/volume/readVolume';
import { defineTask } from '../workers/task';
import { toFixedImage, toUltrasoundVolume } from './images';

async function readBlobVolume(files: readonly BlobFile[]): Promise<LoadedVolume> {
  const [{ unpack }, { readVolume }] = await Promise.all([
    import('../formats/blob/unpack'),
    import('../formats/volume/readVolume'),
  ]);
  return readVolume(await unpack(files));
}

export const readFixedImageTask = defineTask(
  'readFixedImage',
  async ({ files, modality }: { files: readonly BlobFile[]; modality?: FixedModality }) =>
    toFixedImage(await readBlobVolume(files), modality),
);

export const readUltrasoundVolumeTask = defineTask(
  'readUltrasoundVolume',
  async (files: readonly BlobFile[]) => toUltrasoundVolume(await readBlobVolume(files)),
);
