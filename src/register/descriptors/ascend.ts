import { column, compose, type Affine } from '../../geometry/affine';
import { rigidMotion } from '../../geometry/rigid';
import type { Candidate } from '../optimise';
import type { Correlation, Slope } from './match';

export interface AscentSettings {
  /** The distance from the ultrasound's middle at which a turn is weighed against a shift. */
  readonly radiusMm: number;
  /** The longest step. */
  readonly stepMm: number;
  readonly toleranceMm: number;
  readonly mostEvaluations: number;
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
export function ascend(
  slopeAt: (pose: Affine) => Slope,
  start: Affine,
  { radiusMm, stepMm, toleranceMm, mostEvaluations }: AscentSettings,
): Candidate {
  const visit = (pose: Affine): Slope & { pose: Affine } => {
    const { score, gradient } = slopeAt(pose);
    return { pose, score, gradient: gradient.map((by, axis) => (axis < 3 ? by : by / radiusMm)) };
  };
  let here = visit(start);
  const firstScale = stepMm / Math.sqrt(dot(here.gradient, here.gradient));
  let inverse = AXES.map((i) => AXES.map((j) => (i === j ? firstScale : 0)));
  let reachMm = stepMm;
  for (let n = 1; n < mostEvaluations; n++) {
    const direction = inverse.map((row) => dot(row, here.gradient));
    const wantedMm = Math.sqrt(dot(direction, direction));
    const lengthMm = Math.min(reachMm, wantedMm);
    if (!(lengthMm > toleranceMm)) break;
    const step = direction.map((mm) => (mm * lengthMm) / wantedMm);
    const next = visit(movedBy(here.pose, step, radiusMm));
    const change = here.gradient.map((by, axis) => by - next.gradient[axis]);
    const curvature = dot(step, change);
    if (curvature > 0) {
      const pull = inverse.map((row) => dot(row, change));
      const gain = 1 + dot(change, pull) / curvature;
      inverse = inverse.map((row, i) =>
        row.map(
          (value, j) =>
            value + (gain * step[i] * step[j] - pull[i] * step[j] - step[i] * pull[j]) / curvature,
        ),
      );
    }
    reachMm = next.score > here.score ? Math.min(stepMm, 2 * reachMm) : lengthMm / 2;
    if (next.score > here.score) here = next;
  }
  return { pose: here.pose, score: here.score };
}

/** The same, with the score taken afresh at the end, so that runs from different starts compare fairly. */
export function ascendFrom(
  around: Correlation['around'],
  start: Affine,
  settings: AscentSettings,
): Candidate {
  const { pose } = ascend(around(start), start, settings);
  return { pose, score: around(pose)(pose).score };
}
