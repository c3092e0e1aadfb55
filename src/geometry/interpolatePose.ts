import { mat3, mat4, quat } from 'gl-matrix';
import {
  column,
  compose,
  fromColumns,
  IDENTITY,
  invert,
  transformPoint,
  type Affine,
} from './affine';
import { cross, lerp, normalize, type Vec3 } from './vector';

interface DecomposedPose {
  readonly turn: quat;
  readonly centreMm: Vec3;
  /** What is left of the pose without its rotation and translation. */
  readonly scaleAndShear: Affine;
}

function decompose(pose: Affine, centre: Vec3): DecomposedPose {
  const x = normalize(column(pose, 0));
  const z = normalize(cross(x, column(pose, 1)));
  const centreMm = transformPoint(pose, centre);
  const rigid = fromColumns(x, cross(z, x), z, centreMm);
  const turn = quat.fromMat3([], mat3.fromMat4([], rigid));
  return {
    turn: quat.normalize(turn, turn),
    centreMm,
    scaleAndShear: compose(invert(rigid), pose),
  };
}

/**
 * The pose a share `t` of the way from `a` to `b`. It turns about `centre` (a point in the poses'
 * source frame) by the shorter arc, while that point moves straight. Scale and shear stay out of
 * the turn.
 */
export function interpolatePose(a: Affine, b: Affine, t: number, centre: Vec3): Affine {
  const [from, to] = [decompose(a, centre), decompose(b, centre)];
  const turn = quat.slerp([], from.turn, to.turn, t);
  const centreMm = lerp(from.centreMm, to.centreMm, t);
  const rigid = mat4.fromRotationTranslation([...IDENTITY], quat.normalize(turn, turn), centreMm);
  const scaleAndShear = from.scaleAndShear.map(
    (value, at) => value + (to.scaleAndShear[at] - value) * t,
  );
  return compose(rigid as number[], scaleAndShear);
}

export function turnBetweenDeg(a: Affine, b: Affine): number {
  const cosine = Math.abs(quat.dot(decompose(a, [0, 0, 0]).turn, decompose(b, [0, 0, 0]).turn));
  return (Math.acos(Math.min(1, cosine)) * 360) / Math.PI;
}
