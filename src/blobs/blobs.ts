import type { Lag } from '../sweep/lag';
import type { Helpers } from '../workers/task';
import type { BlobFile, Conversion, Converted } from './blobTypes';
import { unpack } from '../formats/blob/unpack';
import { text } from '../formats/dicom/dataset';
import { parseDicom } from '../formats/dicom/parse';
import { writeSweepDicom } from '../formats/dicom/writeSweep';
import {
  readLag,
  readRecordings,
  type ReadOptions,
  type Recording,
} from '../recording/readRecordings';

/** The most that a Series Description holds. */
const MAX_DESCRIPTION_LENGTH = 64;

export async function readBlobs(
  files: readonly BlobFile[],
  options?: ReadOptions,
  helpers?: Helpers,
): Promise<Recording[]> {
  return readRecordings(await unpack(files), options, undefined, helpers);
}

export async function readLagOfBlobs(files: readonly BlobFile[]): Promise<Lag> {
  return readLag(await unpack(files));
}

/** One DICOM file for each recording. */
export async function convertBlobs(
  { files, options, identity, masks, frameOfReferenceUid: sharedUid }: Conversion,
  helpers?: Helpers,
): Promise<Converted[]> {
  return (await readBlobs(files, options, helpers)).map(({ name, sweep, spacingMm }, at) => {
    const stem = name.replace(/\/.*|(\.igs|\.seq)?\.\w+$/, '');
    const bytes = writeSweepDicom(
      { ...sweep, mask: masks[at], frameOfReferenceUid: sweep.frameOfReferenceUid ?? sharedUid },
      { ...identity, spacingMm, description: stem.slice(0, MAX_DESCRIPTION_LENGTH) },
    );
    const seriesUid = text(parseDicom(bytes), 'SeriesInstanceUID') as string;
    return {
      name: `${stem}.dcm`,
      blob: new Blob([bytes], { type: 'application/dicom' }),
      seriesUid,
    };
  });
}
