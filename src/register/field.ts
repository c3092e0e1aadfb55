// A field is either image as the similarity measures take it: floats, with NaN where there is no
// data.
import { clamp, quantile } from '../common/statistics';
import { memoize } from '../common/memo';
import { createYielder } from '../common/yield';
import { compose, invert, transformPoint } from '../geometry/affine';
import type { Box } from '../geometry/box';
import { axisAlignedGrid, spacingMmOf, voxelMm3, type Grid, type Volume } from '../geometry/grid';
import { perAxis, type Vec3 } from '../geometry/vector';
import type { FixedImage } from './images';
import { sampleValues } from './sampling';

export type Field = Volume<Float32Array>;

/** A crop of the fixed image for a worker, and the spacing to resample it to. */
export interface FixedCrop {
  readonly field: Field;
  readonly spacingMm: number;
  readonly airBelow: number;
}

/** The part of an image that a field is made from. */
export type FieldSource = Pick<FixedImage, 'grid' | 'voxels' | 'modality'>;

const SOFT_TISSUE_HU = [-120, 160];
/** The window's slope outside soft tissue. It is low, or the edges of gas and bone would dominate. */
const OUTER_SLOPE = 0.15;
/** MR and ultrasound have no unit, so their usual range is scaled to that of soft tissue in a CT. */
const USUAL_RANGE = SOFT_TISSUE_HU[1] - SOFT_TISSUE_HU[0];
const MAX_CROPPED_VOXELS = 12e6;

function windowed(hounsfield: number): number {
  const soft = clamp(hounsfield, SOFT_TISSUE_HU[0], SOFT_TISSUE_HU[1]);
  return soft + OUTER_SLOPE * (clamp(hounsfield, -1000, 1000) - soft);
}

/** The value that is scaled to `USUAL_RANGE`. */
const brightLevelOf = memoize((voxels: FieldSource['voxels']): number =>
  quantile(
    sampleValues(voxels).filter((value) => value > 0),
    0.98,
  ),
);

const AIR_BELOW_HU = -400;
const MR_AIR_SHARE = 0.1;

/** Air in a field lies below this. An ultrasound shows none. */
export const AIR_BELOW = {
  CT: windowed(AIR_BELOW_HU),
  MR: MR_AIR_SHARE * USUAL_RANGE,
  US: -Infinity,
};

/** The air threshold in the image's own values. For ultrasound, whatever is unswept counts as air. */
export const airLimitOf = ({ modality, voxels }: FieldSource): number =>
  ({ CT: AIR_BELOW_HU, US: 0, MR: undefined })[modality] ?? MR_AIR_SHARE * brightLevelOf(voxels);

/** The grid's voxels within `marginMm` of the points. Its size may be 0. */
export function boxAround(grid: Grid, points: readonly Vec3[], marginMm: number): Box {
  const [worldToIndex, spacingMm] = [invert(grid.indexToWorld), spacingMmOf(grid)];
  const indices = points.map((point) => transformPoint(worldToIndex, point));
  const bound = (pick: (a: number, b: number) => number, side: number): Vec3 =>
    perAxis((axis) => {
      const index = indices.reduce((most, at) => pick(most, at[axis]), -side * Infinity);
      return clamp(Math.round(index + side * (marginMm / spacingMm[axis] + 1)), 0, grid.size[axis]);
    });
  const [first, end] = [bound(Math.min, -1), bound(Math.max, 1)];
  return { first, size: perAxis((axis) => end[axis] - first[axis]) };
}

function union(a: Box, b: Box): Box {
  const first = perAxis((axis) => Math.min(a.first[axis], b.first[axis]));
  const end = perAxis((axis) =>
    Math.max(a.first[axis] + a.size[axis], b.first[axis] + b.size[axis]),
  );
  return { first, size: perAxis((axis) => end[axis] - first[axis]) };
}

/** Joins boxes where one crop costs less than two. Empty ones lie in no group. */
export function groupBoxes(
  grid: Grid,
  boxes: readonly Box[],
  maxMm3: number,
): { box: Box; members: number[] }[] {
  const mm3In = ({ size }: Box): number => size[0] * size[1] * size[2] * voxelMm3(grid);
  const groups: { box: Box; members: number[] }[] = [];
  for (const [at, box] of boxes.entries()) {
    if (Math.min(...box.size) < 2) continue;
    const group = groups.find(
      (other) => mm3In(union(other.box, box)) <= Math.min(maxMm3, mm3In(other.box) + mm3In(box)),
    );
    if (group)
      Object.assign(group, { box: union(group.box, box), members: [...group.members, at] });
    else groups.push({ box, members: [at] });
  }
  return groups;
}

/**
 * Copies a box for a worker, scaled and with no more voxels than a field of `spacingMm` needs. Outside
 * the data, MR and ultrasound hold 0. A CT's values go through `table`.
 */
export async function cropField(
  { grid, voxels, modality }: FieldSource,
  box: Box,
  spacingMm: number,
  signal?: AbortSignal,
  table = WINDOWED,
): Promise<Field> {
  const sourceMm = spacingMmOf(grid);
  const stepsFor = (mm: number): Vec3 =>
    perAxis((axis) => Math.max(1, Math.floor(mm / sourceMm[axis])));
  const sizeFor = (steps: Vec3): Vec3 => perAxis((axis) => Math.ceil(box.size[axis] / steps[axis]));
  let keptMm = spacingMm / 2;
  while (sizeFor(stepsFor(keptMm)).reduce((a, b) => a * b) > MAX_CROPPED_VOXELS) keptMm *= 1.1;
  const steps = stepsFor(keptMm);
  const size = sizeFor(steps);
  const values = new Float32Array(size[0] * size[1] * size[2]);
  const gain = modality === 'CT' ? 1 : USUAL_RANGE / brightLevelOf(voxels);
  const yieldIfDue = createYielder(signal);
  for (let k = 0; k < size[2]; k++) {
    for (let j = 0; j < size[1]; j++) {
      const line = (box.first[2] + k * steps[2]) * grid.size[1] + box.first[1] + j * steps[1];
      const row = values.subarray((k * size[1] + j) * size[0], (k * size[1] + j + 1) * size[0]);
      const from = line * grid.size[0] + box.first[0];
      if (modality === 'CT') copyHounsfield(voxels, from, steps[0], row, table);
      else copyScaled(voxels, from, steps[0], row, gain);
    }
    await yieldIfDue();
  }
  const { indexToWorld } = axisAlignedGrid(size, box.first, steps);
  return { grid: { size, indexToWorld: compose(grid.indexToWorld, indexToWorld) }, voxels: values };
}

type Values = ArrayLike<number>;

/** A value for each whole number from -1000 to 1000, which spares the copy its branches. */
export const hounsfieldTable = (valueOf: (hounsfield: number) => number): Float32Array =>
  new Float32Array(2001).map((_, n) => valueOf(n - 1000));

const WINDOWED = hounsfieldTable(windowed);

function copyHounsfield(
  source: Values,
  from: number,
  step: number,
  row: Float32Array,
  table: Float32Array,
): void {
  for (let i = 0, at = from; i < row.length; i++, at += step) {
    const value = source[at];
    row[i] = table[value > -1000 ? (value < 1000 ? (value + 1000.5) | 0 : 2000) : 0];
  }
}

function copyScaled(
  source: Values,
  from: number,
  step: number,
  row: Float32Array,
  gain: number,
): void {
  for (let i = 0, at = from; i < row.length; i++, at += step) {
    const value = gain * source[at];
    row[i] = value === 0 ? NaN : value > 2 * USUAL_RANGE ? 2 * USUAL_RANGE : value;
  }
}
