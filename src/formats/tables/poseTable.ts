import { InputError } from '../../common/errors';
import { median } from '../../common/statistics';
import { column as columnOf, type Affine } from '../../geometry/affine';
import { distance } from '../../geometry/vector';
import { resampleStream } from '../../sweep/poseStream';
import { parseDecimal } from '../common/bytes';
import { EULER_ORDERS, needsOption, type ReadOptions } from '../values/readOptions';
import { chooseTools } from './tools';
import { previewOf, readBareTable } from './bareTable';
import { findTable, type Column, type Table } from './numberTable';
import { checkNoRepeats, findPoseColumns, hasMeaning, type PoseColumns } from './poseColumns';
import { readPoses, readTimes, statesUnit } from './poseValues';

/** The probe's poses in the order of its rows, with whatever else the rows say. */
export interface PoseTable {
  readonly poses: readonly (Affine | undefined)[];
  /** The reference marker's pose at each row, if one was tracked. */
  readonly referencePoses?: readonly (Affine | undefined)[];
  readonly timesS?: readonly number[];
  readonly hasUnit: boolean;
  /** The image that each row belongs to. */
  readonly fileNames?: readonly string[];
  readonly frameNumbers?: readonly number[];
  readonly warnings: Set<string>;
}

/** The rows and columns of one tool. */
interface Tool {
  readonly name: string;
  readonly table: Table;
  readonly columns: PoseColumns;
}

const SNIFFED_BYTES = 2 ** 16;
const MAX_TOOLS = 16;
const MIN_TOOL_DISTANCE_MM = 20;
const PICTURE_NAME = /\.(png|jpe?g|bmp|tiff?|dcm|mh[ad])\s*$/i;
const FILE_COLUMN = /^(image|img|frame|picture|us)?(file(name|path)?|path|name)$/;

const findPoseTable = (bytes: Uint8Array): Table | undefined =>
  findTable(bytes, (columns) => findPoseColumns(columns).length > 0);

export const isPoseTable = (bytes: Uint8Array): boolean =>
  findPoseTable(bytes.subarray(0, SNIFFED_BYTES)) !== undefined;

const cellsOf = ({ rows }: Table, { at }: Column): string[] =>
  rows.map(({ cells }) => cells[at]?.trim() ?? '');

/** A column whose title names tools, or whose few values alternate from row to row. */
function isToolColumn(table: Table, column: Column): boolean {
  const cells = cellsOf(table, column);
  const count = new Set(cells).size;
  if (count > MAX_TOOLS || count > Math.max(1, cells.length / 2)) return false;
  if (hasMeaning('tool', column)) return true;
  const others = ['valid', 'lost', 'time', 'frame', 'harmless'] as const;
  if (others.some((meaning) => hasMeaning(meaning, column)) || cells.length < 8) return false;
  const repeats = cells.filter((cell, row) => cell === cells[row - count]).length;
  return count > 1 && repeats > 0.8 * (cells.length - count);
}

function toolsOf(table: Table, all: readonly PoseColumns[]): Tool[] {
  if (all.length > 1) return all.map((columns) => ({ name: columns.tool, table, columns }));
  const [{ tool, others }] = all;
  const naming = others.filter((column) => isToolColumn(table, column));
  const varying = naming.filter((column) => new Set(cellsOf(table, column)).size > 1);
  const columns = { ...all[0], others: others.filter((column) => !naming.includes(column)) };
  if (varying.length === 0) return [{ name: tool, table, columns }];
  const titles = table.rows.map(({ cells }) =>
    varying.map(({ at }) => cells[at]?.trim()).join(' '),
  );
  const keys = titles.map((title) => title.toLowerCase().replace(/[^\p{L}\d]/gu, ''));
  return [...new Set(keys)].map((key) => {
    const rows = table.rows.filter((_, row) => keys[row] === key);
    return { name: titles[keys.indexOf(key)], table: { ...table, rows }, columns };
  });
}

/** Rows that keep jumping between distant positions belong to several tools. */
function checkOneTool(poses: PoseTable['poses']): void {
  const positionsMm = poses.flatMap((pose) => (pose ? [columnOf(pose, 3)] : []));
  const medianStepMm = (stride: number): number =>
    median(
      positionsMm.slice(stride).map((positionMm, at) => distance(positionMm, positionsMm[at])),
    );
  if (positionsMm.length < 8 || medianStepMm(1) < MIN_TOOL_DISTANCE_MM) return;
  if (![2, 3, 4].some((stride) => 5 * medianStepMm(stride) < medianStepMm(1))) return;
  throw new InputError(
    `Its rows take turns between places ${Math.round(medianStepMm(1))} mm apart, so it holds several ` +
      'tools. Add a column named tool that says which each row is.',
  );
}

