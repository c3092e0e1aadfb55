import { mat4 } from 'gl-matrix';
import type { Vec3 } from './vector';

/**
 * A 4 x 4 matrix acting on column vectors, named for both its frames (`imageToReference`). Stored
 * column by column, as in gl-matrix and Cornerstone; files hold rows, so use `fromRows`, `toRows`.
 */
export type Affine = readonly number[];

export const IDENTITY: Affine = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];

// gl-matrix's own matrices are single precision; plain arrays keep doubles. Filling with 0.5 makes
// V8 store doubles from the start, so it need not convert each new matrix.
const DOUBLES = IDENTITY.map(() => 0.5);
const blank = (): number[] => DOUBLES.slice();

export function fromRows(numbers: ArrayLike<number>): Affine {
  return mat4.transpose(blank(), numbers as number[]) as number[];
}

export function toRows(matrix: Affine): number[] {
  return mat4.transpose(blank(), matrix) as number[];
}

export function fromColumns(x: Vec3, y: Vec3, z: Vec3, origin: Vec3): Affine {
  // prettier-ignore
  return [x[0], x[1], x[2], 0, y[0], y[1], y[2], 0, z[0], z[1], z[2], 0, origin[0], origin[1], origin[2], 1];
}

/** Columns 0 to 2 are the steps along the source's axes; column 3 is its origin. */
export function column(matrix: Affine, index: number): Vec3 {
  return [matrix[4 * index], matrix[4 * index + 1], matrix[4 * index + 2]];
}

/** The product as written: `compose(bToC, aToB)` is `aToC`. */
export function compose(...matrices: Affine[]): Affine {
  return matrices.reduce((left, right) => mat4.multiply(blank(), left, right) as number[]);
}

/** Readers check their matrices first, so a singular one here is a fault of ours. */
export function invert(matrix: Affine): Affine {
  const inverse = mat4.invert(blank(), matrix);
  if (!inverse) throw new Error('A singular matrix cannot be inverted.');
  return inverse as number[];
}

function apply(m: Affine, v: Vec3, w: number): Vec3 {
  return [
    m[0] * v[0] + m[4] * v[1] + m[8] * v[2] + m[12] * w,
    m[1] * v[0] + m[5] * v[1] + m[9] * v[2] + m[13] * w,
    m[2] * v[0] + m[6] * v[1] + m[10] * v[2] + m[14] * w,
  ];
}

export function transformVector(matrix: Affine, vector: Vec3): Vec3 {
  return apply(matrix, vector, 0);
}

export function transformPoint(matrix: Affine, point: Vec3): Vec3 {
  return apply(matrix, point, 1);
}

export function translation(shift: Vec3): Affine {
  return mat4.fromTranslation(blank(), shift) as number[];
}

/** A right-handed turn about an axis through `centre`. */
export function rotation(axis: Vec3, angleDeg: number, centre: Vec3 = [0, 0, 0]): Affine {
  const turn = mat4.fromRotation(blank(), (angleDeg * Math.PI) / 180, axis) as number[] | null;
  const toOrigin = translation([-centre[0], -centre[1], -centre[2]]);
  return compose(translation(centre), turn ?? IDENTITY, toOrigin);
}

/**
 * An image's pose with the unit normal as its third column, which is undefined for a 2D image and
 * arbitrary in files. Its inverse then gives column, row and millimetres above the plane.
 */
export function withUnitNormal(imageToWorld: Affine): Affine {
  const m = imageToWorld;
  const x = m[1] * m[6] - m[2] * m[5];
  const y = m[2] * m[4] - m[0] * m[6];
  const z = m[0] * m[5] - m[1] * m[4];
  const by = 1 / Math.sqrt(x * x + y * y + z * z);
  // prettier-ignore
  return [m[0], m[1], m[2], 0, m[4], m[5], m[6], 0, x * by, y * by, z * by, 0, m[12], m[13], m[14], 1];
}
