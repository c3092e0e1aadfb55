// Finds the frames of a multi-frame instance from its header, so that they can be read apart from it.
// Only plain 8-bit grey: separating Doppler, or scaling to 8 bits, needs the whole recording.
import { partOfSource, type ByteSource } from '../../common/fileRange';
import type { Runner } from '../../workers/runner';
import type { PixelFormat } from '../codecs/frame';
import { checkSize } from '../common/limits';
import { text } from './dataset';
import { decodeInBatches, formatOf } from './decodeFrames';
import type { DicomStart } from './parse';
import { compressedFramesIn, frameCountOf, type FoundFrames } from './pixels';
import { isPlainSyntax } from './uids';

/** Where in the file the next frame begins, and how many are still to come. */
export interface FrameCursor {
  readonly format: PixelFormat;
  readonly offset: number;
  readonly framesLeft: number;
  /** Compressed frames come after a table of their offsets. */
  readonly isAtTable?: boolean;
}

/** Nothing for any other kind of instance. Throws if its pixels cannot be read at all. */
export function firstGreyFrame({ dataset, pixels }: DicomStart): FrameCursor | undefined {
  const framesLeft = frameCountOf(dataset);
  if (text(dataset, 'Modality') !== 'US' || framesLeft < 2) return undefined;
  const format = formatOf(dataset, pixels.length === undefined);
  const { width, height, photometric, bits, bitsStored = bits, isSigned } = format;
  if (photometric !== 'MONOCHROME2' || bits !== 8 || bitsStored !== 8 || isSigned) return undefined;
  checkSize(framesLeft, width * height);
  const cursor = { format, offset: pixels.offset, framesLeft };
  if (format.compression) return { ...cursor, isAtTable: true };
  const length = framesLeft * width * height;
  const isPlain = isPlainSyntax(text(dataset, 'TransferSyntaxUID') ?? '');
  return isPlain && length > 0 && pixels.length === length + (length % 2) ? cursor : undefined;
}

function plainFramesIn(
  data: ByteSource,
  { format, framesLeft }: FrameCursor,
): FoundFrames<ByteSource> {
  const frameBytes = format.width * format.height;
  const count = Math.min(framesLeft, Math.floor(data.length / frameBytes));
  const frames = Array.from({ length: count }, (_, at) => [
    partOfSource(data, at * frameBytes, (at + 1) * frameBytes),
  ]);
  return { frames, length: count * frameBytes };
}

/**
 * The whole frames in `data`, which starts at the cursor. Compressed ones are decoded; others stay
 * where they are. Nothing if they are not what the header says.
 */
export async function readGreyFrames(
  data: ByteSource,
  cursor: FrameCursor,
  runner: Runner,
): Promise<{ frames: ByteSource[]; cursor: FrameCursor } | undefined> {
  const { format, offset, framesLeft } = cursor;
  const { frames, length } = format.compression
    ? compressedFramesIn(data, format.compression === 'RLE', cursor.isAtTable)
    : plainFramesIn(data, cursor);
  if (frames.length > framesLeft) return undefined;
  const next =
    length === 0
      ? cursor
      : { format, offset: offset + length, framesLeft: framesLeft - frames.length };
  if (!format.compression) return { frames: frames.flat(), cursor: next };
  const stored = frames.map((parts) => ({ parts, format }));
  const decoded = (await decodeInBatches(stored, undefined, runner)).map(({ pixels }) => pixels);
  return decoded.every((pixels) => pixels.BYTES_PER_ELEMENT === 1)
    ? { frames: decoded as Uint8Array[], cursor: next }
    : undefined;
}
