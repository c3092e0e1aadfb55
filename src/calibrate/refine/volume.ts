// A quick, coarse volume of one sweep, for matching against another.
import { column, compose, invert, type Affine } from '../../geometry/affine';
import { voxelCount, type Grid } from '../../geometry/grid';
import { blurPadded } from '../../image/smooth';

/** A sweep's frames, shrunk. A cell of 0 is outside the mask. */
export interface DownsampledSweep {
  readonly width: number;
  readonly height: number;
  readonly frames: readonly { readonly cells: Uint8Array; readonly cellToReference: Affine }[];
}

/**
 * With less than this fraction of the typical weight, a voxel lies at the sweep's edge or in a gap.
 */
const MIN_WEIGHT = 0.25;
const BACKGROUND_PASSES = 5;

/** Blurred, less its local mean, which depends on the gain and the direction of view. NaN is unswept. */
export function detailVolume(
  { width, height, frames }: DownsampledSweep,
  grid: Grid,
): Float32Array {
  const [columns, rows, slices] = grid.size;
  let sums: Float32Array = new Float32Array(voxelCount(grid));
  let weights: Float32Array = new Float32Array(sums.length);
  const toIndex = invert(grid.indexToWorld);
  for (const { cells, cellToReference } of frames) {
    const toGrid = compose(toIndex, cellToReference);
    const [right, down, , origin] = [0, 1, 2, 3].map((axis) => column(toGrid, axis));
    for (let row = 0, at = 0; row < height; row++) {
      for (let across = 0; across < width; across++, at++) {
        const x = origin[0] + across * right[0] + row * down[0];
        const y = origin[1] + across * right[1] + row * down[1];
        const z = origin[2] + across * right[2] + row * down[2];
        // The blur needs a margin.
        if (
          !cells[at] ||
          x < 2 ||
          y < 2 ||
          z < 2 ||
          x >= columns - 3 ||
          y >= rows - 3 ||
          z >= slices - 3
        )
          continue;
        const first = (x | 0) + columns * ((y | 0) + rows * (z | 0));
        const u = x - (x | 0);
        const v = y - (y | 0);
        const w = z - (z | 0);
        for (let edge = 0; edge < 4; edge++) {
          const to = first + columns * ((edge & 1) + rows * (edge >> 1));
          const edgeWeight = (edge & 1 ? v : 1 - v) * (edge >> 1 ? w : 1 - w);
          weights[to] += edgeWeight * (1 - u);
          weights[to + 1] += edgeWeight * u;
          sums[to] += edgeWeight * (1 - u) * cells[at];
          sums[to + 1] += edgeWeight * u * cells[at];
        }
      }
    }
  }
  [sums, weights] = [sums, weights].map((values) => blurPadded(values, grid.size));
  let [total, squares] = [0, 0];
  for (const weight of weights) {
    total += weight;
    squares += weight * weight;
  }
  const minWeight = (MIN_WEIGHT * squares) / total;
  const greys = sums.map((sum, at) => (weights[at] > minWeight ? sum / weights[at] : 0));
  let [wide, covered]: Float32Array[] = [greys, greys.map((grey) => Number(grey > 0))];
  for (let pass = 0; pass < BACKGROUND_PASSES; pass++)
    [wide, covered] = [wide, covered].map((values) => blurPadded(values, grid.size));
  return greys.map((grey, at) => (grey > 0 ? grey - wide[at] / covered[at] : NaN));
}
