// From a table's cells to poses and times.
import { mat4, quat } from 'gl-matrix';
import { InputError } from '../../common/errors';
import { compose, fromRows, translation, type Affine } from '../../geometry/affine';
import { rigidMotion } from '../../geometry/rigid';
import { perAxis, scale, type Vec3 } from '../../geometry/vector';
import { needsOption, type EulerOrder, type ReadOptions } from '../values/readOptions';
import { factorOf, numbersIn, type Column, type Table } from './numberTable';
import { hasMeaning, type PoseColumns } from './poseColumns';
import { epochFactor, unitFactor } from './units';

const IS_TRUE =
  /^\s*(ok(ay)?|1([.,]0*)?|true|wahr|vrai|y(es)?|valid|visible|track(ed|ing)|enabled|good)[.!]?\s*$/i;
const IS_LOST =
  /^\s*(0([.,]0*)?|no?|)\s*$|false|falsch|faux|miss|lost|invalid|not|out|few|disabled|occlu|bad|err|fail|off/i;
const IS_FALSE = /^\s*(0([.,]0*)?|false|falsch|faux|no?|)\s*$/i;
const UNIT_TOLERANCE = 0.01;
/** NDI writes -3.697314E28 for a number that it does not have. */
const NO_NUMBER = 1e27;
const CLOCK_TIME =
  /^\s*(?:(\d{4})[-/](\d\d)[-/](\d\d)[T ])?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)\s*(?:Z|([+-]\d\d):?(\d\d))?\s*$/;
const DEGREES = 180 / Math.PI;

const ROS_TITLE =
  /^(%time$|field[._]|\/\w+\/)|header[./_ ](stamp|seq|frame)|child_frame_id|(pose[./_]position|transform[./_]translation)[./_]x$/i;

/** Every ROS message holds metres. */
const isRos = ({ columns }: Table): boolean => columns.some(({ title }) => ROS_TITLE.test(title));

/** Whether the table says in which unit its positions are. */
export const statesUnit = (table: Table, { format, pose, others }: PoseColumns): boolean =>
  isRos(table) ||
  !!pose[format === 'matrix' ? 3 : 0].unit ||
  others.some((column) => hasMeaning('unit', column));

function fromQuaternion([x, y, z, ...turn]: number[], line: number): Affine | undefined {
  const size = Math.hypot(...turn);
  if (size === 0) return undefined;
  if (Math.abs(size - 1) > UNIT_TOLERANCE) {
    throw new InputError(
      `The quaternion on line ${line} has length ${size.toPrecision(3)}, not 1. Check the columns.`,
    );
  }
  return mat4.fromRotationTranslation([], quat.normalize([], turn), [x, y, z]) as number[];
}

function fromMatrix(values: number[], line: number): Affine | undefined {
  if (values.slice(0, 12).every((value) => value === 0)) return undefined;
  if (values.slice(12).every((value, at) => Math.abs(value - (at === 3 ? 1 : 0)) < 1e-6))
    return fromRows([...values.slice(0, 12), 0, 0, 0, 1]);
  throw new InputError(
    `The matrix on line ${line} does not end in 0 0 0 1, so it is probably transposed. Write it row by row.`,
  );
}

function fromAngles([x, y, z, ...radians]: number[], order: EulerOrder): Affine {
  const anglesDeg = scale([radians[0], radians[1], radians[2]], DEGREES);
  const turnBy = (turnDeg: Vec3): Affine => rigidMotion([0, 0, 0], turnDeg, [0, 0, 0]);
  const about = (axis: string): Affine =>
    turnBy(perAxis((at) => ('xyz'[at] === axis ? anglesDeg[at] : 0)));
  const turns = order === 'vector' ? [turnBy(anglesDeg)] : [...order].map(about);
  return compose(translation([x, y, z]), ...turns);
}

function angleFactors(
  columns: Column[],
  numbers: number[][],
  { angleUnit }: ReadOptions,
): number[] {
  const stated = columns.map((column) => factorOf(column, 'angle'));
  const first = stated.find(Boolean);
  if (first) return stated.map((factor) => factor ?? first);
  const isLarge = (angle: number): boolean => Math.abs(angle) > 6.3 && Math.abs(angle) < NO_NUMBER;
  const angles = numbers.flatMap((row) => row.slice(3));
  if (angleUnit === 'rad') return columns.map(() => 1);
  if (angleUnit || angles.some(isLarge) || !angles.some(Boolean))
    return columns.map(() => 1 / DEGREES);
  const finding = 'The angles state no unit, and are small enough to be radians.';
  throw needsOption(`${finding} Give --angle-unit rad or deg.`, {
    option: 'angleUnit',
    question: `${finding} Which unit is it?`,
    choices: [
      { label: 'Radians', options: { angleUnit: 'rad' } },
      { label: 'Degrees', options: { angleUnit: 'deg' } },
    ],
  });
}

function lengthFactors(table: Table, lengths: Column[], others: readonly Column[]): number[] {
  const unit = others.find((column) => hasMeaning('unit', column));
  const units = new Set(unit && table.rows.map(({ cells }) => cells[unit.at]?.trim() ?? ''));
  const factor = unit ? unitFactor('length', [...units].join()) : isRos(table) ? 1000 : 1;
  if (factor) return lengths.map((column) => factorOf(column, 'length') ?? factor);
  throw new InputError(`The column ${unit?.title} must name one unit for all rows: mm, cm or m.`);
}

