import { memoize } from '../common/memo';
import { invert, transformPoint, type Affine } from '../geometry/affine';
import { spacingMmOf, type Grid, type Volume } from '../geometry/grid';
import { centroid } from '../geometry/rigid';
import type { Vec3 } from '../geometry/vector';
import { indexAt } from '../image/connected';
import { isTracked, type Sweep } from '../sweep/sweep';
import type { MovingImage } from './images';
import { spreadIndex } from './sampling';

const POINTS = 96;

/** Up to `POINTS` offsets at which `data` is not 0, evenly spread. */
function offsetsWithData(data: Uint8Array): number[] {
  const offsets: number[] = [];
  for (let n = 1; offsets.length < POINTS && n < 1e6; n++) {
    const at = spreadIndex(n, data.length);
    if (data[at]) offsets.push(at);
  }
  return offsets;
}

const pointsOfVolume = memoize(({ grid, voxels }: Volume): Vec3[] =>
  offsetsWithData(voxels).map((at) => transformPoint(grid.indexToWorld, indexAt(at, grid.size))),
);

const pointsOfSweep = memoize(({ width, mask, frames }: Sweep): Vec3[] => {
  const tracked = frames.filter(isTracked);
  if (tracked.length === 0) return [];
  return offsetsWithData(mask).map((at, n, all) => {
    const { imageToReference } = tracked[Math.floor(((n + 0.5) * tracked.length) / all.length)];
    return transformPoint(imageToReference, [at % width, Math.floor(at / width), 0]);
  });
});

/** A few points spread over all that the ultrasound shows. */
export const spreadPointsOf = ({ sweeps, volume }: MovingImage): Vec3[] =>
  volume ? pointsOfVolume(volume) : sweeps.flatMap(pointsOfSweep);

export const centreOf = (moving: MovingImage): Vec3 => centroid(spreadPointsOf(moving));

/** The share of the points that `toWorld` takes into the grid, or to within `marginMm` of it. */
export function shareInside(
  points: readonly Vec3[],
  toWorld: Affine,
  grid: Grid,
  marginMm = 0,
): number {
  const [worldToIndex, spacingMm] = [invert(grid.indexToWorld), spacingMmOf(grid)];
  const isInside = (point: Vec3): boolean =>
    transformPoint(worldToIndex, transformPoint(toWorld, point)).every(
      (index, axis) =>
        Math.abs(index - (grid.size[axis] - 1) / 2) <=
        grid.size[axis] / 2 + marginMm / spacingMm[axis],
    );
  return points.filter(isInside).length / points.length;
}
