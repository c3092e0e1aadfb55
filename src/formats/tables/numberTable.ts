import Papa from 'papaparse';
import { InputError } from '../../common/errors';
import { decodeText } from '../bytes';

const DELIMITERS = [',', ';', '\t', '|', ' '];
/** But not a spreadsheet's error value, such as #REF!, whose row must not vanish. */
const COMMENT = /^#(?![A-Z])/;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** NaN for anything but a plain decimal number. Word processors have a minus sign of their own. */
export function parseDecimal(text: string, mark: '.' | ',' = '.'): number {
  const plain = text.trim().replace(/^[−–]/, '-').replace(mark, '.');
  return DECIMAL.test(plain) && Number.isFinite(Number(plain)) ? Number(plain) : NaN;
}

const nameOf = (cell: string): string => cell.toLowerCase().replace(/[\s_-]/g, '');

function splitRows(text: string, delimiter: string): string[][] {
  const lines = text.replace(/\r\n?/g, '\n');
  const tidy = delimiter === ' ' ? lines.replace(/^ +| +$| (?= )/gm, '') : lines;
  return Papa.parse<string[]>(tidy, { delimiter, newline: '\n' }).data;
}

function readRows(rows: string[][], headerAt: number, columns: readonly string[]): number[][] {
  const header = rows[headerAt].map(nameOf);
  const places = columns.map((column) => header.indexOf(nameOf(column)));
  const twice = columns.find((column, n) => header.lastIndexOf(nameOf(column)) !== places[n]);
  if (twice) throw new InputError(`There are two columns named ${twice}. Remove one.`);
  const body = rows
    .map((cells, at) => ({ cells, line: at + 1 }))
    .slice(headerAt + 1)
    .filter(({ cells }) => cells.some((cell) => cell.trim()) && !COMMENT.test(cells[0]));
  // Where any number has a point, a comma could be a thousands separator, so it is refused.
  const mark = body.some(({ cells }) => places.some((at) => cells[at]?.includes('.'))) ? '.' : ',';
  return body.map(({ cells, line }) => {
    if (cells.slice(header.length).some((cell) => cell.trim())) {
      throw new InputError(
        `Line ${line} has more values than the header. Use a point for decimals.`,
      );
    }
    return places.map((at, n) => {
      const value = parseDecimal(cells[at] ?? '', mark);
      if (!Number.isNaN(value)) return value;
      const found = (cells[at] ?? '').slice(0, 30);
      throw new InputError(
        `Line ${line} has "${found}" for ${columns[n]}. Put a plain number there.`,
      );
    });
  });
}

/** The named columns of a table as spreadsheets save it, row by row. Other columns are ignored. */
export function readNumberTable(bytes: Uint8Array, columns: readonly string[]): number[][] {
  const text = decodeText(bytes);
  const isHeader = (cells: string[]): boolean =>
    columns.every((column) => cells.map(nameOf).includes(nameOf(column)));
  for (const delimiter of DELIMITERS) {
    const rows = splitRows(text, delimiter);
    const headerAt = rows.findIndex(isHeader);
    if (headerAt >= 0) return readRows(rows, headerAt, columns);
  }
  throw new InputError(`The table needs a header line with the columns ${columns.join(',')}.`);
}
