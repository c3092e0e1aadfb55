import { compose, type Affine } from '../geometry/affine';
import { centroid, rigidMotion } from '../geometry/rigid';
import { distance, type Vec3 } from '../geometry/vector';
import { maximise } from './simplex';

/** A pose (moving image to fixed) and its similarity, where higher is better. */
export interface Candidate {
  readonly pose: Affine;
  readonly score: number;
}

export const bestOf = <Scored extends { score: number }>(
  all: readonly Scored[],
  count: number,
): Scored[] => all.toSorted((a, b) => b.score - a.score).slice(0, count);

/** The centre and scale that make rotations of the moving image comparable with shifts. */
export interface PoseScale {
  readonly centreMm: Vec3;
  /** The angle that moves the data by about a millimetre. */
  readonly degreesPerMm: number;
}

export function poseScaleOf(points: readonly Vec3[]): PoseScale {
  const centreMm = centroid(points);
  const squares = points.reduce((sum, point) => sum + distance(point, centreMm) ** 2, 0);
  // Two thirds of a point's squared distance from the centre lie off an average axis.
  const radiusMm = Math.sqrt(((2 / 3) * squares) / points.length);
  return { centreMm, degreesPerMm: 180 / Math.PI / radiusMm };
}

/** Moves a pose by three shifts and three turns, all in millimetres that the data travels. */
export function perturb(pose: Affine, by: readonly number[], poseScale: PoseScale): Affine {
  const k = poseScale.degreesPerMm;
  const turnDeg: Vec3 = [k * by[3], k * by[4], k * by[5]];
  return compose(pose, rigidMotion([by[0], by[1], by[2]], turnDeg, poseScale.centreMm));
}

/** One worker's share of a search. With no evaluations allowed, the starts are only scored. */
export interface Optimisation {
  readonly starts: readonly Affine[];
  readonly poseScale: PoseScale;
  readonly stepMm: number;
  readonly toleranceMm: number;
  readonly maxEvaluations: number;
}

/** Takes each start to the nearest peak of `score`. Runs in a worker. */
export function optimise(score: (pose: Affine) => number, settings: Optimisation): Candidate[] {
  const { starts, poseScale, stepMm: step, toleranceMm: tolerance, maxEvaluations } = settings;
  return starts.map((start) => {
    if (maxEvaluations === 0) return { pose: start, score: score(start) };
    const simplex = { dimensions: 6, step, tolerance, maxEvaluations };
    const peak = maximise((by) => score(perturb(start, by, poseScale)), simplex);
    return { pose: perturb(start, peak.at, poseScale), score: peak.score };
  });
}
