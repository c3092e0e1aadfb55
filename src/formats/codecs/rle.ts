import { viewOf } from '../common/bytes';
import { decodeError, type Decoded } from './decode';

const HEADER_BYTES = 64;
/** Two bytes give at most 128. */
const MAX_COMPRESSION_RATIO = 64;

/** PackBits, into every `stride`th byte of `plane`. */
function unpackSegment(segment: Uint8Array, plane: Uint8Array, stride: number): void {
  let to = 0;
  for (let from = 0; to < plane.length && from < segment.length - 1;) {
    const code = segment[from++];
    if (code === 128) continue;
    const count = code < 128 ? Math.min(code + 1, segment.length - from) : 257 - code;
    const advance = code < 128 ? 1 : 0;
    for (let done = 0; done < count && to < plane.length; done++, to += stride) {
      plane[to] = segment[from + done * advance];
    }
    from += advance ? count : 1;
  }
  if (to < plane.length) throw decodeError('RLE');
}

/** DICOM's RLE: one segment for each byte of each channel, the high byte first. */
export function decodeRle(
  packed: Uint8Array,
  pixels: number,
  channels: number,
  sampleBytes: number,
): Decoded {
  const segments = channels * sampleBytes;
  const word = (at: number): number => viewOf(packed).getUint32(4 * at, true);
  const isPossible =
    packed.length >= Math.max(HEADER_BYTES, (pixels * segments) / MAX_COMPRESSION_RATIO);
  if (!isPossible || word(0) !== segments) throw decodeError('RLE');
  const bytes = new Uint8Array(pixels * segments);
  for (let at = 0; at < segments; at++) {
    const segment = packed.subarray(word(at + 1), at + 1 < segments ? word(at + 2) : undefined);
    const start = Math.floor(at / sampleBytes) * pixels * sampleBytes;
    const byte = sampleBytes - 1 - (at % sampleBytes);
    unpackSegment(segment, bytes.subarray(start + byte, start + pixels * sampleBytes), sampleBytes);
  }
  return { bytes, planar: true };
}
