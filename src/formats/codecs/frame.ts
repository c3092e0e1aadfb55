// Decodes one stored frame. It needs no DICOM dictionary, so a worker loads it quickly.
import { InputError } from '../../common/errors';
import { clamp } from '../../common/statistics';
import { joinBytes, type ByteParts } from '../common/bytes';
import { luma } from '../../image/luma';
import { findScalarType, toScalars, type Scalars } from '../raster/scalars';
import { decodeImage, decodeError, type Allocate, type Decoded } from './decode';
import { readCodestreamHeader } from './header';
import { decodeRle } from './rle';

export interface Palette {
  /** The stored value of the first entry. */
  readonly first: number;
  /** Interleaved RGB. */
  readonly colours: Uint8Array;
}

/** How a frame is stored. Plain data, which is sent to the workers. */
export interface PixelFormat {
  readonly width: number;
  readonly height: number;
  readonly channels: number;
  readonly bits: number;
  readonly bitsStored?: number;
  readonly isSigned: boolean;
  readonly planar: boolean;
  readonly photometric: string;
  readonly palette?: Palette;
  readonly compression?: string;
}

export interface StoredFrame {
  readonly parts: ByteParts;
  readonly format: PixelFormat;
}

/** A frame's samples. Decoding may have changed their colour space. */
interface Samples extends Decoded {
  readonly photometric: string;
}

async function decompress(
  parts: ByteParts,
  format: PixelFormat,
  name: string,
  allocate?: Allocate,
): Promise<Samples> {
  const { width, height, channels, bits, photometric } = format;
  const packed = parts.length === 1 ? parts[0] : joinBytes(parts);
  // Decoders give full-resolution colour, so 4:2:2 applies only to uncompressed pixels.
  const fullPhotometric = photometric.replace('_422', '');
  if (name === 'RLE') {
    return {
      ...decodeRle(packed, width * height, channels, bits / 8),
      photometric: fullPhotometric,
    };
  }
  const header = readCodestreamHeader(packed);
  if (header?.width !== width || header.height !== height || header.channels !== channels) {
    throw decodeError(name);
  }
  if (header.bits > (header.codec === 'JPEG' ? 8 : 16)) {
    throw new InputError(`${header.bits}-bit ${name} is not supported. Export it uncompressed.`);
  }
  const decoded = await decodeImage(header.codec, packed, allocate);
  if (decoded.bytes.length !== width * height * channels * Math.ceil(header.bits / 8)) {
    throw decodeError(name);
  }
  // Lossy JPEG names its own colour space, which is right more often than DICOM's label for it.
  const isRgb = channels === 3 && (header.codec === 'JPEG' || /CT$/.test(photometric));
  return { ...decoded, photometric: isRgb ? 'RGB' : fullPhotometric };
}

/** Bits above Bits Stored may hold anything, and the sign is then not in the top one. */
function storedValues(bytes: Uint8Array, format: PixelFormat): Scalars {
  const { width, height, isSigned, bitsStored: bits } = format;
  const allocated = (8 * bytes.length) / (width * height);
  const name = `${isSigned ? '' : 'u'}int${allocated}`;
  const values = toScalars(bytes, findScalarType((type) => type === name) ?? 'uint8');
  if (!bits || bits >= allocated) return values;
  const spare = 32 - bits;
  const kept = values.slice();
  for (let at = 0; at < kept.length; at++) {
    kept[at] = isSigned ? (kept[at] << spare) >> spare : (kept[at] << spare) >>> spare;
  }
  return kept;
}

function samplesOf(
  { parts, format }: StoredFrame,
  allocate?: Allocate,
): Samples | Promise<Samples> {
  const { compression, planar, photometric } = format;
  return compression
    ? decompress(parts, format, compression, allocate)
    : { bytes: parts[0], planar, photometric };
}

/** Interleaved. In YBR_FULL_422, pairs of pixels share their colour: Y Y Cb Cr. */
function interleave({ bytes, planar, photometric }: Samples, count: number): Uint8Array {
  const isPaired = photometric.endsWith('_422');
  if (!planar && !isPaired) return bytes;
  const triples = new Uint8Array(3 * count);
  for (let at = 0; at < count; at++) {
    const pair = 2 * (at & ~1);
    triples[3 * at] = bytes[isPaired ? pair + (at & 1) : at];
    triples[3 * at + 1] = bytes[isPaired ? pair + 2 : at + count];
    triples[3 * at + 2] = bytes[isPaired ? pair + 3 : at + 2 * count];
  }
  return triples;
}

function ybrToRgb(ybr: Uint8Array): Uint8Array {
  const rgb = new Uint8ClampedArray(ybr.length);
  for (let at = 0; at < ybr.length; at += 3) {
    const cb = ybr[at + 1] - 128;
    const cr = ybr[at + 2] - 128;
    rgb[at] = ybr[at] + 1.402 * cr;
    rgb[at + 1] = ybr[at] - 0.344136 * cb - 0.714136 * cr;
    rgb[at + 2] = ybr[at] + 1.772 * cb;
  }
  return new Uint8Array(rgb.buffer);
}

function lookUp(indices: Scalars, { first, colours }: Palette): Uint8Array {
  const rgb = new Uint8Array(3 * indices.length);
  for (let at = 0; at < indices.length; at++) {
    const entry = clamp(3 * (indices[at] - first), 0, colours.length - 3);
    rgb[3 * at] = colours[entry];
    rgb[3 * at + 1] = colours[entry + 1];
    rgb[3 * at + 2] = colours[entry + 2];
  }
  return rgb;
}

export const isColour = ({ channels, palette }: PixelFormat): boolean => channels > 1 || !!palette;

/** Three samples a pixel, and whether they are Y, Cb and Cr. */
async function decodeTriples(
  frame: StoredFrame,
  allocate?: Allocate,
): Promise<[Uint8Array, isYbr: boolean]> {
  const { format } = frame;
  const samples = await samplesOf(frame, allocate);
  if (format.palette) return [lookUp(storedValues(samples.bytes, format), format.palette), false];
  return [interleave(samples, format.width * format.height), /^YBR_FULL/.test(samples.photometric)];
}

/** A colour frame as interleaved RGB. */
export async function decodeRgb(frame: StoredFrame, allocate?: Allocate): Promise<Uint8Array> {
  const [triples, isYbr] = await decodeTriples(frame, allocate);
  return isYbr ? ybrToRgb(triples) : triples;
}

/** A frame's stored values, or its brightness if it is in colour. Plain grey is not copied. */
export async function decodeValues(frame: StoredFrame, allocate?: Allocate): Promise<Scalars> {
  if (!isColour(frame.format))
    return storedValues((await samplesOf(frame, allocate)).bytes, frame.format);
  const [triples, isYbr] = await decodeTriples(frame);
  const grey = new Uint8Array(triples.length / 3);
  for (let at = 0, from = 0; at < grey.length; at++, from += 3) {
    grey[at] = isYbr
      ? triples[from]
      : luma(triples[from], triples[from + 1], triples[from + 2]) + 0.5;
  }
  return grey;
}
