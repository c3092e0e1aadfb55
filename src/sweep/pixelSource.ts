// Frames whose pixels stay in their file. Workers read them from there, and the main thread only if
// it asks for `pixels`. Copying such a frame with `...` also reads them: slower, but never wrong.
import { isInFile, readRange, type ByteSource, type FileRange } from '../common/fileRange';
import { memoize } from '../common/memo';
import { allocateShared } from '../common/sharedMemory';

export interface FrameData {
  /** Grey levels, row by row. Often a view into the file's bytes, so never transfer or change it. */
  readonly pixels: Uint8Array;
  /** Doppler, laid out as `pixels`: 0 for none, else see `encodeFlow`. Absent where there is none. */
  readonly flow?: Uint8Array;
  /** Seconds from any zero that the sweep's frames share. */
  readonly timeS?: number;
}

const RANGE = Symbol('range');

interface HasPixels {
  readonly pixels: Uint8Array;
  readonly [RANGE]?: FileRange;
}

const pixelsIn = memoize((range: FileRange) => readRange(range, allocateShared(range.length)));

const READ_ON_USE = {
  enumerable: true,
  get(this: Required<HasPixels>): Uint8Array {
    return pixelsIn(this[RANGE]);
  },
};

/** Gives a new object its `pixels`. */
export function withPixels<Fields extends object>(
  fields: Fields,
  source: ByteSource,
): Fields & { readonly pixels: Uint8Array } {
  if (!isInFile(source)) return Object.assign(fields, { pixels: source });
  // Not enumerable, so that a copy with other pixels does not keep it.
  Object.defineProperty(fields, RANGE, { value: source });
  return Object.defineProperty(fields, 'pixels', READ_ON_USE) as Fields & HasPixels;
}

export const sourceOf = (frame: HasPixels): ByteSource => frame[RANGE] ?? frame.pixels;

/** A frame's pixels, flow and time with these fields, which may replace the last two. Nothing is read. */
export function copyFrame<Fields extends object>(
  frame: FrameData,
  fields: Fields,
): FrameData & Fields {
  const { flow, timeS } = frame;
  return withPixels(Object.assign(flow ? { flow, timeS } : { timeS }, fields), sourceOf(frame));
}

let lastRead = new Uint8Array();

/** A frame's pixels, which are not kept in memory for this. They are valid until the next call. */
export function peekPixels(frame: HasPixels): Uint8Array {
  const source = sourceOf(frame);
  if (!isInFile(source)) return source;
  if (lastRead.length !== source.length) lastRead = new Uint8Array(source.length);
  return readRange(source, lastRead);
}
