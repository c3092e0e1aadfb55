// Where a frame's pixels are: in memory, in a file that workers read themselves, or still on their
// way. `frame.pixels` is always the whole picture. Code on the way to a volume uses the functions
// here instead, which leave a file unread and do not wait for a download.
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

/** All copies of a frame share it. It has no bytes until they have arrived. */
export interface FrameSource {
  bytes?: ByteSource;
}

const SOURCE = Symbol('source');

interface HasPixels {
  readonly pixels: Uint8Array;
  readonly [SOURCE]?: FrameSource;
}

const frameSourceOf = (frame: HasPixels): FrameSource => frame[SOURCE] ?? { bytes: frame.pixels };

export const hasArrived = (frame: HasPixels): boolean => frameSourceOf(frame).bytes !== undefined;

export function sourceOf(frame: HasPixels): ByteSource {
  const { bytes } = frameSourceOf(frame);
  if (bytes) return bytes;
  throw new Error('A frame was read before it had arrived.');
}

const pixelsIn = memoize((range: FileRange) => readRange(range, allocateShared(range.length)));

const READ_ON_USE = {
  enumerable: true,
  get(this: HasPixels): Uint8Array {
    const bytes = sourceOf(this);
    return isInFile(bytes) ? pixelsIn(bytes) : bytes;
  },
};

function withSource<Fields extends object>(
  fields: Fields,
  source: FrameSource,
): Fields & HasPixels {
  const { bytes } = source;
  if (bytes && !isInFile(bytes)) return Object.assign(fields, { pixels: bytes });
  // Not enumerable, so that a copy with other pixels does not keep it.
  Object.defineProperty(fields, SOURCE, { value: source });
  return Object.defineProperty(fields, 'pixels', READ_ON_USE) as Fields & HasPixels;
}

/** Gives a new object its `pixels`. */
export const withPixels = <Fields extends object>(
  fields: Fields,
  bytes: ByteSource,
): Fields & { readonly pixels: Uint8Array } => withSource(fields, { bytes });

/**
 * A frame's pixels, flow and time with these fields, which may replace the last two. Nothing is read.
 * With `source`, the pixels are those that will arrive there.
 */
export function copyFrame<Fields extends object>(
  frame: FrameData,
  fields: Fields,
  source = frameSourceOf(frame),
): FrameData & Fields {
  const { flow, timeS } = frame;
  return withSource(Object.assign(flow ? { flow, timeS } : { timeS }, fields), source);
}

let lastRead = new Uint8Array();

/** A frame's pixels, which are valid until the next call. None if it has not arrived. */
export function peekPixels(frame: HasPixels): Uint8Array {
  const { bytes = new Uint8Array() } = frameSourceOf(frame);
  if (!isInFile(bytes)) return bytes;
  if (lastRead.length !== bytes.length) lastRead = new Uint8Array(bytes.length);
  return readRange(bytes, lastRead);
}
