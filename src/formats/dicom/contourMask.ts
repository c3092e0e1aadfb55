import { InputError } from '../../common/errors';
import { invert, transformPoint } from '../../geometry/affine';
import { allocateVoxels, axisAlignedGrid, type Volume } from '../../geometry/grid';
import { fillLoops } from '../../geometry/loops';
import type { Loop } from '../../geometry/surface';
import { perAxis, type Vec3 } from '../../geometry/vector';
import { trim } from '../../image/crop';

const FINEST_PIXEL_MM = 0.25;
/** A body's contour would take hundreds of megabytes at the finest. */
const MAX_PIXELS_ACROSS = 256;

/** From x, y, z, x, y, z and so on. */
export const pointsOf = (data: readonly number[]): Vec3[] =>
  Array.from({ length: data.length / 3 }, (_, n) => perAxis((axis) => data[3 * n + axis]));

/**
 * Fills closed axial contours. Each stands for a slab as thick as the smallest step between them.
 */
export function maskOfAxialContours(contoursMm: readonly Vec3[][]): Volume | undefined {
  const loops = contoursMm.filter((loop) => loop.length >= 3);
  if (loops.length === 0) return undefined;
  if (
    !loops.every((loop) =>
      loop.every(([x, y, z]) => Number.isFinite(x + y) && Math.abs(z - loop[0][2]) < 0.01),
    )
  ) {
    throw new InputError(
      'Only contours on axial slices can be opened. Open the segmentation instead.',
    );
  }
  const heights = [...new Set(loops.map((loop) => Number(loop[0][2].toFixed(2))))].sort(
    (a, b) => a - b,
  );
  const minStepMm = Math.min(...heights.slice(1).map((z, n) => z - heights[n]));
  const spanMm = heights[heights.length - 1] - heights[0];
  const [low, high] = [Math.min, Math.max].map((pick) =>
    perAxis((axis) =>
      loops.flat().reduce((end, point) => pick(end, point[axis]), loops[0][0][axis]),
    ),
  );
  const pixelMm = Math.max(
    FINEST_PIXEL_MM,
    ...[0, 1].map((axis) => (high[axis] - low[axis]) / MAX_PIXELS_ACROSS),
  );
  const spacingMm: Vec3 = [pixelMm, pixelMm, spanMm ? spanMm / Math.round(spanMm / minStepMm) : 1];
  const size = perAxis((axis) => Math.round((high[axis] - low[axis]) / spacingMm[axis]) + 1);
  const grid = axisAlignedGrid(size, low, spacingMm);
  const toIndex = invert(grid.indexToWorld);
  const slices = Array.from({ length: size[2] }, (): Loop[] => []);
  for (const loop of loops) {
    const points = loop.map((point) => transformPoint(toIndex, point));
    slices[Math.round(points[0][2])].push(points.map(([x, y]) => [x, y]));
  }
  const voxels = allocateVoxels(grid);
  const plane = size[0] * size[1];
  slices.forEach((section, z) =>
    fillLoops(voxels.subarray(z * plane, (z + 1) * plane), size[0], section),
  );
  return trim({ grid, voxels });
}
