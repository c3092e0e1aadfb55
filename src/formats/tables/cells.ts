// Numbers as spreadsheets format them.
import { parseDecimal } from '../common/bytes';

/** With one kind of line end, and plain forms for full-width letters and special spaces. */
export const tidyText = (text: string): string => text.normalize('NFKC').replace(/\r+\n?/g, '\n');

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
