import { InputError } from '../../common/errors';
import type { ByteSource } from '../../common/fileRange';

export interface InputFile {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** Its frames as 8-bit grey, if they have been found apart. Then `bytes` need only hold its header. */
  readonly frames?: readonly ByteSource[];
  /** If `bytes` hold only its start: its path under Node, or its blob. */
  readonly whole?: string | Blob;
}

export const readBlob = (blob: Blob): Promise<Uint8Array> =>
  blob.arrayBuffer().then(
    (buffer) => new Uint8Array(buffer),
    (cause) => {
      throw new InputError(
        'It cannot be read: it has changed since it was chosen, or memory is short. Choose it again.',
        { cause },
      );
    },
  );

export async function wholeBytesOf({ bytes, whole }: InputFile): Promise<Uint8Array> {
  if (typeof whole !== 'string') return whole ? readBlob(whole) : bytes;
  const read = process.getBuiltinModule('node:fs').readFileSync(whole);
  // A small one lies in a buffer that others use too.
  return read.length === read.buffer.byteLength
    ? new Uint8Array(read.buffer)
    : new Uint8Array(read);
}

/** Runs a reader, and prefixes any InputError with the file's name. */
export async function withFileName<Result>(
  name: string,
  read: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    error.message = `${name}: ${error.message}`;
    throw error;
  }
}

/** Files that operating systems leave in folders. */
export const isHiddenFile = (name: string): boolean => /^(\.|Thumbs\.db$|desktop\.ini$)/.test(name);
