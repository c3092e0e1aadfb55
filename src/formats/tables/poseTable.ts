import { mat4 } from 'gl-matrix';
import { InputError } from '../../common/errors';
import { fromRows, type Affine } from '../../geometry/affine';
import type { PoseStream } from '../../sweep/poseStream';
import { findTable, numbersIn, type Table } from './numberTable';

const TIME_NAMES = ['time', 'timestamp', 't'];
const STATUS_NAMES = ['status', 'valid'];
/** Ours, and as NDI's programs name them. */
const QUATERNION_COLUMNS = [
  'x y z qx qy qz qw',
  'tx ty tz qx qy qz q0',
  'tx ty tz qx qy qz qw',
].map((names) => names.split(' '));
const IS_VALID = /^\s*(ok|1([.,]0*)?|true|yes|valid)\s*$/i;
const UNIT_TOLERANCE = 0.01;
const SNIFFED_BYTES = 2 ** 14;

/** Names such as m00 to m33 or m1 to m16 give the order; any others are taken as they stand. */
function matrixColumns(names: readonly string[]): string[] {
  const numbered = names.filter((name) => /^[a-z]+\d\d?$/.test(name));
  const numberOf = (name: string): number => Number(name.replace(/\D/g, ''));
  if (new Set(numbered.map(numberOf)).size === 16) {
    return numbered.sort((a, b) => numberOf(a) - numberOf(b));
  }
  if (!names.some((name) => TIME_NAMES.includes(name))) return [];
  return names.filter((name) => name && ![...TIME_NAMES, ...STATUS_NAMES, 'frame'].includes(name));
}

function poseColumns(names: readonly string[]): string[] | undefined {
  const named = QUATERNION_COLUMNS.find((all) => all.every((name) => names.includes(name)));
  if (named) return named;
  const columns = matrixColumns(names);
  return columns.length === 16 ? columns : undefined;
}

const findPoseTable = (bytes: Uint8Array): Table | undefined =>
  findTable(bytes, (names) => poseColumns(names) !== undefined);

export const isPoseTable = (bytes: Uint8Array): boolean =>
  findPoseTable(bytes.subarray(0, SNIFFED_BYTES)) !== undefined;

function toPose(values: number[], line: number): Affine | undefined {
  const turn = values.slice(values.length === 16 ? 0 : 3);
  if (values.some(Number.isNaN) || turn.every((value) => value === 0)) return undefined;
  if (values.length === 16) {
    if ([0, 0, 0, 1].every((value, at) => Math.abs(values[12 + at] - value) < 1e-6))
      return fromRows(values);
    throw new InputError(
      `The matrix on line ${line} does not end in 0 0 0 1, so it is probably transposed. Write it row by row.`,
    );
  }
  const size = Math.hypot(...turn);
  if (Math.abs(size - 1) > UNIT_TOLERANCE) {
    throw new InputError(
      `The quaternion on line ${line} has length ${size.toPrecision(3)}, not 1. Check the columns.`,
    );
  }
  return mat4.fromRotationTranslation(
    [],
    turn.map((part) => part / size),
    values,
  ) as number[];
}

/**
 * Poses in the order of the rows, with their times if there is such a column. A row with a gap, only
 * zeros, or a status other than OK has no pose.
 */
export function readPoseTable(bytes: Uint8Array): Partial<PoseStream> & Pick<PoseStream, 'poses'> {
  const table = findPoseTable(bytes);
  const columns = table && poseColumns(table.names);
  if (!table || !columns) {
    throw new InputError(
      'A pose table needs a header line: time,x,y,z,qw,qx,qy,qz, or time and the 16 numbers of a matrix (m00 to m33).',
    );
  }
  const { names, rows } = table;
  if (rows.length === 0) throw new InputError('The pose table has no rows. Export it again.');
  const time = TIME_NAMES.find((name) => names.includes(name));
  const numbers = numbersIn(table, columns, true);
  const empty = columns.find((_, at) => numbers.every((values) => Number.isNaN(values[at])));
  if (empty) throw new InputError(`The column ${empty} holds no number. Export the table again.`);
  const statusAt = names.findIndex((name) => STATUS_NAMES.includes(name));
  return {
    timesS: time ? numbersIn(table, [time]).flat() : undefined,
    poses: numbers.map((values, row) => {
      const isValid = statusAt < 0 || IS_VALID.test(rows[row].cells[statusAt] ?? '');
      return isValid ? toPose(values, rows[row].line) : undefined;
    }),
  };
}
