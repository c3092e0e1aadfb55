// Masks that follow from another: a margin around it, or its copy on the ultrasound's voxels.
import { spacingMmOf, type Grid, type Volume } from '../geometry/grid';
import { compose, fromColumns } from '../geometry/affine';
import { crop, widen } from '../image/crop';
import { withMargin } from '../image/margin';
import { boxAround, boxWithin, gridOfBox, resampleMask } from '../image/resample';
import { defineTask } from '../workers/task';

/** A margin of more voxels than this takes many seconds, so it gets coarser ones. */
const MAX_MARGIN_VOXELS = 4e6;

function coarseEnough(mask: Volume, marginMm: number): Volume | undefined {
  const { size, indexToWorld } = mask.grid;
  const count = spacingMmOf(mask.grid).reduce(
    (product, mm, axis) => product * (size[axis] + (2 * Math.max(0, marginMm)) / mm),
    1,
  );
  const by = Math.ceil(Math.cbrt(count / MAX_MARGIN_VOXELS));
  if (by === 1) return mask;
  const scaling = fromColumns([by, 0, 0], [0, by, 0], [0, 0, by], [0, 0, 0]);
  const lattice = { size, indexToWorld: compose(indexToWorld, scaling) };
  return resampleMask(mask, gridOfBox(lattice, boxAround(mask.grid, lattice)));
}

/** Undefined if nothing is left. */
export const marginTask = defineTask(
  'maskWithMargin',
  ({ mask, marginMm }: { mask: Volume; marginMm: number }) => {
    const coarse = coarseEnough(mask, marginMm);
    return coarse && withMargin(coarse, marginMm);
  },
);

/** The part of a mask that can meet a grid. A plan's structure may be many times larger. */
export const maskNear = (mask: Volume, grid: Grid): Volume =>
  crop(mask, widen(boxWithin(grid, mask.grid), [1, 1, 1]));

/** Undefined if none of it falls on the grid. */
export const copyMaskTask = defineTask('copyMask', ({ mask, grid }: { mask: Volume; grid: Grid }) =>
  resampleMask(mask, grid),
);