function askForOrder(firstRows: string[][]): InputError {
  const labelOf = (order: string): string =>
    order === 'vector' ? 'A rotation vector' : [...order].map((axis) => `R${axis}`).join(' · ');
  return needsOption(
    'The table gives angles, but not the order of the rotations. Give it with --euler: ' +
      'zyx for Rz · Ry · Rx (yaw, pitch and roll; NDI, Polhemus, Ascension), another order, or vector.',
    {
      option: 'euler',
      question: 'In which order do the angles apply?',
      choices: EULER_ORDERS.map((euler) => ({ label: labelOf(euler), options: { euler } })),
      firstRows,
    },
  );
}

function readTool(
  { table, columns }: Tool,
  options: ReadOptions,
  warnings: Set<string>,
): PoseTable {
  checkNoRepeats(columns);
  const { timesS, used } = readTimes(table, columns.others);
  const others = columns.others.filter((column) => !used.includes(column));
  const file = others.find((column) => {
    const cells = cellsOf(table, column);
    return (
      cells.some((cell) => PICTURE_NAME.test(cell)) ||
      (FILE_COLUMN.test(column.name) && column.name !== 'name')
    );
  });
  const numbersOf = (column: Column): number[] =>
    cellsOf(table, column).map((cell) => parseDecimal(cell, ','));
  const frame = others.find(
    (column) => hasMeaning('frame', column) && numbersOf(column).every(Number.isInteger),
  );
  const known = ['valid', 'lost', 'unit', 'harmless'] as const;
  const unused = others.filter(
    (column) =>
      column !== file && column !== frame && !known.some((each) => hasMeaning(each, column)),
  );
  if (unused.length > 0) {
    const titles = unused.slice(0, 8).map(({ title }) => title);
    warnings.add(`These columns of the pose table are not used: ${titles.join(', ')}.`);
  }
  const poses = readPoses(table, columns, options, warnings);
  checkOneTool(poses);
  return {
    poses,
    timesS,
    hasUnit: statesUnit(table, columns),
    fileNames: file && cellsOf(table, file),
    frameNumbers: frame && numbersOf(frame),
    warnings,
  };
}

/** The reference's poses at the probe's rows. */
function referencePosesAt(probe: PoseTable, reference: PoseTable): PoseTable['poses'] {
  const [own, other] = [probe, reference].map((each) => each.fileNames ?? each.frameNumbers);
  const isInStep = probe.poses.length === reference.poses.length;
  if (
    probe.timesS &&
    reference.timesS &&
    !(isInStep && `${probe.timesS}` === `${reference.timesS}`)
  )
    return resampleStream({ timesS: reference.timesS, poses: reference.poses }, probe.timesS);
  const byKey = new Map(other?.map((key, row) => [key, reference.poses[row]]));
  if (own?.some((key) => byKey.has(key))) return own.map((key) => byKey.get(key));
  if (isInStep) return reference.poses;
  throw new InputError(
    `The probe has ${probe.poses.length} rows and the reference ${reference.poses.length}, ` +
      'with no times to match them by. Add a column of times.',
  );
}

/** Throws an `OptionRequest` where the table leaves the tool, the angles' order or the columns open. */
export function readPoseTable(bytes: Uint8Array, options: ReadOptions = {}): PoseTable {
  const table = (!options.columns && findPoseTable(bytes)) || readBareTable(bytes, options.columns);
  const all = findPoseColumns(table.columns);
  if (all.length === 0) {
    throw new InputError(
      'The named columns hold no whole pose. Name x, y, z with qw, qx, qy, qz or rx, ry, rz; or m00 to m33.',
    );
  }
  if (table.rows.length === 0) throw new InputError('The pose table has no rows. Export it again.');
  const firstRows = previewOf(
    table.columns.map(({ title }) => title),
    table.rows,
  );
  if (all.some(({ format }) => format === 'angles') && !options.euler) throw askForOrder(firstRows);
  const [tools, warnings] = [toolsOf(table, all), new Set<string>()];
  const read = (name: string): PoseTable =>
    readTool(tools.find((tool) => tool.name === name) as Tool, options, warnings);
  if (tools.length === 1) return read(tools[0].name);
  const choice = chooseTools(
    tools.map(({ name }) => name),
    options,
    firstRows,
  );
  const probe = read(choice.probe);
  if (choice.reference === undefined) return probe;
  return { ...probe, referencePoses: referencePosesAt(probe, read(choice.reference)) };
}
