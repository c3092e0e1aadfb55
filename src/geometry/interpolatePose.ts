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

interface Parts {
  readonly turn: quat;
  readonly centreMm: Vec3;
  /** Pixel size and shear: what is left of the pose without its turn and centre. */
  readonly shape: Affine;
}

function split(pose: Affine, centre: Vec3): Parts {
  const x = normalize(column(pose, 0));
  const z = normalize(cross(x, column(pose, 1)));
  const centreMm = transformPoint(pose, centre);
  const rigid = fromColumns(x, cross(z, x), z, centreMm);
  const turn = quat.fromMat3([], mat3.fromMat4([], rigid));
  return { turn: quat.normalize(turn, turn), centreMm, shape: compose(invert(rigid), pose) };
}

/**
 * The pose a share `t` of the way from `a` to `b`. It turns about `centre` (a point in the poses'
 * source frame) by the shorter arc, while that point moves straight. Scale and shear stay out of
 * the turn.
 */
export function interpolatePose(a: Affine, b: Affine, t: number, centre: Vec3): Affine {
  const [from, to] = [split(a, centre), split(b, centre)];
  const turn = quat.slerp([], from.turn, to.turn, t);
  const centreMm = lerp(from.centreMm, to.centreMm, t);
  const rigid = mat4.fromRotationTranslation([...IDENTITY], quat.normalize(turn, turn), centreMm);
  const shape = from.shape.map((value, at) => value + (to.shape[at] - value) * t);
  return compose(rigid as number[], shape);
}

export function turnBetweenDeg(a: Affine, b: Affine): number {
  const cosine = Math.abs(quat.dot(split(a, [0, 0, 0]).turn, split(b, [0, 0, 0]).turn));
  return (Math.acos(Math.min(1, cosine)) * 360) / Math.PI;
}
