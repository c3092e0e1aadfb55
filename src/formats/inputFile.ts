import { InputError } from '../common/errors';
import type { Scalars } from './raster/scalars';

/** A frame that was decoded while its file was still arriving. */
export interface EarlyFrame {
  readonly pixels: Scalars;
  /** Its compressed size. */
  readonly storedBytes: number;
}

export interface InputFile {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** The first frames of a DICOM instance. */
  readonly earlyFrames?: readonly EarlyFrame[];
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
