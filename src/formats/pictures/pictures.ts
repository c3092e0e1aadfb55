// A folder of PNG, JPEG or BMP frames.
import { createYielder } from '../../common/yield';
import { InputError } from '../../common/errors';
import { bitmapSizeOf, bmpInfoOf, decodeBmp, isBmp } from './bmp';
import { joinBytes, asciiAt, viewOf } from '../common/bytes';
import { decodeImage, decodeError } from '../codecs/decode';
import { readCodestreamHeader } from '../codecs/header';
import { inflateRaw } from '../common/deflateStreams';
import { createFrameCollector } from '../raster/collectFrames';
import type { ImageSeries } from '../values/imageSeries';
import { withFileName, type InputFile } from '../common/inputFile';
import { checkSize } from '../common/limits';
import type { Scalars } from '../raster/scalars';
import { epochFactor } from '../tables/units';

/** Four channels of 16 bits, and room for each row's filter. */
const MAX_PNG_BYTES_PER_PIXEL = 10;
const ZLIB_HEADER_BYTES = 2;

const isPng = (bytes: Uint8Array): boolean => asciiAt(bytes, 0, 4) === '\x89PNG';

function sizeOf(bytes: Uint8Array): [number, number] {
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
  return joinBytes(parts).subarray(ZLIB_HEADER_BYTES);
}

async function decodePng(bytes: Uint8Array, pixels: number): Promise<Scalars> {
  const { decode, convertIndexedToRgb } = await import('fast-png');
  try {
    // Checks the length first: the decoder sets no limit on it, and pads a stream that is too
    // short.
    const length = inflateRaw(packedPixelsOf(bytes), MAX_PNG_BYTES_PER_PIXEL * pixels);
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
  return samples;
}

/** In the order of the numbers in their names: 2.png comes before 10.png, and 0.25.png before 0.5.png. */
function inOrder(files: readonly InputFile[]): InputFile[] {
  const { compare } = new Intl.Collator('en', { numeric: true });
  const keyOf = (name: string): string =>
    name.replace(/(?<=\d\.)\d+(?=\.[a-z]+$)/i, (decimals) => decimals.padEnd(9, '0'));
  return [...files].sort((a, b) => compare(keyOf(a.name), keyOf(b.name)));
}

/** A name gives a time if it ends in decimals (frame_12.040.png), or in ms, µs or ns since 1970. */
function timeIn(name: string): number | undefined {
  const [, seconds, count] =
    /(?:^|[^\d.:-]|\D-)(?:(\d+\.\d+)|(1\d{12}(?:\d{3}){0,2}))\.[a-z]+$/i.exec(name) ?? [];
  if (seconds) return Number(seconds);
  return count ? Number(count) * epochFactor(Number(count)) : undefined;
}

export async function readPictures(
  given: readonly InputFile[],
  signal?: AbortSignal,
): Promise<ImageSeries> {
  const files = inOrder(given);
  const [first] = files;
  const [width, height] = await withFileName(first.name, () => sizeOf(first.bytes));
  await withFileName(first.name, () => checkSize(files.length, width * height));
  const [warnings, yieldIfDue] = [new Set<string>(), createYielder(signal)];
  const collector = createFrameCollector(warnings);
  for (const { name, bytes } of files) {
    const read = (): Promise<Scalars> => {
      if (`${sizeOf(bytes)}` === `${width},${height}`) return decodeSamples(bytes, width * height);
      throw new InputError(
        `Its size differs from that of ${first.name}. Give the frames of one sweep only.`,
      );
    };
    collector.add(await withFileName(name, read), width * height);
    await yieldIfDue();
  }
  const frames = (await collector.finish(width, signal)).map((image, at) => ({
    ...image,
    timeS: timeIn(files[at].name),
    fileName: files[at].name,
  }));
  return { name: first.name, width, height, frames, warnings };
}
