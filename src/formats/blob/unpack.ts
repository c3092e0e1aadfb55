// The files in what a page holds: a chosen file, or the body of a WADO-RS reply.
import { InputError } from '../../common/errors';
import { readBlob, withFileName, type InputFile } from '../common/inputFile';
import { FRAMES_NAME, holdsFrames, START_BYTES } from '../common/leftUnread';
import { MAX_BYTES, MAX_BYTES_IN_WORDS } from '../common/limits';
import { boundaryOf, splitMultipart } from '../dicom/multipart';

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

async function unpackOne(file: BlobFile): Promise<InputFile[]> {
  const { name, contentType, minParts = 1, blob } = file;
  const body = await withFileName(name, () => readBlob(blob));
  const boundary = boundaryOf(contentType);
  const parts = boundary ? await withFileName(name, () => splitMultipart(body, boundary)) : [body];
  if (parts.length >= minParts) return parts.map((bytes) => ({ name, bytes }));
  throw new InputError(
    `${name}: The PACS sent ${parts.length} of ${minParts} files. Try again, or ask its administrator.`,
  );
}

/** For the readers of recordings. */
export async function leavingFrames(file: BlobFile): Promise<InputFile[]> {
  const { name, blob } = file;
  if (!FRAMES_NAME.test(name)) return unpackOne(file);
  const bytes = await withFileName(name, () => readBlob(blob.slice(0, START_BYTES.frames)));
  return holdsFrames(bytes) ? [{ name, bytes, whole: blob }] : unpackOne(file);
}

/** The files in these blobs. */
export async function unpack(files: readonly BlobFile[], read = unpackOne): Promise<InputFile[]> {
  checkFits(
    files.length === 1 ? `${files[0].name} is` : 'These files together are',
    files.reduce((sum, { blob }) => sum + blob.size, 0),
  );
  return (await Promise.all(files.map((file) => read(file)))).flat();
}
