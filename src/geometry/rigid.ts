import { clamp } from '../common/statistics';
import { column, transformPoint, transformVector, type Affine } from './affine';
import { add, cross, distance, dot, length, scale, type Vec3 } from './vector';

const DEGREES = 180 / Math.PI;

/**
 * A turn about an axis through `centre`, then a shift. The direction of `turnDeg` is the axis and
 * its length the angle. Written out, since a search calls it for every pose that it tries.
 */
export function rigidMotion(shiftMm: Vec3, turnDeg: Vec3, centre: Vec3): Affine {
  const angle = length(turnDeg);
  const [x, y, z] = angle > 0 ? scale(turnDeg, 1 / angle) : turnDeg;
  const [sin, cos] = [Math.sin(angle / DEGREES), Math.cos(angle / DEGREES)];
  const t = 1 - cos;
  // prettier-ignore
  const m = [
    t * x * x + cos, t * x * y + sin * z, t * x * z - sin * y, 0,
    t * x * y - sin * z, t * y * y + cos, t * y * z + sin * x, 0,
    t * x * z + sin * y, t * y * z - sin * x, t * z * z + cos, 0,
    0, 0, 0, 1,
  ];
  const turned = transformVector(m, centre);
  for (let axis = 0; axis < 3; axis++) m[12 + axis] = centre[axis] - turned[axis] + shiftMm[axis];
  return m;
}

/** The angle of a rigid transform's rotation. */
export function turnDegOf(rigid: Affine): number {
  return DEGREES * Math.acos(clamp((rigid[0] + rigid[5] + rigid[10] - 1) / 2, -1, 1));
}

/** Allows for a matrix written with four decimals. */
const RIGID_TOLERANCE = 1e-3;

/** True for a rotation and a shift, with no scale, shear or reflection. */
export function isRigid(matrix: Affine): boolean {
  const [x, y, z] = [0, 1, 2].map((index) => column(matrix, index));
  const deviations = [length(x) - 1, length(y) - 1, dot(x, y), distance(cross(x, y), z)];
  deviations.push(matrix[3], matrix[7], matrix[11], matrix[15] - 1);
  return matrix.every(Number.isFinite) && deviations.every((by) => Math.abs(by) < RIGID_TOLERANCE);
}

export function centroid(points: readonly Vec3[]): Vec3 {
  return scale(points.reduce(add), 1 / points.length);
}

/** How far apart two transforms put the same points, as a root mean square. */
export function separationMm(a: Affine, b: Affine, points: readonly Vec3[]): number {
  const difference = a.map((value, at) => value - b[at]);
  const squares = points.reduce((sum, p) => sum + length(transformPoint(difference, p)) ** 2, 0);
  return Math.sqrt(squares / points.length);
}
