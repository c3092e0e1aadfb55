import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { Affine } from '../geometry/affine';
import { separationMm } from '../geometry/rigid';
import type { Vec3 } from '../geometry/vector';
import { bodyOf, nudge } from './climb';

/** Poses this far apart are different answers. */
export const RIVAL_MM = 5;

/**
 * The best score found `RIVAL_MM` from a peak, along the directions in which the peak is flattest.
 * On a ridge, as along a straight vessel, it is almost the peak's own. Runs in a worker.
 */
export function bestScoreNearby(
  score: (pose: Affine) => number,
  peak: Affine,
  points: readonly Vec3[],
): number {
  const body = bodyOf(points);
  const axes = [0, 1, 2, 3, 4, 5];
  const top = score(peak);
  const stepMm = RIVAL_MM / 3;
  const fall = (by: number[]): number =>
    2 * top -
    score(nudge(peak, by, body)) -
    score(
      nudge(
        peak,
        by.map((mm) => -mm),
        body,
      ),
    );
  const along = (i: number, j: number, sign: number): number =>
    fall(
      axes.map((axis) => (stepMm / Math.SQRT2) * (Number(axis === i) + sign * Number(axis === j))),
    );
  const curvature = new Matrix(6, 6);
  for (const i of axes) {
    curvature.set(i, i, fall(axes.map((axis) => stepMm * Number(axis === i))));
    for (let j = 0; j < i; j++) {
      const mixed = (along(i, j, 1) - along(i, j, -1)) / 2;
      curvature.set(i, j, mixed).set(j, i, mixed);
    }
  }
  const directions = new EigenvalueDecomposition(curvature, { assumeSymmetric: true })
    .eigenvectorMatrix;
  const scores = axes.flatMap((index) => {
    const direction = directions.getColumn(index);
    const reach = RIVAL_MM / separationMm(nudge(peak, direction, body), peak, points);
    return [-reach, reach].map((by) =>
      score(
        nudge(
          peak,
          direction.map((mm) => by * mm),
          body,
        ),
      ),
    );
  });
  return Math.max(...scores);
}
