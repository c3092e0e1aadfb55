// The surface of a mask, by Gibson's surface nets: one vertex in each cell that the surface crosses.
import { transformPoint } from '../geometry/affine';
import { signedVoxelMm3, spacingMmOf, type Volume } from '../geometry/grid';
import type { Surface } from '../geometry/surface';
import { perAxis } from '../geometry/vector';
import { indexAt } from '../image/connected';
import { crop, widen } from '../image/crop';
import { shrink } from '../image/shrink';
import { smoothCovered } from '../image/smooth';

/** Cells are about this large, unless the voxels are larger or the structure is small. */
const CELL_MM = 0.4;
const [FEWEST_CELLS, MOST_CELLS] = [24, 160];
/** Smoothing may flatten a voxel's step, but never takes the voxel across the surface. */
const LEAST_HEIGHT = 0.02;

/**
 * Smoothing and flat facets both draw a curved surface inward. Giving back this many times what a
 * second smoothing would take cancels both, for a ball of any size.
 */
const GIVE_BACK = 3.5;

/** Above 0 inside the mask and below 0 outside, with the voxels' steps smoothed away. */
function heightsOf(mask: Volume): Volume<Float32Array> {
  const spacingMm = spacingMmOf(mask.grid);
  const factors = perAxis((axis) => {
    const count = mask.grid.size[axis];
    const usual = Math.min(Math.round(CELL_MM / spacingMm[axis]), Math.floor(count / FEWEST_CELLS));
    return Math.max(1, usual, Math.ceil(count / MOST_CELLS));
  });
  const padded = crop(
    mask,
    widen(
      { first: [0, 0, 0], size: mask.grid.size },
      perAxis((axis) => 4 * factors[axis]),
    ),
  );
  // Raised by 1, since 0 would count as empty and not as outside.
  const shares = shrink({ ...padded, voxels: padded.voxels.map((voxel) => voxel + 1) }, factors);
  const once = smoothCovered(shares, 2);
  const twice = smoothCovered(once, 2).voxels;
  const voxels = shares.voxels.map((share, at) => {
    const height = once.voxels[at] + GIVE_BACK * (once.voxels[at] - twice[at]) - 1.5;
    return share === 2
      ? Math.max(height, LEAST_HEIGHT)
      : share === 1
        ? Math.min(height, -LEAST_HEIGHT)
        : height;
  });
  return { grid: shares.grid, voxels };
}

export function surfaceOf(mask: Volume): Surface {
  const { grid, voxels: heights } = heightsOf(mask);
  const steps = [1, grid.size[0], grid.size[0] * grid.size[1]];
  const isMirrored = signedVoxelMm3(grid) < 0;
  // A cell is named by its first corner. It sums the points where the surface crosses its edges.
  const cells = new Map<number, { vertex: number; sum: number[]; count: number }>();
  const triangles: number[] = [];
  for (let at = 0; at < heights.length - steps[2]; at++) {
    for (let axis = 0; axis < 3; axis++) {
      const here = heights[at];
      const next = heights[at + steps[axis]];
      if (here > 0 === next > 0) continue;
      const point = [...indexAt(at, grid.size)];
      point[axis] += here / (here - next);
      const [u, v] = [steps[(axis + 1) % 3], steps[(axis + 2) % 3]];
      const quad = [at - u - v, at - v, at, at - u].map((name) => {
        const cell = cells.get(name) ?? { vertex: cells.size, sum: [0, 0, 0], count: 0 };
        point.forEach((value, n) => (cell.sum[n] += value));
        cell.count++;
        cells.set(name, cell);
        return cell.vertex;
      });
      if (here > 0 === isMirrored) quad.reverse();
      triangles.push(quad[0], quad[1], quad[2], quad[0], quad[2], quad[3]);
    }
  }
  const points = new Float64Array(3 * cells.size);
  for (const { vertex, sum, count } of cells.values()) {
    points.set(
      transformPoint(
        grid.indexToWorld,
        perAxis((axis) => sum[axis] / count),
      ),
      3 * vertex,
    );
  }
  return { points, triangles: Uint32Array.from(triangles) };
}
