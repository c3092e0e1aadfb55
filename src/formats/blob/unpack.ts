// The files in what a page holds: a chosen file, or the body of a WADO-RS reply.
import { InputError } from '../../common/errors';
import { withFileName, type InputFile } from '../common/inputFile';
import { MAX_BYTES, MAX_BYTES_IN_WORDS } from '../common/limits';
import { isDicom } from '../dicom/isDicom';
import { boundaryOf, splitMultipart } from '../dicom/multipart';
import { isRaster } from '../raster/openRaster';
import { readBlob } from './readBlob';

export interface BlobFile {
  readonly name: string;
  readonly blob: Blob;
  /** Of the WADO-RS reply that the blob is the body of, if it is one. */
  readonly contentType?: string;
  /** How many files that reply must hold. */
  readonly minParts?: number;
}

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
