import { InputError } from '../../common/errors';
import { MAX_TEXT_BYTES, tooMuchText } from './limits';

/** A file as pieces to be joined in order, so that large pixel data need not be copied. */
export type ByteParts = readonly Uint8Array[];

export const byteLengthOf = (parts: ByteParts): number =>
  parts.reduce((sum, part) => sum + part.length, 0);

export function joinBytes(parts: ByteParts): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(byteLengthOf(parts));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

export const bytesOf = (view: ArrayBufferView): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

const encoder = new TextEncoder();
export const utf8 = (text: string): Uint8Array => encoder.encode(text);

/** A few bytes as letters, to recognise a format by. */
export const asciiAt = (bytes: Uint8Array, start: number, end: number): string =>
  String.fromCharCode(...bytes.subarray(start, end));

/** The kind of UTF-16 that a byte-order mark announces. */
export const utf16Of = (bytes: Uint8Array): string | undefined =>
  ({ '\xff\xfe': 'utf-16le', '\xfe\xff': 'utf-16be' })[asciiAt(bytes, 0, 2)];

/** We read only ASCII from text, which every other code page shares with UTF-8. */
export function decodeText(bytes: Uint8Array): string {
  if (bytes.length > MAX_TEXT_BYTES) throw tooMuchText();
  return new TextDecoder(utf16Of(bytes)).decode(bytes);
}

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** NaN for anything but a plain decimal number. Word processors have a minus sign of their own. */
export function parseDecimal(text: string, mark: '.' | ',' = '.'): number {
  const plain = text.trim().replace(/^[−–]/, '-').replace(mark, '.');
  return DECIMAL.test(plain) && Number.isFinite(Number(plain)) ? Number(plain) : NaN;
}

/** Exactly `count` numbers. Commas are tried as separators, then as decimal marks. */
export function findNumbers(text: string, count: number): number[] | undefined {
  const isValid = (numbers: number[]): boolean =>
    numbers.length === count && numbers.every(Number.isFinite);
  const plain = (text.match(/[^\s,;]+/g) ?? []).map((word) => parseDecimal(word));
  if (isValid(plain)) return plain;
  const withCommas = (text.match(/[^\s;]+/g) ?? []).map((word) => parseDecimal(word, ','));
  return isValid(withCommas) && !text.includes('.') ? withCommas : undefined;
}

/** A sequence has thousands of matrices, nearly all in a notation that the fast JSON parser reads. */
function plainNumbers(text: string): number[] {
  if (!/^[-\d][-+\d.e ]*$/.test(text)) return [];
  try {
    return JSON.parse(`[${text.replace(/ +/g, ',')}]`);
  } catch {
    return [];
  }
}

export function parseNumbers(text: string | undefined, count: number, what: string): number[] {
  const plain = plainNumbers(text ?? '');
  const numbers =
    plain.length === count && plain.every(Number.isFinite) ? plain : findNumbers(text ?? '', count);
  if (numbers) return numbers;
  throw new InputError(
    `${what} must hold ${count === 1 ? 'a number' : `${count} numbers separated by spaces`}, ` +
      `with a point for decimals, but is "${text?.slice(0, 60) ?? ''}". Correct it in the file.`,
  );
}
