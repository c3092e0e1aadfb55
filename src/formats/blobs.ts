import { InputError } from '../common/errors';
import type { Lag } from '../sweep/lag';
import type { Helpers } from '../workers/task';
import type { BlobFile, Conversion, Converted } from './blobTasks';
import { text } from './dicom/dataset';
import { parseDicom } from './dicom/parse';
import { writeSweepDicom } from './dicom/writeSweep';
import { namingFile } from './inputFile';
import { MOST_BYTES, MOST_BYTES_IN_WORDS } from './limits';
import { boundaryOf, splitMultipart } from './multipart';
import {
  readLag,
  readRecordings,
  type InputFile,
  type ReadOptions,
  type Recording,
} from './recording';

/** The most that a Series Description holds. */
const DESCRIPTION_LETTERS = 64;

function checkFits(what: string, bytes: number): void {
  if (bytes <= MOST_BYTES) return;
  throw new InputError(
    `${what} larger than the ${MOST_BYTES_IN_WORDS} that a browser can hold. Split the recording, or use the command line.`,
  );
}

export async function unpack({
  name,
  blob,
  contentType,
  leastParts = 1,
}: BlobFile): Promise<InputFile[]> {
  checkFits(`${name} is`, blob.size);
  const buffer = await blob.arrayBuffer().catch(() => {
    throw new InputError(
      `${name} cannot be read: it has changed since it was chosen, or memory is short. Choose it again.`,
    );
  });
  const [body, boundary] = [new Uint8Array(buffer), boundaryOf(contentType)];
  const parts = boundary ? await namingFile(name, () => splitMultipart(body, boundary)) : [body];
  if (parts.length >= leastParts) return parts.map((bytes) => ({ name, bytes }));
  throw new InputError(
    `${name}: The PACS sent ${parts.length} of ${leastParts} files. Try again, or ask its administrator.`,
  );
}

async function unpackAll(files: readonly BlobFile[]): Promise<InputFile[]> {
  checkFits(
    'These files together are',
    files.reduce((sum, { blob }) => sum + blob.size, 0),
  );
  return (await Promise.all(files.map(unpack))).flat();
}

export async function readBlobs(
  files: readonly BlobFile[],
  options?: ReadOptions,
  helpers?: Helpers,
): Promise<Recording[]> {
  return readRecordings(await unpackAll(files), options, undefined, helpers);
}

export async function readLagOfBlobs(files: readonly BlobFile[]): Promise<Lag> {
  return readLag(await unpackAll(files));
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
