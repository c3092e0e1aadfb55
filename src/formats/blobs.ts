import { InputError } from '../common/errors';
import type { BlobFile, Converted } from './blobTasks';
import { text } from './dicom/dataset';
import type { Identity } from './dicom/identity';
import { parseDicom } from './dicom/parse';
import { newUid } from './dicom/uids';
import { writeSweepDicom } from './dicom/writeSweep';
import { MOST_BYTES, MOST_BYTES_IN_WORDS } from './limits';
import { boundaryOf, splitMultipart } from './multipart';
import { readRecordings, type InputFile, type ReadOptions, type Recording } from './recording';

/** The most that a Series Description holds. */
const DESCRIPTION_LETTERS = 64;

export async function unpack({ name, blob, contentType }: BlobFile): Promise<InputFile[]> {
  if (blob.size > MOST_BYTES) {
    throw new InputError(
      `${name} is larger than the ${MOST_BYTES_IN_WORDS} that a browser can hold. Split it, or use the command line.`,
    );
  }
  const body = new Uint8Array(await blob.arrayBuffer());
  const boundary = boundaryOf(contentType);
  return (boundary ? splitMultipart(body, boundary) : [body]).map((bytes) => ({ name, bytes }));
}

export async function readBlobs(
  files: readonly BlobFile[],
  options?: ReadOptions,
): Promise<Recording[]> {
  return readRecordings((await Promise.all(files.map(unpack))).flat(), options);
}

/** One DICOM file for each recording. Those with no frame of reference share a new one. */
export async function convertBlobs(
  files: readonly BlobFile[],
  identity: Identity,
  options?: ReadOptions,
): Promise<Converted[]> {
  const sharedUid = newUid();
  return (await readBlobs(files, options)).map(({ name, sweep, spacingMm }) => {
    const stem = name.replace(/(\.igs|\.seq)?\.\w+$/, '');
    const bytes = writeSweepDicom(
      { ...sweep, frameOfReferenceUid: sweep.frameOfReferenceUid ?? sharedUid },
      { ...identity, spacingMm, description: stem.slice(0, DESCRIPTION_LETTERS) },
    );
    const seriesUid = text(parseDicom(bytes), 'SeriesInstanceUID') as string;
    return {
      name: `${stem}.dcm`,
      blob: new Blob([bytes], { type: 'application/dicom' }),
      seriesUid,
    };
  });
}
