import { InputError } from '../../common/errors';
import { bytesIn, partOfSource, type ByteSource } from '../../common/fileRange';
import { viewOf, type ByteParts } from '../common/bytes';
import { checkSize } from '../common/limits';
import { element, number, text, type Dataset } from './dataset';

export const hasPixels = (dataset: Dataset): boolean => !!element(dataset, 'PixelData');

export function frameCountOf(dataset: Dataset): number {
  const count = number(dataset, 'NumberOfFrames') || 1;
  if (!Number.isInteger(count) || count < 0) {
    throw new InputError(`It claims to have ${count} frames. Export it again.`);
  }
  checkSize(count, 0);
  return count;
}

export const imageSizeOf = (dataset: Dataset): [number, number] => [
  number(dataset, 'Columns') ?? 0,
  number(dataset, 'Rows') ?? 0,
];

/** The size of one frame that is not compressed. */
export function plainFrameBytes(dataset: Dataset): number {
  const [width, height] = imageSizeOf(dataset);
  const isSubsampled = text(dataset, 'PhotometricInterpretation')?.endsWith('_422');
  const samples = isSubsampled ? 2 : (number(dataset, 'SamplesPerPixel') ?? 1);
  return (width * height * samples * (number(dataset, 'BitsAllocated') ?? 0)) / 8;
}

/** True for a fragment that begins with the start marker of JPEG, JPEG-LS or JPEG 2000. */
const hasStartMarker = (fragment: Uint8Array): boolean =>
  fragment[0] === 0xff && (fragment[1] === 0xd8 || fragment[1] === 0x4f);

/** Views of each frame's bytes, for pixels that are not compressed. */
function nativeFrames(dataset: Dataset): Uint8Array[] {
  const [width, height] = imageSizeOf(dataset);
  const length = plainFrameBytes(dataset);
  const count = frameCountOf(dataset);
  const bytes = element(dataset, 'PixelData')?.parts?.[0];
  if (!bytes || !(length > 0 && count > 0 && count * length <= bytes.length)) {
    throw new InputError(
      `It does not hold the ${count} frames of ${width} x ${height} pixels that its header ` +
        'promises. Copy or export it again.',
    );
  }
  return Array.from({ length: count }, (_, at) =>
    bytes.subarray(Math.floor(at * length), Math.ceil((at + 1) * length)),
  );
}

/** Compressed pixels are a run of items. Their tags are given as little-endian numbers. */
export const [ITEM_TAG, END_TAG] = [0xe000fffe, 0xe0ddfffe];
const ITEM_HEADER_BYTES = 8;

/** Each frame's bytes as stored: one piece, or the fragments of a compressed frame. */
export function storedFrames(dataset: Dataset): ByteParts[] {
  const { parts = [], frameOffsets } = element(dataset, 'PixelData') ?? {};
  if (!frameOffsets) return nativeFrames(dataset).map((bytes) => [bytes]);
  const count = frameCountOf(dataset);
  const starts = new Set(frameOffsets);
  const frames: Uint8Array[][] = [];
  let offset = 0;
  for (const part of parts) {
    // With no offset table, the start marker of JPEG or JPEG 2000 tells.
    const isStart =
      parts.length === count || (starts.size ? starts.has(offset) : hasStartMarker(part));
    if (offset === 0 || (isStart && count > 1)) frames.push([]);
    frames[frames.length - 1].push(part);
    offset += ITEM_HEADER_BYTES + part.length;
  }
  return frames;
}

export interface FoundFrames<Source> {
  readonly frames: Source[][];
  /** The bytes that they take, with any item that closes them. */
  readonly length: number;
}

/**
 * The whole frames in a run of items that may be cut short, and may start with the offset table. A frame
 * may be several fragments, so it is whole only when the next begins or the run is closed.
 */
export function compressedFramesIn<Source extends ByteSource>(
  data: Source,
  isRle: boolean,
  isAtTable = false,
): FoundFrames<Source> {
  const frames: Source[][] = [];
  let length = 0;
  for (let at = 0; at + ITEM_HEADER_BYTES <= data.length;) {
    const item = bytesIn(partOfSource(data, at, Math.min(data.length, at + ITEM_HEADER_BYTES + 2)));
    const [tag, start] = [viewOf(item).getUint32(0, true), at + ITEM_HEADER_BYTES];
    if (tag === END_TAG) return { frames, length: start };
    if (tag !== ITEM_TAG) break;
    const end = start + viewOf(item).getUint32(4, true);
    if (at > 0 || !isAtTable) {
      if (isRle || hasStartMarker(item.subarray(ITEM_HEADER_BYTES))) {
        frames.push([]);
        length = at;
      }
      frames.at(-1)?.push(partOfSource(data, start, end) as Source);
    }
    at = end;
  }
  return { frames: frames.slice(0, -1), length };
}
