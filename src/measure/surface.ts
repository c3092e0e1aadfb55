// The surface of a mask, by Gibson's surface nets: one vertex in each cell that the surface crosses.
import { signedVoxelMm3, spacingMmOf, type Volume } from '../geometry/grid';
import type { Surface } from '../geometry/surface';
import { perAxis, type Vec3 } from '../geometry/vector';
import { crop, widen } from '../image/crop';
import { shrink } from '../image/shrink';
import { blurPadded } from '../image/smooth';

/** Cells are about this large, unless the voxels are larger or the structure is small. */
const CELL_MM = 0.4;
const [MIN_CELLS, MAX_CELLS] = [24, 160];
/** Smoothing may flatten a voxel's step, but never takes the voxel across the surface. */
const MIN_LEVEL = 0.02;

/**
 * Smoothing and flat facets both draw a curved surface inward. Adding this many times the change of
 * a second smoothing cancels both, for a ball of any size.
 */
const SHARPENING = 3.5;

/** The share of each block of voxels that lies inside. */
function occupancyOf(mask: Volume, factors: Vec3): Volume<Float32Array> {
  if (factors.every((factor) => factor === 1))
    return { ...mask, voxels: new Float32Array(mask.voxels) };
  // Raised by 1, since 0 would count as empty and not as outside.
  const raised = new Uint8Array(mask.voxels.length);
  for (let at = 0; at < raised.length; at++) raised[at] = mask.voxels[at] + 1;
  return shrink({ ...mask, voxels: raised }, factors, (grey) => grey - 1);
}

/** Above 0 inside the mask and below 0 outside, with the voxels' steps smoothed away. */
function levelSetOf(mask: Volume): Volume<Float32Array> {
  const spacingMm = spacingMmOf(mask.grid);
  const factors = perAxis((axis) => {
    const count = mask.grid.size[axis];
    const usual = Math.min(Math.round(CELL_MM / spacingMm[axis]), Math.floor(count / MIN_CELLS));
    return Math.max(1, usual, Math.ceil(count / MAX_CELLS));
  });
  const padded = crop(
    mask,
    widen(
      { first: [0, 0, 0], size: mask.grid.size },
      perAxis((axis) => 4 * factors[axis]),
    ),
  );
  const { grid, voxels: occupancy } = occupancyOf(padded, factors);
  const once = blurPadded(occupancy, grid.size);
  const twice = blurPadded(once, grid.size);
  for (let at = 0; at < occupancy.length; at++) {
    const level = once[at] + SHARPENING * (once[at] - twice[at]) - 0.5;
    if (occupancy[at] === 1) once[at] = Math.max(level, MIN_LEVEL);
    else once[at] = occupancy[at] === 0 ? Math.min(level, -MIN_LEVEL) : level;
  }
  return { grid, voxels: once };
}

export function surfaceOf(mask: Volume): Surface {
  const { grid, voxels: levels } = levelSetOf(mask);
  const steps = [1, grid.size[0], grid.size[0] * grid.size[1]];
  const isMirrored = signedVoxelMm3(grid) < 0;
  // A cell is named by its first corner. It sums the points where the surface crosses its edges.
  const vertexOfCell = new Int32Array(levels.length).fill(-1);
  const sums: number[] = [];
  const triangles: number[] = [];
  function addCrossing(at: number, axis: number): void {
    const [here, next] = [levels[at], levels[at + steps[axis]]];
    const along = here / (here - next);
    const x = (at % steps[1]) + (axis === 0 ? along : 0);
    const y = (((at / steps[1]) | 0) % grid.size[1]) + (axis === 1 ? along : 0);
    const z = ((at / steps[2]) | 0) + (axis === 2 ? along : 0);
    const vertexAt = (cell: number): number => {
      if (vertexOfCell[cell] < 0) vertexOfCell[cell] = sums.push(0, 0, 0, 0) / 4 - 1;
      const first = 4 * vertexOfCell[cell];
      sums[first] += x;
      sums[first + 1] += y;
      sums[first + 2] += z;
      sums[first + 3]++;
      return vertexOfCell[cell];
    };
    const u = steps[(axis + 1) % 3];
    const v = steps[(axis + 2) % 3];
    const a = vertexAt(at - u - v);
    const b = vertexAt(at - v);
    const c = vertexAt(at);
    const d = vertexAt(at - u);
    if (here > 0 === isMirrored) triangles.push(d, c, b, d, b, a);
    else triangles.push(a, b, c, a, c, d);
  }
  const [, row, plane] = steps;
  for (let at = 0; at < levels.length - plane; at++) {
    const isInside = levels[at] > 0;
    if (isInside !== levels[at + 1] > 0) addCrossing(at, 0);
    if (isInside !== levels[at + row] > 0) addCrossing(at, 1);
    if (isInside !== levels[at + plane] > 0) addCrossing(at, 2);
  }
  const m = grid.indexToWorld;
  const points = new Float64Array((3 * sums.length) / 4);
  for (let from = 0, to = 0; from < sums.length; from += 4) {
    for (let axis = 0; axis < 3; axis++) {
      const sum =
        m[axis] * sums[from] + m[4 + axis] * sums[from + 1] + m[8 + axis] * sums[from + 2];
      points[to++] = m[12 + axis] + sum / sums[from + 3];
    }
  }
  return { points, triangles: Uint32Array.from(triangles) };
}
