// One PNG, JPEG or BMP frame.
import { InputError } from '../../common/errors';
import { inSharedMemory } from '../../common/sharedMemory';
import { defineTask } from '../../workers/task';
import { decodeImage, decodeError } from '../codecs/decode';
import { readCodestreamHeader } from '../codecs/header';
import { joinBytes, asciiAt, viewOf } from '../common/bytes';
import { inflatedLength } from '../common/compression';
import { withFileName, type InputFile } from '../common/inputFile';
import type { Scalars } from '../raster/scalars';
import { bitmapSizeOf, bmpInfoOf, decodeBmp, isBmp } from './bmp';

/** Four channels of 16 bits, and room for each row's filter. */
const MAX_PNG_BYTES_PER_PIXEL = 10;

const isPng = (bytes: Uint8Array): boolean => asciiAt(bytes, 0, 4) === '\x89PNG';

export function sizeOf(bytes: Uint8Array): [number, number] {
  if (isBmp(bytes)) return bitmapSizeOf(bmpInfoOf(bytes));
  if (isPng(bytes) && bytes.length > 24)
    return [viewOf(bytes).getUint32(16), viewOf(bytes).getUint32(20)];
  const header = !isPng(bytes) && readCodestreamHeader(bytes);
  if (header) return [header.width, header.height];
  throw decodeError(isPng(bytes) ? 'PNG' : 'JPEG');
}

function packedPixelsOf(png: Uint8Array): Uint8Array {
  const parts = [];
  for (let at = 8; at + 12 <= png.length;) {
    const end = at + 8 + viewOf(png).getUint32(at);
    if (asciiAt(png, at + 4, at + 8) === 'IDAT') parts.push(png.subarray(at + 8, end));
    at = end + 4;
  }
  return joinBytes(parts);
}

async function decodePng(bytes: Uint8Array, pixels: number): Promise<Scalars> {
  const { decode, convertIndexedToRgb } = await import('fast-png');
  try {
    // Checks the length first: the decoder sets no limit on it, and pads a stream that is too
    // short.
    const length = await inflatedLength(packedPixelsOf(bytes), MAX_PNG_BYTES_PER_PIXEL * pixels);
    const png = length <= MAX_PNG_BYTES_PER_PIXEL * pixels && decode(bytes, { checkCrc: true });
    if (png && length >= (pixels * png.channels * png.depth) / 8) {
      return png.palette && png.channels === 1 ? convertIndexedToRgb(png) : (png.data as Scalars);
    }
  } catch {
    // Reported below.
  }
  throw decodeError('PNG');
}

async function decodeSamples(bytes: Uint8Array, pixels: number): Promise<Scalars> {
  const samples = isPng(bytes)
    ? await decodePng(bytes, pixels)
    : isBmp(bytes)
      ? decodeBmp(bytes)
      : (await decodeImage('JPEG', bytes)).bytes;
  const channels = samples.length / pixels;
  if (![1, 2, 3, 4].includes(channels))
    throw new InputError('It is neither grey nor RGB of 8 or 16 bits. Save it so.');
  return channels === 1 && samples instanceof Uint8Array ? inSharedMemory(samples) : samples;
}

export const decodePictureTask = defineTask('decodePicture', ({ name, bytes }: InputFile) =>
  withFileName(name, () => {
    const [width, height] = sizeOf(bytes);
    return decodeSamples(bytes, width * height);
  }),
);
