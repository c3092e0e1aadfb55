import { mat4 } from 'gl-matrix';
import { cross, normalize, type Vec3 } from './vector';

/**
 * A 4 x 4 matrix acting on column vectors, named for both its frames (`imageToReference`). Stored
 * column by column, as in gl-matrix and Cornerstone; files hold rows, so use `fromRows`, `toRows`.
 */
export type Affine = readonly number[];

export const IDENTITY: Affine = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];

// gl-matrix's own matrices are single precision; plain arrays keep doubles.
const blank = (): number[] => [...IDENTITY];

export function fromRows(numbers: ArrayLike<number>): Affine {
  return mat4.transpose(blank(), Array.from(numbers)) as number[];
}

export function toRows(matrix: Affine): number[] {
  return mat4.transpose(blank(), matrix) as number[];
}

export function fromColumns(x: Vec3, y: Vec3, z: Vec3, origin: Vec3): Affine {
  return [...x, 0, ...y, 0, ...z, 0, ...origin, 1];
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

export function transformVector(m: Affine, [x, y, z]: Vec3): Vec3 {
  return [
    m[0] * x + m[4] * y + m[8] * z,
    m[1] * x + m[5] * y + m[9] * z,
    m[2] * x + m[6] * y + m[10] * z,
  ];
}

export function transformPoint(m: Affine, point: Vec3): Vec3 {
  const [x, y, z] = transformVector(m, point);
  return [x + m[12], y + m[13], z + m[14]];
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
 * An image's pose with the unit normal as its third column, which a 2D image leaves free and files
 * fill with anything. Its inverse then gives column, row and millimetres above the plane.
 */
export function withUnitNormal(imageToWorld: Affine): Affine {
  const [right, down] = [column(imageToWorld, 0), column(imageToWorld, 1)];
  return fromColumns(right, down, normalize(cross(right, down)), column(imageToWorld, 3));
}
