import { InputError } from '../../common/errors';
import type { ByteParts } from '../bytes';
import { findScalarType, toScalars, type Scalars } from '../raster/scalars';
import { element, number, text, type Dataset } from './dataset';

const COMPRESSION_NAMES: [RegExp, string][] = [
  [/\.4\.5[01]$/, 'JPEG'],
  [/\.4\.(57|70)$/, 'lossless JPEG'],
  [/\.4\.8[01]$/, 'JPEG-LS'],
  [/\.4\.(9[0-3]|20[1-3])$/, 'JPEG 2000'],
  [/\.4\.10\d(\.1)?$/, 'MPEG or HEVC video'],
  [/\.2\.5$/, 'RLE'],
];

export const hasPixels = (dataset: Dataset): boolean => !!element(dataset, 'PixelData');

export const frameCountOf = (dataset: Dataset): number => number(dataset, 'NumberOfFrames') || 1;

export const imageSizeOf = (dataset: Dataset): [number, number] => [
  number(dataset, 'Columns') ?? 0,
  number(dataset, 'Rows') ?? 0,
];

/** Views of each frame's bytes, for pixels that are not compressed. */
function nativeFrames(dataset: Dataset): Uint8Array[] {
  const [width, height] = imageSizeOf(dataset);
  const isSubsampled = text(dataset, 'PhotometricInterpretation')?.endsWith('_422');
  const samples = isSubsampled ? 2 : (number(dataset, 'SamplesPerPixel') ?? 1);
  const length = (width * height * samples * (number(dataset, 'BitsAllocated') ?? 0)) / 8;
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
    const isMarked = part[0] === 0xff && (part[1] === 0xd8 || part[1] === 0x4f);
    const isStart = parts.length === count || (starts.size ? starts.has(offset) : isMarked);
    if (offset === 0 || (isStart && count > 1)) frames.push([]);
    frames[frames.length - 1].push(part);
    offset += ITEM_HEADER_BYTES + part.length;
  }
  return frames;
}

/** Bits above Bits Stored may hold anything, and the sign is then not in the top one. */
function storedBitsOf(values: Scalars, dataset: Dataset): Scalars {
  const bits = number(dataset, 'BitsStored');
  if (!bits || bits >= 8 * values.BYTES_PER_ELEMENT) return values;
  const spare = 32 - bits;
  return number(dataset, 'PixelRepresentation')
    ? values.map((value) => (value << spare) >> spare)
    : values.map((value) => (value << spare) >>> spare);
}

/** Each frame's stored grey values. */
export async function decodeFrames(dataset: Dataset): Promise<Scalars[]> {
  if (element(dataset, 'PixelData')?.frameOffsets) {
    const syntax = text(dataset, 'TransferSyntaxUID') ?? '';
    const name = COMPRESSION_NAMES.find(([pattern]) => pattern.test(syntax))?.[1] ?? syntax;
    throw new InputError(`Its compression (${name}) is not supported. Export it uncompressed.`);
  }
  const photometric = text(dataset, 'PhotometricInterpretation');
  const bits = number(dataset, 'BitsAllocated');
  const typeName = `${number(dataset, 'PixelRepresentation') ? '' : 'u'}int${bits}`;
  const type = findScalarType((candidate) => candidate === typeName);
  if (photometric !== 'MONOCHROME2' || !type) {
    throw new InputError(
      `Its pixels (${photometric}, ${bits} bits) are not supported. Export it as MONOCHROME2.`,
    );
  }
  return nativeFrames(dataset).map((bytes) => storedBitsOf(toScalars(bytes, type), dataset));
}
