import { InputError } from '../common/errors';

export interface InputFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** Runs a reader, and puts the file's name before any complaint that it has. */
export async function namingFile<Result>(
  name: string,
  read: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
  }
}

/** What systems leave in folders. */
export const isHiddenFile = (name: string): boolean => /^(\.|Thumbs\.db$|desktop\.ini$)/.test(name);
