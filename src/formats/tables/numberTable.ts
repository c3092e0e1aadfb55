import Papa from 'papaparse';
import { InputError } from '../../common/errors';
import { decodeText } from '../common/bytes';
import { decimalMarkOf, parseFormatted, tidyText } from './cells';
import { isUnit, unitFactor, type Quantity } from './units';
import { checkRowCount, MAX_ROWS } from '../common/limits';

export interface Column {
  readonly at: number;
  readonly title: string;
  /** The title's words in lower case, without the unit. */
  readonly words: readonly string[];
  /** Those words run together. */
  readonly name: string;
  readonly unit?: string;
}

export interface Row {
  readonly cells: readonly string[];
  readonly line: number;
}

export interface Table {
  readonly columns: readonly Column[];
  /** Without empty rows, comments, totals and repeats of the header. */
  readonly rows: readonly Row[];
}

const DELIMITERS = [',', ';', '\t', '|', ' '];
/** Does not match a spreadsheet's error value, such as #REF!, whose row must not be dropped. */
const COMMENT = /^\s*(#(?![A-Z]+[/!?]|#{3})|\/\/|%)/;
/** The label of a row that a spreadsheet has worked out from the others. */
const SUMMARY =
  /^\s*((grand|sub)[ -]?)?(totals?|totale|totaal|sum|summe|suma|somme|gesamt(ergebnis)?|ergebnis|mean|average|avg|mittelwert|moyenne|median|min(imum)?|max(imum)?|std(ev)?|sd|rmse?|count|合計|合计|итого)[\s:.]*$/i;
const BRACKETED_UNIT = /[([]([^()[\]]*)[)\]]\s*$/;
const TRAILING_UNIT = /(?<=\S)(?:[\s_/]+in)?[\s_/]+([^\s_/]+)\s*$/;
const NO_VALUE = /^\s*([+-]?nan(\(ind\))?|#?n\/?a|null|none|missing|-+)?\s*$/i;
/** How far down the header is searched for. */
const MAX_LINES_ABOVE = 200;
const LONGEST_TITLE = 200;
const MAX_COLUMNS = 2000;

function toColumn(cell: string, at: number): Column {
  const title = cell.trim().slice(0, LONGEST_TITLE);
  const [bracketed, trailing] = [BRACKETED_UNIT.exec(title), TRAILING_UNIT.exec(title)];
  // An index, as in m[0][3] or M(1,4), belongs to the name.
  const isIndex = bracketed && /^[\d\s,]+$/.test(bracketed[1]);
  const found = bracketed && !isIndex ? bracketed : trailing && isUnit(trailing[1]) && trailing;
  const words =
    (found ? title.slice(0, found.index) : title)
      .replace(/([a-z])([A-Z])/g, '$1 $2')
      .toLowerCase()
      .match(/[\p{L}\d]+/gu) ?? [];
  return { at, title, words, name: words.join(''), unit: found ? found[1].trim() : undefined };
}

export const toColumns = (header: readonly string[]): Column[] =>
  header.slice(0, MAX_COLUMNS).map(toColumn);

function splitRows(text: string, delimiter: string, preview = 0): Row[] {
  const tidy =
    delimiter === ' '
      ? text
          .replace(/[ \t\u00a0]+/g, ' ')
          .replace(/^(?:# (?=\p{L}+ \p{L}))? ?| $/gmu, (start) => start.trim())
          .replace(/ (?=[([]\p{L}+[)\]])/gu, '')
      : text.replace(/(?<=[,;]) +(?=")/g, '');
  return Papa.parse<string[]>(tidy, { delimiter, newline: '\n', preview }).data.map(
    (cells, at) => ({
      cells,
      line: at + 1,
    }),
  );
}

function plainText(bytes: Uint8Array): string {
  const text = decodeText(bytes);
  const lineEnds = /[^\r\n][\r\n]/g;
  let rows = 0;
  while (rows <= MAX_ROWS && lineEnds.test(text)) rows++;
  checkRowCount(rows);
  return tidyText(text);
}

const hasContent = ({ cells }: Row): boolean =>
  cells.some((cell) => cell.trim()) && !COMMENT.test(cells[0]);

const isSummary = ({ cells }: Row): boolean => cells.some((cell) => SUMMARY.test(cell));

/** Some programs put the units in a row of their own, under the names. */
function withUnitRow({ columns, rows }: Table): Table {
  const units = rows[0]?.cells.map((cell) => cell.replace(/[()[\]\s-]/g, '')) ?? [];
  const isDashes =
    units.every((unit) => !unit) && rows[0]?.cells.some((cell) => cell.includes('-'));
  const isUnitRow = (isDashes || units.some(isUnit)) && units.every((unit) => !/\d/.test(unit));
  if (!isUnitRow) return { columns, rows };
  return {
    columns: columns.map((column) => ({ ...column, unit: units[column.at] || column.unit })),
    rows: rows.slice(1),
  };
}

/** A table as spreadsheets save it, from the first line whose columns `isHeader` accepts. */
export function findTable(
  bytes: Uint8Array,
  isHeader: (columns: Column[]) => boolean,
): Table | undefined {
  const text = plainText(bytes);
  const top = text.split('\n', MAX_LINES_ABOVE).join('\n');
  for (const delimiter of DELIMITERS) {
    const header = splitRows(top, delimiter).find(({ cells }) => isHeader(toColumns(cells)));
    if (!header) continue;
    const isRepeat = ({ cells }: Row): boolean => cells.every((c, at) => c === header.cells[at]);
    const rows = splitRows(text, delimiter)
      .slice(header.line)
      .filter((row) => hasContent(row) && !isRepeat(row) && !isSummary(row));
    return withUnitRow({ columns: toColumns(header.cells), rows });
  }
  return undefined;
}

const countNumbers = ({ cells }: Row): number =>
  cells.filter((cell) => !Number.isNaN(parseFormatted(cell, decimalMarkOf(cell) ?? ','))).length;

/**
 * The rows of a table whose header is absent or not understood, from the first that has `minCount`
 * numbers. `header` is the line above that.
 */
export function findBareRows(
  bytes: Uint8Array,
  minCount: number,
): { rows: Row[]; header?: Row } | undefined {
  // A spreadsheet saves a line of numbers with spaces between them as a single cell.
  const text = plainText(bytes)
    .replace(/^"?([^",;\n]*)"?[,;]?$/gm, '$1')
    .replace(/[[\]]/g, ' ');
  const top = text.split('\n', MAX_LINES_ABOVE).join('\n');
  // The comma comes last, since it may be the decimal mark.
  const delimiter = [';', '\t', '|', ' ', ','].find((candidate) =>
    splitRows(top, candidate).some(
      (row) => countNumbers(row) >= minCount && !/,$/.test(row.cells[0]),
    ),
  );
  if (!delimiter) return undefined;
  const all = splitRows(text, delimiter).filter((row) => hasContent(row) && !isSummary(row));
  const first = all.findIndex((row) => countNumbers(row) >= minCount);
  if (first < 0) return undefined;
  const width = all.reduce((widest, { cells }) => {
    return Math.max(widest, cells.findLastIndex((cell) => cell.trim()) + 1);
  }, 0);
  const rows = all.slice(first).map(({ cells, line }) => ({ cells: cells.slice(0, width), line }));
  return { rows, header: all[first - 1] };
}

/** The factor that takes a column to millimetres, seconds or radians, if it states its unit. */
export function factorOf({ title, unit }: Column, quantity: Quantity): number | undefined {
  if (!unit) return undefined;
  const factor = unitFactor(quantity, unit);
  if (factor) return factor;
  const known = { length: 'mm, cm or m', time: 's, ms or ns', angle: 'deg or rad' }[quantity];
  throw new InputError(`The unit of "${title}" is not known. Use ${known}.`);
}

/** A cell may repeat its column's unit. Any other would change what the number means. */
function withoutUnit(cell: string, unit?: string): string {
  const own = /(?<=\d) ?([\p{L}°]+)\s*$/u.exec(cell);
  return own && (unit ? own[1] === unit : /^(mm|s)$/.test(own[1]))
    ? cell.slice(0, own.index)
    : cell;
}

/** The columns' numbers as written, row by row. With `allowGaps`, an empty cell or "NaN" gives NaN. */
export function numbersIn(table: Table, columns: readonly Column[], allowGaps = false): number[][] {
  const marks = new Set(
    table.rows.flatMap(({ cells }) => columns.map(({ at }) => decimalMarkOf(cells[at] ?? ''))),
  );
  const mark = marks.has('.') && !marks.has(',') ? '.' : ',';
  return table.rows.map(({ cells, line }) => {
    if (cells.slice(table.columns.length).some((cell) => cell.trim())) {
      throw new InputError(
        `Line ${line} has more values than the header. Use a point for decimals.`,
      );
    }
    return columns.map(({ at, title, unit }) => {
      const value = parseFormatted(withoutUnit(cells[at] ?? '', unit), mark);
      const isGap = allowGaps && at < cells.length && NO_VALUE.test(cells[at]);
      if (!Number.isNaN(value) || isGap) return value;
      const found = (cells[at] ?? '').slice(0, 30);
      throw new InputError(`Line ${line} has "${found}" for ${title}. Put a plain number there.`);
    });
  });
}

/** The one column whose name matches. */
function columnNamed(columns: readonly Column[], pattern: RegExp): Column | undefined {
  const [column, other] = columns.filter(({ name }) => pattern.test(name));
  if (!other) return column;
  throw new InputError(`The columns "${column.title}" and "${other.title}" clash. Remove one.`);
}

/** A last row that is the sum of three or more others is their total, whatever it is called. */
export function withoutTotal(rows: number[][]): number[][] {
  const [others, last] = [rows.slice(0, -1), rows[rows.length - 1]];
  const isSum = (value: number, at: number): boolean =>
    Math.abs(others.reduce((sum, row) => sum + row[at], 0) - value) < 0.011;
  // A box's corner is the sum of three others too, but lies no farther out.
  const isFar = last.some((value, at) =>
    others.every((row) => Math.abs(value) > 2 * Math.abs(row[at])),
  );
  return others.length >= 3 && last.every(isSum) && isFar ? others : rows;
}

/** Lengths in millimetres, row by row, if a table has a column for each pattern. */
export function findLengths(
  bytes: Uint8Array,
  patterns: readonly RegExp[],
): number[][] | undefined {
  const table = findTable(bytes, (columns) =>
    patterns.every((pattern) => columns.some(({ name }) => pattern.test(name))),
  );
  if (!table) return undefined;
  if (table.rows.length === 0) throw new InputError('The table has no rows. Export it again.');
  const columns = patterns.flatMap((pattern) => columnNamed(table.columns, pattern) ?? []);
  const factors = columns.map((column) => factorOf(column, 'length') ?? 1);
  return withoutTotal(numbersIn(table, columns)).map((row) =>
    row.map((value, at) => value * factors[at]),
  );
}
