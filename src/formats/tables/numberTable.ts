import Papa from 'papaparse';
import { InputError } from '../../common/errors';
import { decodeText, parseDecimal } from '../bytes';

export interface Table {
  /** In lower case, without spaces, underscores, hyphens and units. */
  readonly names: readonly string[];
  readonly header: readonly string[];
  /** Without empty rows and comments. */
  readonly rows: readonly { readonly cells: readonly string[]; readonly line: number }[];
}

const DELIMITERS = [',', ';', '\t', '|', ' '];
/** But not a spreadsheet's error value, such as #REF!, whose row must not vanish. */
const COMMENT = /^#(?![A-Z])/;
const UNIT = /[([]([^()[\]]*)[)\]]\s*$|_(mm|cm|m|ms|s)\s*$/i;
/** To millimetres and seconds. */
const UNIT_FACTORS = new Map(
  Object.entries({ '': 1, mm: 1, cm: 10, m: 1e3, s: 1, sec: 1, ms: 1e-3 }),
);
const NO_VALUE = /^\s*(nan|#?n\/?a|null)?\s*$/i;
/** A title may stand above the header, but not a book. */
const MOST_LINES_ABOVE = 200;

const nameOf = (cell: string): string =>
  cell
    .replace(UNIT, '')
    .toLowerCase()
    .replace(/[\s_#-]/g, '');

function splitRows(text: string, delimiter: string, preview = 0): string[][] {
  const tidy = delimiter === ' ' ? text.replace(/ +/g, ' ').replace(/^ | $/gm, '') : text;
  return Papa.parse<string[]>(tidy, { delimiter, newline: '\n', preview }).data;
}

/** A table as spreadsheets save it, from the first line whose names `isHeader` accepts. */
export function findTable(
  bytes: Uint8Array,
  isHeader: (names: string[]) => boolean,
): Table | undefined {
  const text = decodeText(bytes).replace(/\r\n?/g, '\n');
  for (const delimiter of DELIMITERS) {
    const top = splitRows(text, delimiter, MOST_LINES_ABOVE);
    const headerAt = top.findIndex((cells) => isHeader(cells.map(nameOf)));
    if (headerAt < 0) continue;
    const rows = splitRows(text, delimiter)
      .map((cells, at) => ({ cells, line: at + 1 }))
      .slice(headerAt + 1)
      .filter(({ cells }) => cells.some((cell) => cell.trim()) && !COMMENT.test(cells[0]));
    return { names: top[headerAt].map(nameOf), header: top[headerAt], rows };
  }
  return undefined;
}

function findColumn({ names, header }: Table, column: string): { at: number; factor: number } {
  const at = names.indexOf(nameOf(column));
  if (names.lastIndexOf(nameOf(column)) !== at) {
    throw new InputError(`There are two columns named ${column}. Remove one.`);
  }
  const [, bracketed, joined] = UNIT.exec(header[at]) ?? [];
  const factor = UNIT_FACTORS.get((bracketed ?? joined ?? '').trim().toLowerCase());
  if (factor) return { at, factor };
  throw new InputError(`The unit of "${header[at]}" is not known. Use mm, cm, m, s or ms.`);
}

/** The named columns, row by row. With `allowGaps`, an empty cell or "NaN" gives NaN. */
export function numbersIn(table: Table, columns: readonly string[], allowGaps = false): number[][] {
  const places = columns.map((column) => findColumn(table, column));
  // Where any number has a point, a comma could be a thousands separator, so it is refused.
  const hasPoint = table.rows.some(({ cells }) =>
    places.some(({ at }) => cells[at]?.includes('.')),
  );
  return table.rows.map(({ cells, line }) => {
    if (cells.slice(table.names.length).some((cell) => cell.trim())) {
      throw new InputError(
        `Line ${line} has more values than the header. Use a point for decimals.`,
      );
    }
    return places.map(({ at, factor }, n) => {
      const value = parseDecimal(cells[at] ?? '', hasPoint ? '.' : ',');
      const isGap = allowGaps && at < cells.length && NO_VALUE.test(cells[at]);
      if (!Number.isNaN(value) || isGap) return value * factor;
      const found = (cells[at] ?? '').slice(0, 30);
      throw new InputError(
        `Line ${line} has "${found}" for ${columns[n]}. Put a plain number there.`,
      );
    });
  });
}

/** The named columns of a table, row by row. Other columns are ignored. */
export function readNumberTable(bytes: Uint8Array, columns: readonly string[]): number[][] {
  const table = findTable(bytes, (names) => columns.every((name) => names.includes(nameOf(name))));
  if (table) return numbersIn(table, columns);
  throw new InputError(`The table needs a header line with the columns ${columns.join(',')}.`);
}
