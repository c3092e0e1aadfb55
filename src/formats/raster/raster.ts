import { InputError } from '../../common/errors';
import { decodeText, asciiAt, utf16Of, utf8 } from '../common/bytes';
import { inflate } from '../common/compression';
import { checkByteCount } from '../common/limits';
import { bytesPerValue, fromStored, type Scalars, type StoredType } from './scalars';

/** What MetaImage and NRRD have in common: a text header, then an array of numbers. */
export interface Raster {
  readonly fields: ReadonlyMap<string, string>;
  /** The fastest axis first, without the axis of channels. */
  readonly sizes: readonly number[];
  readonly channels: number;
  readonly type?: StoredType;
  readonly bigEndian: boolean;
  readonly compressed: boolean;
  /** Absent where the header names another file for it. */
  readonly data?: Uint8Array;
  readonly dataFile?: string;
  /** Bytes before raw pixels. With -1, the pixels are the end of the file. */
  readonly skip?: number;
}

const NEWLINE = 10;
const RETURN = 13;
const MAX_TRAILING_BYTES = 2;
/** A sequence has thousands of lines, and decoding each by itself is slow. */
const BATCH_BYTES = 2 ** 14;
const LONGEST_LINE = 2 ** 24;

/**
 * Converts a header that an editor saved as UTF-16 or with CR line ends. Throws if the same file
 * holds pixels, which that has corrupted.
 */
export function plainHeader(
  bytes: Uint8Array,
  hasOwnPixels: (text: string) => boolean,
): Uint8Array {
  const start = bytes.subarray(0, 64);
  const isCrOnly = /^[^\n]*\r[^\n]/.test(asciiAt(start, 0, 64));
  if (!utf16Of(start) && !isCrOnly) return bytes;
  const text = decodeText(bytes.subarray(0, LONGEST_LINE)).replace(/\r\n?/g, '\n');
  if (!hasOwnPixels(text)) return utf8(text);
  throw new InputError(
    `Its header is ${utf16Of(start) ? 'UTF-16 text' : 'text whose lines end in CR alone'}, so an ` +
      'editor has saved it and spoilt the pixels. Use the file as it was recorded.',
  );
}

/** Where the lines from `start` end that are decoded at once; -1 if the first is too long for a header. */
function endOfBatch(bytes: Uint8Array, start: number): number {
  const found = bytes.lastIndexOf(NEWLINE, start + BATCH_BYTES);
  const next = found >= start ? found : bytes.indexOf(NEWLINE, start);
  const end = next < 0 ? bytes.length : next;
  return end - start > LONGEST_LINE ? -1 : end;
}

/** Calls `onLine` for each line until it returns false, and gives the bytes after that line. */
export function readHeaderLines(bytes: Uint8Array, onLine: (line: string) => boolean): Uint8Array {
  const decoder = new TextDecoder();
  for (let start = 0; start < bytes.length;) {
    const end = endOfBatch(bytes, start);
    if (end < 0) break;
    const lines = decoder.decode(bytes.subarray(start, end)).split('\n');
    const last = lines.findIndex((line) => !onLine(line.trim()));
    for (let line = 0; line <= last; line++)
      start = bytes.indexOf(NEWLINE, start) + 1 || bytes.length;
    if (last >= 0) return bytes.subarray(start);
    start = end + 1;
  }
  return bytes.subarray(bytes.length);
}

/**
 * Old volumes also label their last axis as a list, so only per-frame fields identify a sequence.
 */
export function isSequence({ fields }: Raster): boolean {
  for (const key of fields.keys()) if (/^(Seq_Frame|axis \d index values)/.test(key)) return true;
  return false;
}

/** NRRD may hold a colour volume channel by channel, in a last axis. */
export const hasColourPlanes = ({ fields, sizes }: Raster): boolean =>
  /(color|vector)$/i.test(fields.get('kinds') ?? '') &&
  sizes.length === 4 &&
  [3, 4].includes(sizes[3]);

/** Three dimensions, in grey or colour, and nothing that tells of frames. */
export const isVolumeRaster = (raster: Raster): boolean =>
  !isSequence(raster) &&
  [1, 3, 4].includes(raster.channels) &&
  raster.sizes.length >= 3 &&
  raster.sizes.every((size, axis) => (axis < 3 ? size > 1 : size === 1 || hasColourPlanes(raster)));

export function parseSizes(text: string | undefined, key: string): number[] {
  if (text && /^\d+(\s+\d+)+$/.test(text)) return text.split(/\s+/).map(Number);
  throw new InputError(`The header has no valid "${key}". Export the file again.`);
}

/** With `share`, what is unpacked goes to shared memory. */
export async function readScalars(raster: Omit<Raster, 'fields'>, share = false): Promise<Scalars> {
  const { type, skip = 0 } = raster;
  if (!raster.data) {
    throw new InputError('Its pixels are in another file. Save it as one .mha or .nrrd file.');
  }
  if (!type) {
    throw new InputError('Its pixel type is not supported. Save it with 8 to 64 bits a pixel.');
  }
  if (!Number.isInteger(raster.channels) || raster.channels < 1) {
    throw new InputError('Its number of channels is not valid. Export it again.');
  }
  const count = raster.sizes.reduce((product, size) => product * size, raster.channels);
  const length = count * bytesPerValue(type);
  if (skip !== 0 && (raster.compressed || !Number.isInteger(skip))) {
    throw new InputError('It skips bytes in a way that is not supported. Save it again.');
  }
  const data = raster.data.subarray(skip < 0 ? -length : skip);
  if (!raster.compressed && data.length < length) {
    throw new InputError(
      `The header promises ${length} bytes of pixels, but the file holds ${data.length}. ` +
        'It is cut short: copy or export it again.',
    );
  }
  // A wrong size or pixel type would otherwise give a scrambled picture.
  const excess = raster.compressed ? [] : data.subarray(length);
  if (
    excess.length > MAX_TRAILING_BYTES ||
    excess.some((byte) => byte !== NEWLINE && byte !== RETURN)
  ) {
    throw new InputError(
      `The header describes ${length} bytes of pixels, but the file holds ${data.length}. ` +
        'Its size or pixel type is wrong, or an editor has changed the file. Export it again.',
    );
  }
  checkByteCount(length);
  const bytes = raster.compressed ? await inflate(data, length, share) : data.subarray(0, length);
  return fromStored(bytes, type, raster.bigEndian);
}
