// Text as people type it, or paste it from a web page, a chat or a terminal.
import { parseDecimal } from './bytes';

/* eslint-disable no-control-regex -- colour codes and stray control characters */
const COLOUR_CODE = /\x1b\[[\d;]*m/g;
const INVISIBLE = /[\0\x1a\u200b\ufeff]/g;
/* eslint-enable no-control-regex */

/** With one kind of line end, plain letters for full-width ones, and no code fence. Lines keep their numbers. */
export const tidyText = (text: string): string =>
  text
    .normalize('NFKC')
    .replace(/\r+\n?/g, '\n')
    .replace(COLOUR_CODE, '')
    .replace(INVISIBLE, '')
    .replace(/^```.*/gm, '');

/**
 * A comma if points group the thousands before it, else a point if there is one, else undefined.
 */
export function decimalMarkOf(cell: string): '.' | ',' | undefined {
  if (/\d\.\d{3},\d/.test(cell)) return ',';
  return cell.includes('.') ? '.' : undefined;
}

/**
 * A number as a spreadsheet may format it, or NaN. `1,005` is never read as a thousand and five,
 * since it could be either.
 */
export function parseFormatted(cell: string, mark: '.' | ','): number {
  const plain = mark === ',' && cell.includes('.') ? NaN : parseDecimal(cell, mark);
  if (!Number.isNaN(plain)) return plain;
  const signed = cell.trim().replace(/^\((.*)\)$|^(.*\d)-$/, '-$1$2');
  const [, whole, rest] =
    (mark === '.'
      ? /^([-+−]?\d{1,3}(?:[ '’]\d{3})+|[-+−]?\d{1,3}(?:,\d{3})+(?=\.)|[^,]*$)(.*)/
      : /^([-+−]?\d{1,3}(?:[ '’]\d{3})+|[-+−]?\d{1,3}(?:\.\d{3})+(?=,)|[^.]*$)(.*)/
    ).exec(signed) ?? [];
  if (whole === undefined) return NaN;
  return parseDecimal(
    rest ? whole.replace(/[ '’.,]/g, '') + rest : whole.replace(/(?<=\d)[ '’](?=\d{3})/g, ''),
    mark,
  );
}

/** JSON that may have been edited by hand: comments, trailing commas, numbers in quotes. Nothing if it is broken. */
export function parseLenientJson(text: string): unknown {
  const strict = tidyText(text).replace(
    /("(?:[^"\\]|\\.)*")|\/\/.*|,(?=\s*[\]}])/g,
    (_, quoted: string | undefined) => quoted ?? '',
  );
  try {
    return JSON.parse(strict, (_, value) => {
      if (typeof value !== 'string') return value;
      return Number.isNaN(parseDecimal(value)) ? value.trim() : parseDecimal(value);
    });
  } catch {
    return undefined;
  }
}
