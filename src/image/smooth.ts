import { compose, fromColumns } from '../geometry/affine';
import type { Volume } from '../geometry/grid';
import { perAxis, type Vec3 } from '../geometry/vector';

/** One pass of [1 2 1] / 4 along an axis, with zeros beyond the grid. */
function blurAlong(source: Float32Array, target: Float32Array, size: Vec3, axis: number): void {
  const step = [1, size[0], size[0] * size[1]][axis];
  const period = step * size[axis];
  for (let start = 0; start < source.length; start += period) {
    const [first, last] = [start + step, start + period - step];
    for (let at = start; at < start + period; at++) {
      const sides = (at >= first ? source[at - step] : 0) + (at < last ? source[at + step] : 0);
      target[at] = 0.5 * source[at] + 0.25 * sides;
    }
  }
}

function blur(values: Float32Array, size: Vec3, passes: number): Float32Array {
  let [source, target]: Float32Array[] = [values, new Float32Array(values.length)];
  for (let pass = 0; pass < 3 * passes; pass++) {
    blurAlong(source, target, size, pass % 3);
    [source, target] = [target, source];
  }
  return source;
}

/** Two passes in one, [1 4 6 4 1] / 16, along each axis. The grid needs a margin of two zeros. */
export function blurPadded(values: Float32Array, size: Vec3): Float32Array {
  const [first, second] = [new Float32Array(values.length), new Float32Array(values.length)];
  const along = (source: Float32Array, target: Float32Array, step: number): void => {
    for (let at = 2 * step, end = source.length - 2 * step; at < end; at++) {
      target[at] =
        0.375 * source[at] +
        0.25 * (source[at - step] + source[at + step]) +
        0.0625 * (source[at - 2 * step] + source[at + 2 * step]);
    }
  };
  along(values, first, 1);
  along(first, second, size[0]);
  along(second, first.fill(0), size[0] * size[1]);
  return first;
}

/**
 * A binomial blur with a variance of half a voxel squared for each pass. Empty voxels (0) stay empty
 * and do not darken their neighbours.
 */
export function smoothCovered(
  { grid, voxels }: Volume<ArrayLike<number>>,
  passes: number,
): Volume<Float32Array> {
  const covered = new Float32Array(voxels.length);
  for (let at = 0; at < covered.length; at++) covered[at] = voxels[at] && 1;
  const sums = blur(new Float32Array(voxels), grid.size, passes);
  const weights = blur(covered, grid.size, passes);
  for (let at = 0; at < sums.length; at++) sums[at] = voxels[at] && sums[at] / weights[at];
  return { grid, voxels: sums };
}

/** Every second voxel along each axis. Smooth first. */
export function halve({ grid, voxels }: Volume<Float32Array>): Volume<Float32Array> {
  const [width, height] = grid.size;
  const size = perAxis((axis) => Math.ceil(grid.size[axis] / 2));
  const kept = new Float32Array(size[0] * size[1] * size[2]);
  for (let z = 0, at = 0; z < size[2]; z++) {
    for (let y = 0; y < size[1]; y++) {
      for (let x = 0; x < size[0]; x++) kept[at++] = voxels[2 * (x + width * (y + height * z))];
    }
  }
  const doubling = fromColumns([2, 0, 0], [0, 2, 0], [0, 0, 2], [0, 0, 0]);
  return { grid: { size, indexToWorld: compose(grid.indexToWorld, doubling) }, voxels: kept };
}
