import dicomParser, { type DataSet as Parsed, type Element as ParsedElement } from 'dicom-parser';
import { InputError, isOutOfMemory, TooLargeError } from '../../common/errors';
import { memoize } from '../../common/memo';
import { asciiAt, bytesOf } from '../common/bytes';
import { inflateRaw } from '../common/deflateStreams';
import { SCALAR_ARRAYS, toScalars } from '../raster/scalars';
import { decoderFor, type Decode } from './characterSet';
import { FREE_TEXT_VRS, NUMBER_VRS, type Dataset, type Element, type Value } from './dataset';
import { vrOf, type Tag } from './dictionary';

const BINARY_VRS = /^(O[BDFLVW]|UN|[SU]V)$/;
/** The VRs whose bytes are swapped like those of a number. */
const WORD_VRS: Partial<Record<string, string>> = {
  AT: 'US',
  OW: 'US',
  OL: 'UL',
  OF: 'FL',
  OD: 'FD',
};
/** Delimiters, and the blanks that `inflater` leaves. */
const NO_ATTRIBUTE = /^(FFFE|0000)/;

const PIXELS = 'x7fe00010';

/** These have a length of 32 bits, as OB has. They are newer than the parser, which is told OB. */
const VRS_OF_64_BITS = /^[OSU]V$/;
const streams = dicomParser.ByteStream.prototype;
const { readFixedString } = streams;
streams.readFixedString = function (length: number): string {
  const read = readFixedString.call(this, length);
  return length === 2 && VRS_OF_64_BITS.test(read) ? 'OB' : read;
};

const toTag = (parsedTag: string): Tag => parsedTag.slice(1).toUpperCase();

/** The values of an element of a known VR, from its little-endian bytes. */
export function decodeValues(bytes: Uint8Array, vr: string, decode = decoderFor()): Value[] {
  const type = NUMBER_VRS[vr === 'AT' ? 'US' : vr];
  if (type) {
    const whole = bytes.length - (bytes.length % SCALAR_ARRAYS[type].BYTES_PER_ELEMENT);
    const numbers = Array.from(toScalars(bytes.subarray(0, whole), type));
    if (vr !== 'AT') return numbers;
    const digits = numbers.map((half) => half.toString(16).padStart(4, '0').toUpperCase());
    return digits.join('').match(/.{8}/g) ?? [];
  }
  const content = decode(bytes, vr).replaceAll('\0', '').trimEnd();
  if (content === '') return [];
  return FREE_TEXT_VRS.includes(vr) ? [content] : content.split('\\').map((part) => part.trim());
}

function toLittleEndian(bytes: Uint8Array, vr: string): Uint8Array {
  const type = NUMBER_VRS[WORD_VRS[vr] ?? vr];
  return type ? bytesOf(toScalars(bytes, type, true)) : bytes;
}

function toElement(parsed: ParsedElement, holder: Parsed, decode: Decode): Element {
  const file = holder.byteArray;
  const slice = (start: number, length: number): Uint8Array => {
    if (start + length > file.length) throw new RangeError('An element overruns the file.');
    return file.subarray(start, start + length);
  };
  if (parsed.fragments) {
    const parts = parsed.fragments.map(({ position, length }) => slice(position, length));
    return { vr: 'OB', values: [], parts, frameOffsets: parsed.basicOffsetTable ?? [] };
  }
  const stated =
    parsed.vr === 'OB' ? asciiAt(file, parsed.dataOffset - 8, parsed.dataOffset - 6) : parsed.vr;
  const vr = parsed.vr && parsed.vr !== 'UN' ? parsed.vr : vrOf(toTag(parsed.tag));
  if (parsed.items || vr === 'SQ') {
    const datasets = (parsed.items ?? []).flatMap((item) => item.dataSet ?? []);
    return { vr: 'SQ', values: datasets.map((item) => toDataset(item, decode)) };
  }
  const stored = slice(parsed.dataOffset, parsed.length);
  const isBigEndian = holder.byteArrayParser === dicomParser.bigEndianByteArrayParser;
  const bytes = isBigEndian && parsed.vr === vr ? toLittleEndian(stored, vr) : stored;
  if (stated && VRS_OF_64_BITS.test(stated)) return { vr: stated, values: [], parts: [bytes] };
  if (BINARY_VRS.test(vr)) return { vr, values: [], parts: [bytes] };
  return { vr, values: decodeValues(bytes, vr, decode) };
}

function toDataset(parsed: Parsed, inherited: Decode): Dataset {
  const characterSet = parsed.string('x00080005');
  const decode = characterSet ? decoderFor(characterSet) : inherited;
  const dataset: Record<Tag, Element> = {};
  for (const child of Object.values(parsed.elements)) {
    const tag = toTag(child.tag);
    if (!NO_ATTRIBUTE.test(tag)) dataset[tag] = toElement(child, parsed, decode);
  }
  return dataset;
}

const MAX_DEFLATED_BYTES = 2 ** 28;

function inflater(file: Uint8Array, start: number): Uint8Array {
  const packed = file.subarray(start);
  const length = inflateRaw(packed, MAX_DEFLATED_BYTES);
  if (length > MAX_DEFLATED_BYTES)
    throw new TooLargeError(
      'It unpacks to more than the limit of 256 MiB. Export it uncompressed.',
    );
  const whole = new Uint8Array(start + length);
  // The parser starts again at byte 0, so the preamble and group length become empty elements.
  whole.set(file.subarray(144, start), 144);
  let filled = start;
  inflateRaw(packed, length, (chunk) => whole.set(chunk, (filled += chunk.length) - chunk.length));
  return whole;
}

function vrCallback(tag: string): string | undefined {
  const vr = vrOf(toTag(tag));
  return vr === 'UN' ? undefined : vr;
}

/** Reads a Part 10 file, its meta group included. Binary values are little-endian, and views where they can be. */
export function parseDicom(bytes: Uint8Array): Dataset {
  try {
    return toDataset(
      dicomParser.parseDicom(bytesOf(bytes), { vrCallback, inflater }),
      decoderFor(),
    );
  } catch (error) {
    if (error instanceof InputError || isOutOfMemory(error)) throw error;
    throw new InputError('The DICOM file is cut short or damaged. Copy or export it again.');
  }
}

export interface DicomStart {
  /** The attributes before the pixels. */
  readonly dataset: Dataset;
  /** Where their value lies in the file. Compressed pixels state no length. */
  readonly pixels: { readonly offset: number; readonly length?: number };
}

/** From the start of a file. Nothing if the attributes do not end within it. */
export const parseDicomStart = memoize((start: Uint8Array): DicomStart | undefined => {
  try {
    const parsed = dicomParser.parseDicom(bytesOf(start), {
      vrCallback,
      inflater,
      untilTag: PIXELS,
    });
    const pixels = parsed.elements[PIXELS];
    if (!pixels) return undefined;
    parsed.elements[PIXELS] = { ...pixels, length: 0 };
    const empty = { vr: pixels.vr ?? 'OW', values: [], parts: [] };
    return {
      dataset: { ...toDataset(parsed, decoderFor()), [toTag(PIXELS)]: empty },
      pixels: {
        offset: pixels.dataOffset,
        length: pixels.hadUndefinedLength ? undefined : pixels.length,
      },
    };
  } catch {
    return undefined;
  }
});
