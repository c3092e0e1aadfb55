import { compose, invert, type Affine } from '../../geometry/affine';
import { principalAxes } from '../../geometry/moments';
import { separationMm } from '../../geometry/rigid';
import { median } from '../../common/statistics';
import type { Vec3 } from '../../geometry/vector';
import { bestScoreNearby, type PeakShape } from '../peakShape';
import { maximiseBfgs, maximiseFrom, type BfgsSettings } from './bfgs';
import { CHANNELS, EDGE, TISSUE } from './describe';
import { createCorrelation, type DescriptorPair } from './match';
import { POINT_LENGTH, TEST_POINTS } from './points';

export interface PeakInput extends DescriptorPair, BfgsSettings {
  readonly pose: Affine;
  readonly pointsMm: readonly Vec3[];
}

export interface DescriptorPeak extends PeakShape {
  /** The root mean square of how far each half's own fit lies from the result. */
  readonly scatterMm: number;
}

/** The points, in their order, for which `predicate` holds. */
function filterPoints(
  points: Float32Array,
  predicate: (x: number, y: number, z: number) => boolean,
): Float32Array {
  const kept = new Float32Array(points.length);
  let end = 0;
  for (let at = 0; at < points.length; at += POINT_LENGTH) {
    if (!predicate(points[at], points[at + 1], points[at + 2])) continue;
    for (let n = 0; n < POINT_LENGTH; n++) kept[end++] = points[at + n];
  }
  return kept.subarray(0, end);
}

function pointsOnData({ fixed: { grid, voxels }, points, pose }: PeakInput): Float32Array {
  const m = compose(invert(grid.indexToWorld), pose);
  const [width, height, depth] = grid.size;
  return filterPoints(points, (x, y, z) => {
    const i = Math.round(m[0] * x + m[4] * y + m[8] * z + m[12]);
    const j = Math.round(m[1] * x + m[5] * y + m[9] * z + m[13]);
    const k = Math.round(m[2] * x + m[6] * y + m[10] * z + m[14]);
    if (i < 0 || j < 0 || k < 0 || i >= width || j >= height || k >= depth) return false;
    const at = CHANNELS * (i + width * (j + height * k));
    return voxels[at + TISSUE] !== 0 || voxels[at + EDGE] !== 0;
  });
}

/** The points on either side of a plane through their middle. */
function halvesAcross(points: Float32Array, [a, b, c]: Vec3): Float32Array[] {
  const along = (x: number, y: number, z: number): number => a * x + b * y + c * z;
  const middle = median(
    new Float32Array(points.length / POINT_LENGTH).map((_, n) =>
      along(points[POINT_LENGTH * n], points[POINT_LENGTH * n + 1], points[POINT_LENGTH * n + 2]),
    ),
  );
  return [false, true].map((side) =>
    filterPoints(points, (x, y, z) => along(x, y, z) > middle === side),
  );
}

/** Optimises a pose on all points, and measures how sharp and stable its peak is. Runs in a worker. */
export function measureDescriptorPeak(input: PeakInput): DescriptorPeak {
  const { pointsMm } = input;
  const { around, overlap, usePoints } = createCorrelation(input);
  const covered = overlap(input.pose);
  // Points beside the fixed image's data would pull toward more overlap.
  const inside = pointsOnData(input);
  const fewer = inside.subarray(0, POINT_LENGTH * TEST_POINTS);

  usePoints(inside);
  const { pose, score } = maximiseFrom(around, input.pose, input);

  usePoints(fewer);
  const evaluate = around(pose);
  const nearbyScore =
    (score * bestScoreNearby((at) => evaluate(at).score, pose, pointsMm)) / evaluate(pose).score;
  const driftsMm = principalAxes(pointsMm)
    .axes.flatMap((axis) => halvesAcross(fewer, axis))
    .map((half) => {
      usePoints(half);
      const end = maximiseBfgs(around(pose), pose, { ...input, maxEvaluations: 16 });
      return separationMm(end.pose, pose, pointsMm);
    });
  const scatterMm = Math.hypot(...driftsMm) / Math.sqrt(driftsMm.length);
  return { pose, score, overlap: covered, nearbyScore, driftMm: Math.max(...driftsMm), scatterMm };
}
