// Plain 8-bit PNGs, as frame grabbers write them, go through the platform's zlib and a kernel. That is
// five times as fast as the library, which reads the other kinds.
import { isOutOfMemory } from '../../common/errors';
import { freeBuffer } from '../../common/freeBuffer';
import compiled from '../../kernels/compiled/png';
import { createArena, instantiate, type Kernel } from '../../kernels/instantiate';
import { decodeError } from '../codecs/decode';
import { asciiAt, joinBytes, viewOf } from '../common/bytes';
import { inflate, inflatedLength } from '../common/compression';
import type { Scalars } from '../raster/scalars';

/** Four channels of 16 bits, and room for each row's filter. */
const MAX_BYTES_PER_PIXEL = 10;
/** By colour type. A palette has none. */
const CHANNELS = [1, 0, 3, 0, 2, 0, 4];

export const pngSizeOf = (png: Uint8Array): [number, number] => [
  viewOf(png).getUint32(16),
  viewOf(png).getUint32(20),
];

function packedPixelsOf(png: Uint8Array): Uint8Array {
  const [parts, view]: [Uint8Array[], DataView] = [[], viewOf(png)];
  for (let at = 8; at + 12 <= png.length;) {
    const end = at + 8 + view.getUint32(at);
    if (asciiAt(png, at + 4, at + 8) === 'IDAT') parts.push(png.subarray(at + 8, end));
    at = end + 4;
  }
  return joinBytes(parts);
}

let kernel: Kernel<{ unfilter(...numbers: number[]): number }> | undefined;

async function decodePlain(png: Uint8Array, channels: number): Promise<Uint8Array | undefined> {
  const [width, height] = pngSizeOf(png);
  const [rowBytes, packed] = [width * channels, packedPixelsOf(png)];
  const filtered = await inflate(packed, (rowBytes + 1) * height);
  kernel ??= instantiate(compiled);
  const { reserve, copyIn } = createArena(kernel);
  const [source, target] = [copyIn(filtered), reserve(rowBytes * (height + 1)) + rowBytes];
  for (const { buffer } of [packed, filtered]) freeBuffer(buffer as ArrayBuffer);
  if (!kernel.exports.unfilter(source, target, rowBytes, height, channels)) return undefined;
  return new Uint8Array(kernel.memoryUpTo(0), target, rowBytes * height).slice();
}

async function decodeAnyKind(bytes: Uint8Array): Promise<Scalars | undefined> {
  const { decode, convertIndexedToRgb } = await import('fast-png');
  const pixels = pngSizeOf(bytes).reduce((a, b) => a * b);
  // Checks the length first: the decoder sets no limit on it, and pads a stream that is too short.
  const length = await inflatedLength(packedPixelsOf(bytes), MAX_BYTES_PER_PIXEL * pixels);
  const png = length <= MAX_BYTES_PER_PIXEL * pixels && decode(bytes, { checkCrc: true });
  if (!png || length < (pixels * png.channels * png.depth) / 8) return undefined;
  return png.palette && png.channels === 1 ? convertIndexedToRgb(png) : (png.data as Scalars);
}

export async function decodePng(png: Uint8Array): Promise<Scalars> {
  const [bits, colourType, , , interlace] = png.subarray(24);
  const channels = bits === 8 && interlace === 0 ? CHANNELS[colourType] : 0;
  const samples = await (channels ? decodePlain(png, channels) : decodeAnyKind(png)).catch(
    (error) => {
      if (isOutOfMemory(error)) throw error;
    },
  );
  if (!samples) throw decodeError('PNG');
  return samples;
}
