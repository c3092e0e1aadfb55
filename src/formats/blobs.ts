import { InputError } from '../common/errors';
import { canShareMemory } from '../common/sharedMemory';
import type { Lag } from '../sweep/lag';
import type { Helpers } from '../workers/task';
import type { BlobFile, Conversion, Converted } from './blobTypes';
import { text } from './dicom/dataset';
import { isDicom } from './dicom/isDicom';
import { parseDicom } from './dicom/parse';
import { writeSweepDicom } from './dicom/writeSweep';
import { withFileName } from './inputFile';
import { MAX_BYTES, MAX_BYTES_IN_WORDS } from './limits';
import { boundaryOf, splitMultipart } from './multipart';
import { isRaster } from './raster/openRaster';
import { readBlob } from './readBlob';
import {
  readLag,
  readRecordings,
  type InputFile,
  type ReadOptions,
  type Recording,
} from './recording';

/** The most that a Series Description holds. */
const MAX_DESCRIPTION_LENGTH = 64;

function checkFits(what: string, bytes: number): void {
  if (bytes <= MAX_BYTES) return;
  throw new InputError(
    `${what} larger than the ${MAX_BYTES_IN_WORDS} that a browser can hold. Split the recording, or use the command line.`,
  );
}

/**
 * Frames can be views into DICOM, MetaImage and NRRD files. Other readers may not accept shared
 * memory.
 */
async function mayHoldFrames({ blob, contentType }: BlobFile): Promise<boolean> {
  const start = new Uint8Array(await blob.slice(0, 256).arrayBuffer());
  return !!boundaryOf(contentType) || isDicom(start) || isRaster(start);
}

async function unpackOne(file: BlobFile, useSharedMemory: boolean): Promise<InputFile[]> {
  const { name, contentType, minParts = 1, blob } = file;
  const read = async (): Promise<Uint8Array> =>
    readBlob(blob, useSharedMemory && (await mayHoldFrames(file)));
  const body = await read().catch((cause) => {
    throw new InputError(
      `${name} cannot be read: it has changed since it was chosen, or memory is short. Choose it again.`,
      { cause },
    );
  });
  const boundary = boundaryOf(contentType);
  const parts = boundary ? await withFileName(name, () => splitMultipart(body, boundary)) : [body];
  if (parts.length >= minParts) return parts.map((bytes) => ({ name, bytes }));
  throw new InputError(
    `${name}: The PACS sent ${parts.length} of ${minParts} files. Try again, or ask its administrator.`,
  );
}

/** The files in these blobs. With `share`, those that hold frames are read into shared memory. */
export async function unpack(files: readonly BlobFile[], share = false): Promise<InputFile[]> {
  checkFits(
    files.length === 1 ? `${files[0].name} is` : 'These files together are',
    files.reduce((sum, { blob }) => sum + blob.size, 0),
  );
  return (await Promise.all(files.map((file) => unpackOne(file, share)))).flat();
}

export async function readBlobs(
  files: readonly BlobFile[],
  options?: ReadOptions,
  helpers?: Helpers,
): Promise<Recording[]> {
  return readRecordings(await unpack(files, canShareMemory()), options, undefined, helpers);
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
