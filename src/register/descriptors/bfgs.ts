import { column, compose, type Affine } from '../../geometry/affine';
import { rigidMotion } from '../../geometry/rigid';
import type { Candidate } from '../optimise';
import type { Correlation, ScoreAndGradient } from './match';

export interface BfgsSettings {
  /** Converts rotations to millimetres: a rotation counts as the arc that it makes at this radius. */
  readonly radiusMm: number;
  /** The longest step. */
  readonly stepMm: number;
  readonly toleranceMm: number;
  readonly maxEvaluations: number;
}

const AXES = [0, 1, 2, 3, 4, 5];

const dot = (a: readonly number[], b: readonly number[]): number =>
  a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4] + a[5] * b[5];

/** Shifts a pose and turns it about its own origin, by six distances on the fixed image's axes. */
export function movedBy(pose: Affine, by: readonly number[], radiusMm: number): Affine {
  const k = 180 / Math.PI / radiusMm;
  return compose(
    rigidMotion([by[0], by[1], by[2]], [k * by[3], k * by[4], k * by[5]], column(pose, 3)),
    pose,
  );
}

/** Goes to the nearest maximum by the BFGS method, with steps of limited length. */
export function maximiseBfgs(
  evaluate: (pose: Affine) => ScoreAndGradient,
  start: Affine,
  { radiusMm, stepMm, toleranceMm, maxEvaluations }: BfgsSettings,
): Candidate {
  const visit = (pose: Affine): ScoreAndGradient & { pose: Affine } => {
    const { score, gradient } = evaluate(pose);
    return { pose, score, gradient: gradient.map((by, axis) => (axis < 3 ? by : by / radiusMm)) };
  };
  let current = visit(start);
  const firstScale = stepMm / Math.sqrt(dot(current.gradient, current.gradient));
  let inverseHessian = AXES.map((i) => AXES.map((j) => (i === j ? firstScale : 0)));
  let stepLimitMm = stepMm;
  for (let n = 1; n < maxEvaluations; n++) {
    const direction = inverseHessian.map((row) => dot(row, current.gradient));
    const wantedMm = Math.sqrt(dot(direction, direction));
    const lengthMm = Math.min(stepLimitMm, wantedMm);
    if (!(lengthMm > toleranceMm)) break;
    const step = direction.map((mm) => (mm * lengthMm) / wantedMm);
    const next = visit(movedBy(current.pose, step, radiusMm));
    const change = current.gradient.map((by, axis) => by - next.gradient[axis]);
    const curvature = dot(step, change);
    if (curvature > 0) {
      const scaledChange = inverseHessian.map((row) => dot(row, change));
      const gain = 1 + dot(change, scaledChange) / curvature;
      inverseHessian = inverseHessian.map((row, i) =>
        row.map(
          (value, j) =>
            value +
            (gain * step[i] * step[j] - scaledChange[i] * step[j] - step[i] * scaledChange[j]) /
              curvature,
        ),
      );
    }
    stepLimitMm = next.score > current.score ? Math.min(stepMm, 2 * stepLimitMm) : lengthMm / 2;
    if (next.score > current.score) current = next;
  }
  return { pose: current.pose, score: current.score };
}

/**
 * Maximises, then scores again with the channels rotated to the result, so that different starts
 * compare fairly.
 */
export function maximiseFrom(
  around: Correlation['around'],
  start: Affine,
  settings: BfgsSettings,
): Candidate {
  const { pose } = maximiseBfgs(around(start), start, settings);
  return { pose, score: around(pose)(pose).score };
}
