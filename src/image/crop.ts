import { compose, translation } from '../geometry/affine';
import type { Box } from '../geometry/box';
import type { Volume } from '../geometry/grid';
import { perAxis, type Vec3 } from '../geometry/vector';

/** The box around the voxels that are not 0. Undefined if there is none. */
export function boundsOf({ grid, voxels }: Volume<ArrayLike<number>>): Box | undefined {
  const [width, height, depth] = grid.size;
  const [low, high] = [
    [width, height, depth],
    [-1, -1, -1],
  ];
  for (let z = 0, row = 0; z < depth; z++) {
    for (let y = 0; y < height; y++, row += width) {
      let [left, right] = [0, width - 1];
      while (left < width && !voxels[row + left]) left++;
      if (left === width) continue;
      while (!voxels[row + right]) right--;
      [left, y, z].forEach((index, axis) => (low[axis] = Math.min(low[axis], index)));
      [right, y, z].forEach((index, axis) => (high[axis] = Math.max(high[axis], index)));
    }
  }
  if (high[0] < 0) return undefined;
  return {
    first: perAxis((axis) => low[axis]),
    size: perAxis((axis) => high[axis] - low[axis] + 1),
  };
}

export function widen({ first, size }: Box, margin: Vec3): Box {
  return {
    first: perAxis((axis) => first[axis] - margin[axis]),
    size: perAxis((axis) => size[axis] + 2 * margin[axis]),
  };
}

/** A copy of a box, in its place in the world. What lies beyond the volume is 0. */
export function crop<Voxels extends Uint8Array | Float32Array>(
  { grid, voxels }: Volume<Voxels>,
  { first, size }: Box,
): Volume<Voxels> {
  const [width, height, depth] = grid.size;
  const kept = new (voxels instanceof Uint8Array ? Uint8Array : Float32Array)(
    size[0] * size[1] * size[2],
  );
  const [left, right] = [Math.max(0, first[0]), Math.min(width, first[0] + size[0])];
  for (let z = Math.max(0, first[2]); z < Math.min(depth, first[2] + size[2]); z++) {
    for (
      let y = Math.max(0, first[1]);
      left < right && y < Math.min(height, first[1] + size[1]);
      y++
    ) {
      const row = width * (y + height * z);
      const target = left - first[0] + size[0] * (y - first[1] + size[1] * (z - first[2]));
      kept.set(voxels.subarray(row + left, row + right), target);
    }
  }
  const indexToWorld = compose(grid.indexToWorld, translation(first));
  return { grid: { size, indexToWorld }, voxels: kept as Voxels };
}

/** Cropped to the voxels that are not 0, and a margin. Undefined if there is none. */
export function trim(volume: Volume, margin: Vec3 = [0, 0, 0]): Volume | undefined {
  const box = boundsOf(volume);
  return box && crop(volume, widen(box, margin));
}
