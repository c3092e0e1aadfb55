import { InputError } from '../../common/errors';
import type { ByteSource } from '../../common/fileRange';

export interface InputFile {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** Its frames as 8-bit grey, if they have been found apart. Then `bytes` need only hold its header. */
  readonly frames?: readonly ByteSource[];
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
