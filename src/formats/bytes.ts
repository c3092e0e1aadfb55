import { InputError } from '../common/errors';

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
export const lettersAt = (bytes: Uint8Array, start: number, end: number): string =>
  String.fromCharCode(...bytes.subarray(start, end));

/** Text as editors save it: UTF-8, or UTF-16 with a byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = { ÿþ: 'utf-16le', þÿ: 'utf-16be' }[lettersAt(bytes, 0, 2)];
  return new TextDecoder(encoding).decode(bytes);
}

/** Exactly `count` finite numbers, separated by white space. */
export function parseNumbers(text: string | undefined, count: number, what: string): number[] {
  const numbers = (text?.match(/\S+/g) ?? []).map(Number);
  if (numbers.length === count && numbers.every(Number.isFinite)) return numbers;
  throw new InputError(
    `${what} must hold ${count === 1 ? 'a number' : `${count} numbers separated by spaces`}, ` +
      `with a point for decimals, but is "${text?.slice(0, 60) ?? ''}". Correct it in the file.`,
  );
}
