import { TooLargeError } from '../common/errors';
import { allocateShared } from '../common/sharedMemory';
import { column, compose, fromColumns, transformPoint, type Affine } from './affine';
import { cross, dot, length, perAxis, type Vec3 } from './vector';

/** A lattice of voxel centres. A plane is a grid one voxel thick. */
export interface Grid {
  readonly size: Vec3;
  /** From voxel index to millimetres: the tracker's reference for ultrasound, LPS for a CT. */
  readonly indexToWorld: Affine;
}

/** Voxels run x fastest, then y, then z. In ultrasound, 0 is empty and black tissue is 1. */
export interface Volume<Voxels = Uint8Array> {
  readonly grid: Grid;
  readonly voxels: Voxels;
}

export function axisAlignedGrid(size: Vec3, originMm: Vec3, [x, y, z]: Vec3): Grid {
  return { size, indexToWorld: fromColumns([x, 0, 0], [0, y, 0], [0, 0, z], originMm) };
}

/** Transforms the grid. The voxels are shared, not resampled. */
export function moveVolume<Voxels>(
  { grid, voxels }: Volume<Voxels>,
  motion: Affine,
): Volume<Voxels> {
  return { grid: { ...grid, indexToWorld: compose(motion, grid.indexToWorld) }, voxels };
}

export function spacingMmOf(grid: Grid): Vec3 {
  return perAxis((axis) => length(column(grid.indexToWorld, axis)));
}

export function voxelCount({ size }: Grid): number {
  return size[0] * size[1] * size[2];
}

/** Negative for a grid whose axes are left-handed. */
export function signedVoxelMm3({ indexToWorld }: Grid): number {
  return dot(cross(column(indexToWorld, 0), column(indexToWorld, 1)), column(indexToWorld, 2));
}

export const voxelMm3 = (grid: Grid): number => Math.abs(signedVoxelMm3(grid));

const MAX_VOXELS = 2 ** 31 - 1;

const tooLarge = ({ size }: Grid): TooLargeError =>
  new TooLargeError(
    `A volume of ${size.join(' x ')} voxels is too large. Use a coarser spacing, and check that no pose lies far from the others.`,
  );

export function checkVoxelCount(grid: Grid): void {
  if (!(voxelCount(grid) <= MAX_VOXELS)) throw tooLarge(grid);
}

/** An empty volume's voxels. Throws `TooLargeError` if they do not fit in memory. */
export function allocateVoxels(grid: Grid, inSharedMemory = false): Uint8Array {
  checkVoxelCount(grid);
  try {
    return inSharedMemory ? allocateShared(voxelCount(grid)) : new Uint8Array(voxelCount(grid));
  } catch {
    throw tooLarge(grid);
  }
}

/** The spacing across a plane's one slice means nothing, so it does not count. */
export function finestSpacingMm(grid: Grid): number {
  const spacingMm = spacingMmOf(grid);
  const used = spacingMm.filter((_, axis) => grid.size[axis] > 1);
  return Math.min(...(used.length > 0 ? used : spacingMm));
}

/** The centres of its eight corner voxels. */
export const cornersOfGrid = ({ size, indexToWorld }: Grid): Vec3[] =>
  Array.from({ length: 8 }, (_, n) =>
    transformPoint(
      indexToWorld,
      perAxis((axis) => ((n >> axis) & 1) * (size[axis] - 1)),
    ),
  );
