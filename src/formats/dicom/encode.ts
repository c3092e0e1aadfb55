import { byteLengthOf, bytesOf, joinBytes, utf8, viewOf, type ByteParts } from '../common/bytes';
import { SCALAR_ARRAYS } from '../raster/scalars';
import { attributes, FREE_TEXT_VRS, LONG_VRS, NUMBER_VRS, text } from './dataset';
import type { Dataset, Element, Value } from './dataset';
import { tagOf, type Tag } from './dictionary';
import { IDENTITY_KEYWORDS } from './identity';
import { TRANSFER_SYNTAX, uidFrom } from './uids';

const ITEM = 'FFFEE000';
type EncodeText = (text: string) => Uint8Array;

const latin1: EncodeText = (text) => {
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
};

const DS_LENGTH = 16;
/** What most attributes can hold in Explicit VR. */
export const MAX_SHORT_LENGTH = 0xfffe;
const MAX_CHARACTERS: Partial<Record<string, number>> = { SH: 16, LO: 64, ST: 1024, LT: 10240 };

/** As many digits as fit a Decimal String. Cutting the text instead would cut its exponent. */
function formatDecimal(value: number): string {
  if (!Number.isFinite(value)) throw new Error(`${value} cannot be written to DICOM.`);
  for (let digits = 15; ; digits--) {
    const written = String(Number(value.toPrecision(digits)));
    if (written.length <= DS_LENGTH) return written;
  }
}

/**
 * Keeps users' text one value, within the VR's length. The patient and study are never cut, or the
 * object would contradict the others of its study.
 */
function formatText(value: Value, tag: Tag, vr: string): string {
  if (typeof value === 'number' && vr === 'DS') return formatDecimal(value);
  const clean = FREE_TEXT_VRS.includes(vr) ? `${value}` : `${value}`.replace(/[\\\p{Cc}]/gu, ' ');
  const limit = MAX_CHARACTERS[vr] ?? Infinity;
  if (clean.length <= limit || IDENTITY_KEYWORDS.map(tagOf).includes(tag)) return clean;
  return [...clean].slice(0, limit).join('');
}

const halvesOf = (tag: Tag): number[] =>
  [tag.slice(0, 4), tag.slice(4)].map((half) => parseInt(half, 16));

/** With no VR for an item, and in Implicit VR. */
function header(tag: Tag, vr: string, length: number): Uint8Array {
  const isShort = vr !== '' && !LONG_VRS.test(vr);
  if (length > (isShort ? MAX_SHORT_LENGTH : 0xfffffffe))
    throw new Error(`Attribute ${tag} is too long.`);
  const bytes = new Uint8Array(LONG_VRS.test(vr) ? 12 : 8);
  const view = viewOf(bytes);
  halvesOf(tag).forEach((half, at) => view.setUint16(2 * at, half, true));
  for (let at = 0; at < vr.length; at++) bytes[4 + at] = vr.charCodeAt(at);
  if (isShort) view.setUint16(6, length, true);
  else view.setUint32(bytes.length - 4, length, true);
  return bytes;
}

function encodeContent(
  tag: Tag,
  { vr, values, parts }: Element,
  encodeText: EncodeText,
  isImplicit: boolean,
): ByteParts {
  if (parts) return parts;
  if (vr === 'SQ') {
    return values.flatMap((item) => {
      const content = joinBytes(encodeDataset(item as Dataset, encodeText, isImplicit));
      return [header(ITEM, '', content.length), content];
    });
  }
  if (vr === 'AT') return [bytesOf(new Uint16Array((values as Tag[]).flatMap(halvesOf)))];
  const type = NUMBER_VRS[vr];
  if (type) return [bytesOf(new SCALAR_ARRAYS[type](values as number[]))];
  if (/^[SU]V$/.test(vr))
    return [bytesOf(BigInt64Array.from(values, (value) => BigInt(`${value}`)))];
  return [encodeText(values.map((value) => formatText(value, tag, vr)).join('\\'))];
}

function encodeDataset(dataset: Dataset, encodeText = latin1, isImplicit = false): ByteParts {
  return Object.keys(dataset)
    .sort()
    .flatMap((tag) => {
      const element = dataset[tag];
      if (!element) return [];
      const content = encodeContent(tag, element, encodeText, isImplicit);
      const length = byteLengthOf(content);
      const padding = length % 2 ? [utf8(element.parts || element.vr === 'UI' ? '\0' : ' ')] : [];
      return [
        header(tag, isImplicit ? '' : element.vr, length + padding.length),
        ...content,
        ...padding,
      ];
    });
}

/** A Part 10 file, by default in Explicit VR Little Endian. Text is Latin-1 where it fits, else UTF-8. */
export function encodeDicomParts(
  dataset: Dataset,
  transferSyntax = TRANSFER_SYNTAX.explicit,
): ByteParts {
  const meta = encodeDataset({
    '00020001': { vr: 'OB', values: [], parts: [Uint8Array.of(0, 1)] },
    ...attributes({
      MediaStorageSOPClassUID: text(dataset, 'SOPClassUID'),
      MediaStorageSOPInstanceUID: text(dataset, 'SOPInstanceUID'),
      TransferSyntaxUID: transferSyntax,
      ImplementationClassUID: uidFrom('ohif-freehand-us'),
    }),
  });
  // Planning systems commonly take only ISO_IR 100.
  const [SpecificCharacterSet, encodeText] = isLatin1(dataset)
    ? ['ISO_IR 100', latin1]
    : ['ISO_IR 192', utf8];
  return [
    new Uint8Array(128),
    utf8('DICM'),
    ...encodeDataset({ '00020000': { vr: 'UL', values: [byteLengthOf(meta)] } }),
    ...meta,
    ...encodeDataset(
      { ...dataset, ...attributes({ SpecificCharacterSet }) },
      encodeText,
      transferSyntax === TRANSFER_SYNTAX.implicit,
    ),
  ];
}

export const encodeDicom = (dataset: Dataset): Uint8Array<ArrayBuffer> =>
  joinBytes(encodeDicomParts(dataset));

function isLatin1(value: Value): boolean {
  if (typeof value !== 'object')
    return typeof value === 'number' || /^[\p{ASCII}\xa0-\xff]*$/u.test(value);
  return Object.values(value).every((element) => element?.values.every(isLatin1) ?? true);
}
