// The grid that a stack's slices lie on.
import { InputError } from '../../../common/errors';
import {
  column,
  compose,
  fromColumns,
  transformPoint,
  translation,
} from '../../../geometry/affine';
import { spacingMmOf, type Grid } from '../../../geometry/grid';
import { centroid } from '../../../geometry/rigid';
import { distance, dot, scale, subtract, type Vec3 } from '../../../geometry/vector';
import { planEvenSlices } from '../../volume/unevenSlices';
import { frameGroup, number } from '../dataset';
import { imageSizeOf } from '../pixels';
import { readRecord } from '../record';
import type { Slice } from './findStacks';

/** Slices within this fraction of a voxel count as on the lattice. */
const LATTICE_TOLERANCE = 0.1;

/** The step from slice to slice need not be the normal, so a gantry tilt is kept as shear. */
function gridThrough(slices: readonly Slice[], depth = slices.length): Grid {
  const [{ pose, dataset }] = slices;
  const extent = subtract(column(slices[slices.length - 1].pose, 3), column(pose, 3));
  // A reslice that we wrote is one plane by design.
  const ownStepMm =
    slices.length === 1 &&
    readRecord(dataset) &&
    number(frameGroup(dataset, 0, 'PixelMeasuresSequence') ?? dataset, 'SliceThickness');
  if (!ownStepMm && dot(extent, column(pose, 2)) < 1e-6) {
    throw new InputError('Its images all lie in one plane. Give the whole series.');
  }
  const step = ownStepMm ? scale(column(pose, 2), ownStepMm) : scale(extent, 1 / (depth - 1));
  const indexToWorld = fromColumns(column(pose, 0), column(pose, 1), step, column(pose, 3));
  return { size: [...imageSizeOf(dataset), depth], indexToWorld };
}

/** True if each slice lies in the grid at the given z index. */
function liesAt(
  slices: readonly Slice[],
  grid: Grid,
  indexOf: (slice: number) => number,
  roundingMm = 0,
): boolean {
  const toleranceMm = LATTICE_TOLERANCE * Math.min(...spacingMmOf(grid)) + roundingMm;
  const corners: Vec3[] = [
    [0, 0, 0],
    [grid.size[0], 0, 0],
    [0, grid.size[1], 0],
  ];
  return slices.every(({ pose }, at) => {
    const expected = compose(grid.indexToWorld, translation([0, 0, indexOf(at)]));
    return corners.every(
      (corner) =>
        distance(transformPoint(expected, corner), transformPoint(pose, corner)) <= toleranceMm,
    );
  });
}

/** How far rounding to one or two decimals may have moved a position, and one that it is compared with. */
function roundingMmOf(slices: readonly Slice[]): number {
  const values = slices.flatMap(({ pose }) => column(pose, 3));
  const unitMm = [0.1, 0.01].find((mm) =>
    values.every((value) => Math.abs(value / mm - Math.round(value / mm)) < 1e-6),
  );
  return Math.sqrt(3) * (unitMm ?? 0);
}

/** With the step along the normal, through the middle of the positions, so that rounding leaves no shear. */
function squared(slices: readonly Slice[], { size, indexToWorld }: Grid): Grid {
  const normal = column(slices[0].pose, 2);
  const step = scale(normal, dot(column(indexToWorld, 2), normal));
  const origin = subtract(
    centroid(slices.map(({ pose }) => column(pose, 3))),
    scale(step, (slices.length - 1) / 2),
  );
  return {
    size,
    indexToWorld: fromColumns(column(indexToWorld, 0), column(indexToWorld, 1), step, origin),
  };
}

/** For unevenly spaced slices, which must be resampled, `gridZs` says where each lies. */
export function gridOfSlices(
  slices: readonly Slice[],
  warnings: Set<string>,
): { grid: Grid; gridZs?: number[] } {
  const even = gridThrough(slices);
  if (liesAt(slices, even, (at) => at)) return { grid: even };
  const roundingMm = roundingMmOf(slices);
  const rounded = [squared(slices, even), even].find((grid) =>
    liesAt(slices, grid, (at) => at, roundingMm),
  );
  if (rounded) return { grid: rounded };
  const [{ pose: first }] = slices;
  const heightsMm = slices.map(({ pose }) =>
    dot(subtract(column(pose, 3), column(first, 3)), column(first, 2)),
  );
  const gridZs = planEvenSlices(heightsMm, even.size[0] * even.size[1], warnings);
  const grid = gridThrough(slices, gridZs[gridZs.length - 1] + 1);
  if (liesAt(slices, grid, (at) => gridZs[at], roundingMm)) return { grid, gridZs };
  throw new InputError(
    'The slices are shifted or turned against each other. Export the series again.',
  );
}
