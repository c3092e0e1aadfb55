import { column, compose, invert, transformPoint, translation } from '../geometry/affine';
import type { Box } from '../geometry/box';
import { allocateVoxels, type Grid, type Volume } from '../geometry/grid';
import { sampleCovered } from '../geometry/sample';
import { perAxis } from '../geometry/vector';
import { crop, trim, widen } from './crop';

/** The box of `target`'s lattice that holds all of `grid`. It may reach beyond `target`. */
export function boxAround(grid: Grid, target: Grid): Box {
  const toTarget = compose(invert(target.indexToWorld), grid.indexToWorld);
  const corners = Array.from({ length: 8 }, (_, corner) =>
    transformPoint(
      toTarget,
      perAxis((axis) => ((corner >> axis) & 1) * grid.size[axis] - 0.5),
    ),
  );
  const first = perAxis((axis) => Math.ceil(Math.min(...corners.map((at) => at[axis]))));
  const last = perAxis((axis) => Math.floor(Math.max(...corners.map((at) => at[axis]))));
  return { first, size: perAxis((axis) => Math.max(0, last[axis] - first[axis] + 1)) };
}

/** The part of a box that lies within the grid. */
export function clip({ first, size }: Box, grid: Grid): Box {
  const start = perAxis((axis) => Math.max(0, first[axis]));
  const end = perAxis((axis) => Math.min(grid.size[axis], first[axis] + size[axis]));
  return { first: start, size: perAxis((axis) => Math.max(0, end[axis] - start[axis])) };
}

export const gridOfBox = ({ indexToWorld }: Grid, { first, size }: Box): Grid => ({
  size,
  indexToWorld: compose(indexToWorld, translation(first)),
});

/** The part of `boxAround` that lies within `target`. It may be empty. */
export const boxWithin = (grid: Grid, target: Grid): Box => clip(boxAround(grid, target), target);

export const reachesBeyond = (grid: Grid, target: Grid): boolean =>
  `${boxAround(grid, target).size}` !== `${boxWithin(grid, target).size}`;

/** The part of `target` that holds `grid`. */
export const gridAround = (grid: Grid, target: Grid): Grid =>
  gridOfBox(target, boxWithin(grid, target));

/** Interpolates onto another grid, and stores `toVoxel` of each value. Empty (0) stays empty. */
export function resample(
  source: Volume<ArrayLike<number>>,
  grid: Grid,
  toVoxel: (value: number) => number = Math.round,
): Volume {
  const toSource = compose(invert(source.grid.indexToWorld), grid.indexToWorld);
  const [dx, dy, dz] = column(toSource, 0);
  const [width, height, depth] = source.grid.size;
  const voxels = allocateVoxels(grid);
  for (let k = 0, at = 0; k < grid.size[2]; k++) {
    for (let j = 0; j < grid.size[1]; j++) {
      let [x, y, z] = transformPoint(toSource, [0, j, k]);
      for (let i = 0; i < grid.size[0]; i++, at++, x += dx, y += dy, z += dz) {
        const u = Math.round(x);
        const v = Math.round(y);
        const w = Math.round(z);
        if (u < 0 || v < 0 || w < 0 || u >= width || v >= height || w >= depth) continue;
        if (source.voxels[u + width * (v + height * w)])
          voxels[at] = toVoxel(sampleCovered(source, x, y, z));
      }
    }
  }
  return { grid, voxels };
}

/** A mask on another grid, cropped. Undefined if none of it falls there. */
export function resampleMask(mask: Volume, grid: Grid): Volume | undefined {
  const padded = crop(mask, widen({ first: [0, 0, 0], size: mask.grid.size }, [1, 1, 1]));
  // Raised by 1, since 0 would count as empty and not as outside.
  const raised = { grid: padded.grid, voxels: padded.voxels.map((voxel) => voxel + 1) };
  return trim(resample(raised, gridAround(padded.grid, grid), (value) => Number(value > 1.5)));
}
