import type { Affine } from '../../geometry/affine';
import { principalAxes } from '../../geometry/moments';
import { separationMm } from '../../geometry/rigid';
import { median } from '../../common/statistics';
import type { Vec3 } from '../../geometry/vector';
import { bestScoreNearby, type PeakShape } from '../peakShape';
import { ascend, type AscentSettings } from './ascend';
import { createCorrelation, type Match } from './match';
import { POINT_LENGTH, PREFIXES } from './points';

export interface PeakInput extends Match, AscentSettings {
  readonly pose: Affine;
  readonly pointsMm: readonly Vec3[];
}

export interface DescriptorPeak extends PeakShape {
  /** The root mean square of how far each half's own fit lies from the result. */
  readonly scatterMm: number;
}

/** The tests of a peak need fewer points than its top does. */
const TEST_POINTS = PREFIXES[3];

/** The points on either side of a plane through their middle. */
function halvesAcross(points: Float32Array, [x, y, z]: Vec3): Float32Array[] {
  const along = new Float32Array(points.length / POINT_LENGTH).map(
    (_, n) =>
      x * points[POINT_LENGTH * n] +
      y * points[POINT_LENGTH * n + 1] +
      z * points[POINT_LENGTH * n + 2],
  );
  const middle = median(along);
  const halves = [0, 1].map(() => ({ kept: new Float32Array(points.length), end: 0 }));
  along.forEach((mm, n) => {
    const half = halves[Number(mm > middle)];
    half.kept.set(points.subarray(POINT_LENGTH * n, POINT_LENGTH * (n + 1)), half.end);
    half.end += POINT_LENGTH;
  });
  return halves.map(({ kept, end }) => kept.subarray(0, end));
}

/** Takes a pose to the very top of its peak, and tests how firmly the images hold it. Runs in a worker. */
export function measureDescriptorPeak(input: PeakInput): DescriptorPeak {
  const { pointsMm } = input;
  const { around, overlap, usePoints } = createCorrelation(input);
  const rough = ascend(around(input.pose), input.pose, input);
  const { pose, score } = ascend(around(rough.pose), rough.pose, {
    ...input,
    stepMm: input.stepMm / 2,
  });

  const fewer = input.points.subarray(0, POINT_LENGTH * TEST_POINTS);
  usePoints(fewer);
  const covered = overlap(pose);
  const slopeAt = around(pose);
  const nearbyScore =
    (score * bestScoreNearby((at) => slopeAt(at).score, pose, pointsMm)) / slopeAt(pose).score;
  const driftsMm = principalAxes(pointsMm)
    .axes.flatMap((axis) => halvesAcross(fewer, axis))
    .map((half) => {
      usePoints(half);
      const end = ascend(around(pose), pose, { ...input, mostEvaluations: 16 });
      return separationMm(end.pose, pose, pointsMm);
    });
  const scatterMm = Math.hypot(...driftsMm) / Math.sqrt(driftsMm.length);
  return { pose, score, overlap: covered, nearbyScore, driftMm: Math.max(...driftsMm), scatterMm };
}
