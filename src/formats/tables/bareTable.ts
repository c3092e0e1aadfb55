// Pose tables whose header is absent or not understood.
import { InputError } from '../../common/errors';
import { needsOption } from '../values/readOptions';
import { decimalMarkOf, parseFormatted } from './cells';
import { findBareRows, toColumns, type Row, type Table } from './numberTable';

const PREVIEW_ROWS = 5;
const QUATERNION_ORDERS = ['x,y,z,qw,qx,qy,qz', 'x,y,z,qx,qy,qz,qw', 'qw,qx,qy,qz,x,y,z'];
const LAYOUTS = [...QUATERNION_ORDERS, 'qx,qy,qz,qw,x,y,z', 'x,y,z,rx,ry,rz', 'rx,ry,rz,x,y,z'];

const matrixNames = (count: number): string[] => Array.from({ length: count }, (_, at) => `m${at}`);
const valuesOf = ({ cells }: Row): number[] =>
  cells.map((cell) => parseFormatted(cell, decimalMarkOf(cell) ?? ','));

export const previewOf = (
  header: readonly string[] | undefined,
  rows: readonly Row[],
): string[][] =>
  [...(header ? [header] : []), ...rows.slice(0, PREVIEW_ROWS).map(({ cells }) => cells)].map(
    (cells) => cells.slice(0, 40).map((cell) => cell.slice(0, 60)),
  );

/** Matrices written one under another, of four rows or of three, become one row each. */
function joinStacked(rows: readonly Row[]): Row[] {
  const height = rows[3] && `${valuesOf(rows[3])}` === '0,0,0,1' ? 4 : 3;
  if (rows.length % height !== 0) {
    throw new InputError(
      `Its ${rows.length} rows are not a whole number of matrices. Export it again.`,
    );
  }
  return Array.from({ length: rows.length / height }, (_, at) => ({
    cells: rows.slice(at * height, (at + 1) * height).flatMap(({ cells }) => cells),
    line: rows[at * height].line,
  }));
}

/** Twelve numbers are a matrix only if their first two columns stand at a right angle. */
function looksLikeMatrix(m: number[]): boolean {
  const [across, down] = [0, 1].map((at) => [m[at], m[at + 4], m[at + 8]]);
  const product = across.reduce((sum, value, at) => sum + value * down[at], 0);
  const sizes = [across, down].map((step) => Math.hypot(...step));
  return !(Math.abs(product) > 0.1 * sizes[0] * sizes[1] || Math.max(...sizes) > 3);
}

function inferHeader(rows: readonly Row[]): string[] | undefined {
  const width = rows[0].cells.length;
  if (width === 16) return matrixNames(16);
  if (![12, 13, 17].includes(width)) return undefined;
  const lead = width % 4;
  if (!rows.every((row) => looksLikeMatrix(valuesOf(row).slice(lead)))) return undefined;
  const counts = rows.every((row) => valuesOf(row)[0] < 1e6 && Number.isInteger(valuesOf(row)[0]));
  const isCounter = counts && valuesOf(rows[1] ?? rows[0])[0] - valuesOf(rows[0])[0] === 1;
  return [...(lead ? [isCounter ? 'frame' : 'time'] : []), ...matrixNames(width - lead)];
}

function askForColumns(rows: readonly Row[], header?: Row): InputError {
  const width = rows[0].cells.length;
  const fits = (names: string[]): boolean => {
    const parts = valuesOf(rows[0]).filter((_, at) => names[at]?.startsWith('q'));
    return (
      names.length === width && !(parts.length > 0 && Math.abs(Math.hypot(...parts) - 1) > 0.01)
    );
  };
  const fitting = ['', 'time,', 'frame,time,']
    .flatMap((lead) => LAYOUTS.map((layout) => (lead + layout).split(',')))
    .filter(fits);
  // Four columns that form a unit vector are almost certainly a quaternion.
  const withQuaternion = fitting.filter((names) => names.includes('qw'));
  const layouts = withQuaternion.length > 0 ? withQuaternion : fitting;
  return needsOption(
    `The pose table has ${width} columns and ${header ? 'a header that is not understood' : 'no header line'}. ` +
      `Name them in order, as in --columns ${layouts[0] ?? `time,${LAYOUTS[0]}`}, or put such a line at its top.`,
    {
      option: 'columns',
      question: 'What do the columns of the pose table hold?',
      choices: layouts.map((columns) => ({ label: columns.join(', '), options: { columns } })),
      firstRows: previewOf(header?.cells, rows),
    },
  );
}

/** True for rows of numbers that could be poses. */
export function hasPoseRows(bytes: Uint8Array): boolean {
  const rows = findBareRows(bytes, 4)?.rows ?? [];
  const width = rows[0]?.cells.length;
  return width === 4 ? rows.length >= 6 : width >= 6 && rows.length >= 2;
}

/** The table under the given names, or under those that its shape makes certain. */
export function readBareTable(bytes: Uint8Array, names?: readonly string[]): Table {
  const found = findBareRows(bytes, 6) ?? findBareRows(bytes, 4);
  if (!found) {
    throw new InputError(
      'A pose table needs a header line: time,x,y,z,qw,qx,qy,qz, or time and the 16 numbers of a matrix (m00 to m33).',
    );
  }
  const rows = found.rows[0].cells.length === 4 && !names ? joinStacked(found.rows) : found.rows;
  const width = rows[0].cells.length;
  if (names && names.length !== width) {
    throw new InputError(
      `The table has ${width} columns, but ${names.length} are named. Name each.`,
    );
  }
  const header = names ?? inferHeader(rows);
  if (header) return { columns: toColumns(header), rows };
  throw askForColumns(rows, found.header);
}
