import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { Affine } from '../geometry/affine';
import { separationMm } from '../geometry/rigid';
import type { Vec3 } from '../geometry/vector';
import { poseScaleOf, optimise, perturb, type PoseScale } from './optimise';
import type { Peak } from './search';
import type { Evidence } from './verdict';

/** Poses this far apart count as different results. */
export const DISTINCT_POSE_MM = 5;

export interface Curvature {
  /** Six unit vectors of the distances that `perturb` takes, flattest first. */
  readonly directions: readonly number[][];
  /** How much the score drops for a step along each. */
  readonly drops: readonly number[];
}

export function curvatureAt(
  score: (pose: Affine) => number,
  peak: Affine,
  poseScale: PoseScale,
  stepMm: number,
): Curvature {
  const axes = [0, 1, 2, 3, 4, 5];
  const peakScore = score(peak);
  const drop = (by: number[]): number =>
    2 * peakScore -
    score(perturb(peak, by, poseScale)) -
    score(
      perturb(
        peak,
        by.map((mm) => -mm),
        poseScale,
      ),
    );
  const along = (i: number, j: number, sign: number): number =>
    drop(
      axes.map((axis) => (stepMm / Math.SQRT2) * (Number(axis === i) + sign * Number(axis === j))),
    );
  const curvature = new Matrix(6, 6);
  for (const i of axes) {
    curvature.set(i, i, drop(axes.map((axis) => stepMm * Number(axis === i))));
    for (let j = 0; j < i; j++) {
      const mixed = (along(i, j, 1) - along(i, j, -1)) / 2;
      curvature.set(i, j, mixed).set(j, i, mixed);
    }
  }
  // The eigenvalues of a symmetric matrix come in rising order.
  const { eigenvectorMatrix, realEigenvalues } = new EigenvalueDecomposition(curvature, {
    assumeSymmetric: true,
  });
  return {
    directions: axes.map((index) => eigenvectorMatrix.getColumn(index)),
    drops: realEigenvalues,
  };
}

/**
 * The best score found `DISTINCT_POSE_MM` from a peak, along the directions in which the peak is flattest.
 * On a ridge, as along a straight vessel, it is almost the peak's own.
 */
export function bestScoreNearby(
  score: (pose: Affine) => number,
  peak: Affine,
  points: readonly Vec3[],
): number {
  const poseScale = poseScaleOf(points);
  const scores = curvatureAt(score, peak, poseScale, DISTINCT_POSE_MM / 3).directions.flatMap(
    (direction) => {
      const reach =
        DISTINCT_POSE_MM / separationMm(perturb(peak, direction, poseScale), peak, points);
      return [-reach, reach].map((by) =>
        score(
          perturb(
            peak,
            direction.map((mm) => by * mm),
            poseScale,
          ),
        ),
      );
    },
  );
  return Math.max(...scores);
}

/** A measure of how well two images match, as a function of the moving one's pose. */
export interface Similarity {
  score(pose: Affine): number;
  /** The same for half 0 or half 1 of the moving image's data. */
  scoreHalf(pose: Affine, half: number): number;
  overlap(pose: Affine): number;
}

export interface PeakShape {
  /** The result, fully optimised. */
  readonly pose: Affine;
  readonly score: number;
  readonly overlap: number;
  readonly nearbyScore: number;
  readonly driftMm: number;
}

/** Refines the best pose, and measures how sharp and stable its peak is. Runs in a worker. */
export function measurePeak(
  similarity: Similarity,
  start: Affine,
  points: readonly Vec3[],
): PeakShape {
  const settings = {
    poseScale: poseScaleOf(points),
    stepMm: 0.7,
    toleranceMm: 0.05,
    maxEvaluations: 100,
  };
  // A simplex can collapse on a ridge short of the maximum, so it is restarted.
  const [near] = optimise(similarity.score, {
    ...settings,
    starts: [start],
    stepMm: 2,
    toleranceMm: 0.2,
  });
  const [{ pose, score }] = optimise(similarity.score, { ...settings, starts: [near.pose] });
  const drifts = [0, 1].map((half) => {
    const scoreHalf = (at: Affine): number => similarity.scoreHalf(at, half);
    const [end] = optimise(scoreHalf, { ...settings, starts: [pose], stepMm: 2, toleranceMm: 0.2 });
    return separationMm(end.pose, pose, points);
  });
  return {
    pose,
    score,
    overlap: similarity.overlap(pose),
    nearbyScore: bestScoreNearby(similarity.score, pose, points),
    driftMm: Math.max(...drifts),
  };
}

/** Adds what the search's other peaks say about the best one. */
export function evidenceFor(
  { pose, ...found }: PeakShape,
  peaks: readonly Peak[],
  points: readonly Vec3[],
): Evidence {
  const rivals = peaks.filter((peak) => separationMm(peak.pose, pose, points) > DISTINCT_POSE_MM);
  return {
    ...found,
    rivalScore: Math.max(0, ...rivals.map(({ score }) => score)),
    votes: peaks.reduce((sum, peak) => sum + (rivals.includes(peak) ? 0 : peak.votes), 0),
  };
}