/** Whether each row's status lets its pose be used. */
function validRows({ rows }: Table, others: readonly Column[], warnings: Set<string>): boolean[] {
  const valid = rows.map(() => true);
  for (const column of others) {
    const pattern = hasMeaning('valid', column) ? IS_TRUE : hasMeaning('lost', column) && IS_FALSE;
    if (!pattern) continue;
    const lost = rows.flatMap(({ cells }, row) =>
      pattern.test(cells[column.at] ?? '') ? [] : row,
    );
    for (const row of lost) valid[row] = false;
    const words = lost.map((row) => (rows[row].cells[column.at] ?? '').slice(0, 30));
    const unknown = pattern === IS_TRUE ? words.find((each) => !IS_LOST.test(each)) : undefined;
    const word = unknown ?? (lost.length > rows.length / 2 ? words[0] : undefined);
    if (word === undefined) continue;
    warnings.add(
      `The column ${column.title} marks ${lost.length} of ${rows.length} rows as not tracked, ` +
        `with values such as "${word}". If that means a good pose, replace it with OK.`,
    );
  }
  return valid;
}

/** A row with a gap, only zeros, or a status other than OK has no pose. */
export function readPoses(
  table: Table,
  { format, pose, others }: PoseColumns,
  options: ReadOptions,
  warnings: Set<string>,
): (Affine | undefined)[] {
  const valid = validRows(table, others, warnings);
  // A row that is marked as lost may hold anything, or end early.
  const usable = { ...table, rows: table.rows.filter((_, row) => valid[row]) };
  const numbers = numbersIn(usable, pose, true);
  const empty = pose.find((_, at) => numbers.every((values) => Number.isNaN(values[at])));
  if (empty && numbers.some((values) => values.some(Number.isFinite)))
    throw new InputError(`The column ${empty.title} holds no number. Export the table again.`);
  const lengthsAt = format === 'matrix' ? [3, 7, 11] : [0, 1, 2];
  const lengths = lengthFactors(
    table,
    lengthsAt.map((at) => pose[at]),
    others,
  );
  const angles = format === 'angles' ? angleFactors(pose.slice(3), numbers, options) : [];
  const factors = pose.map((_, at) => lengths[lengthsAt.indexOf(at)] ?? angles[at - 3] ?? 1);
  const poses = numbers.map((written, row) => {
    if (!written.every((value) => Math.abs(value) < NO_NUMBER)) return undefined;
    const values = written.map((value, at) => value * factors[at]);
    if (format === 'angles') return fromAngles(values, options.euler ?? 'zyx');
    return (format === 'matrix' ? fromMatrix : fromQuaternion)(values, usable.rows[row].line);
  });
  let next = 0;
  return valid.map((isValid) => (isValid ? poses[next++] : undefined));
}

/** Seconds since 1970, or since midnight if there is no date. With no zone, it is UTC. */
function parseClockTime(cell = ''): number {
  const [whole, year, month, day, hours, minutes, seconds, zoneHours = '0', zoneMinutes = '0'] =
    CLOCK_TIME.exec(cell) ?? [];
  if (!whole) return NaN;
  const dayS = year ? Date.UTC(+year, +month - 1, +day) / 1000 : 0;
  const zoneS = 3600 * +zoneHours + (zoneHours[0] === '-' ? -60 : 60) * +zoneMinutes;
  return dayS - zoneS + 3600 * +hours + 60 * +minutes + Number(seconds.replace(',', '.'));
}

/** The rows' times in seconds, and the columns that gave them or that they make needless. */
export function readTimes(
  table: Table,
  others: readonly Column[],
): { timesS?: number[]; used: Column[] } {
  const [stamp, nanoseconds] = (['rosStamp', 'rosNanoseconds'] as const).map((meaning) =>
    others.find((column) => hasMeaning(meaning, column)),
  );
  const plain = others.find((column) => hasMeaning('time', column));
  // ROS's stamp is the measurement's own time, but a careless driver leaves it at 0.
  if (stamp && nanoseconds) {
    const timesS = numbersIn(table, [stamp, nanoseconds]).map(([s, ns]) => s + ns / 1e9);
    if (timesS.some(Boolean)) return { timesS, used: [stamp, nanoseconds, plain ?? stamp] };
  }
  const time = stamp && numbersIn(table, [stamp]).some(([value]) => value) ? stamp : plain;
  if (!time) return { used: [] };
  const used = [time, stamp, nanoseconds, plain].flatMap((column) => column ?? []);
  const clockTimesS = table.rows.map(({ cells }) => parseClockTime(cells[time.at]));
  if (clockTimesS.every(Number.isFinite)) return { timesS: clockTimesS, used };
  const values = numbersIn(table, [time]).flat();
  const isRosEcho = /^(%time|field\.)/i.test(time.title) && values.every(Number.isInteger);
  const factor =
    factorOf(time, 'time') ??
    unitFactor('time', time.name) ??
    (isRosEcho ? 1e-9 : epochFactor(values[0]));
  return { timesS: values.map((value) => value * factor), used };
}
