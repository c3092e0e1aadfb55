import { separationMm } from '../../geometry/rigid';
import { bodyOf, climb } from '../climb';
import type { Affine } from '../../geometry/affine';
import type { Vec3 } from '../../geometry/vector';
import { bestScoreNearby } from '../examine';
import { createLc2, type Level } from './lc2';

export interface Examination {
  /** The result, taken to the very top of its peak. */
  readonly pose: Affine;
  readonly score: number;
  readonly overlap: number;
  readonly nearbyScore: number;
  readonly driftMm: number;
}

/** Polishes the best pose and tests how firmly the images hold it. Runs in a worker. */
export function examine(level: Level, start: Affine, points: readonly Vec3[]): Examination {
  const lc2 = createLc2(level);
  const settings = { body: bodyOf(points), stepMm: 0.7, toleranceMm: 0.05, mostEvaluations: 100 };
  // A simplex can collapse on a ridge short of the top, so it gets a fresh start.
  const [near] = climb(lc2.score, { ...settings, starts: [start], stepMm: 2, toleranceMm: 0.2 });
  const [{ pose, score }] = climb(lc2.score, { ...settings, starts: [near.pose] });
  const drifts = [0, 1].map((half) => {
    const scoreHalf = (at: Affine): number => lc2.scoreHalf(at, half);
    const [end] = climb(scoreHalf, { ...settings, starts: [pose], stepMm: 2, toleranceMm: 0.2 });
    return separationMm(end.pose, pose, points);
  });
  return {
    pose,
    score,
    overlap: lc2.overlap(pose),
    nearbyScore: bestScoreNearby(lc2.score, pose, points),
    driftMm: Math.max(...drifts),
  };
}
