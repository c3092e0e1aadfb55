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

type Six = ArrayLike<number>;

/** With `b`'s six numbers from `at` on. */
function dot(a: Six, b: Six, at = 0): number {
  let sum = 0;
  for (let axis = 0; axis < 6; axis++) sum += a[axis] * b[at + axis];
  return sum;
}

function multiply(matrix: Float64Array, vector: Six, product: Float64Array): void {
  for (let row = 0; row < 6; row++) product[row] = dot(vector, matrix, 6 * row);
}

const [STEP, CHANGE, SCALED_CHANGE] = [6, 6, 6].map((length) => new Float64Array(length));
const INVERSE_HESSIAN = new Float64Array(36);

/** Takes in the last step, and the change of the gradient along it. */
function updateHessian(): void {
  const curvature = dot(STEP, CHANGE);
  if (!(curvature > 0)) return;
  multiply(INVERSE_HESSIAN, CHANGE, SCALED_CHANGE);
  const gain = 1 + dot(CHANGE, SCALED_CHANGE) / curvature;
  for (let i = 0; i < 6; i++) {
    for (let j = 0; j < 6; j++) {
      INVERSE_HESSIAN[6 * i + j] +=
        (gain * STEP[i] * STEP[j] - SCALED_CHANGE[i] * STEP[j] - STEP[i] * SCALED_CHANGE[j]) /
        curvature;
    }
  }
}

/** Shifts a pose and turns it about its own origin, by six distances on the fixed image's axes. */
export function movedBy(pose: Affine, by: Six, radiusMm: number): Affine {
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
    for (let axis = 3; axis < 6; axis++) gradient[axis] /= radiusMm;
    return { pose, score, gradient };
  };
  let current = visit(start);
  const firstScale = stepMm / Math.sqrt(dot(current.gradient, current.gradient));
  for (let at = 0; at < 36; at++) INVERSE_HESSIAN[at] = at % 7 === 0 ? firstScale : 0;
  let stepLimitMm = stepMm;
  for (let n = 1; n < maxEvaluations; n++) {
    multiply(INVERSE_HESSIAN, current.gradient, STEP);
    const wantedMm = Math.sqrt(dot(STEP, STEP));
    const lengthMm = Math.min(stepLimitMm, wantedMm);
    if (!(lengthMm > toleranceMm)) break;
    for (let axis = 0; axis < 6; axis++) STEP[axis] *= lengthMm / wantedMm;
    const next = visit(movedBy(current.pose, STEP, radiusMm));
    for (let axis = 0; axis < 6; axis++)
      CHANGE[axis] = current.gradient[axis] - next.gradient[axis];
    updateHessian();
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
