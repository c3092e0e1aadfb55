// A star-shaped border: each ray from its centre crosses it once.
import { Matrix, solve } from 'ml-matrix';
import { column, invert, transformPoint, transformVector } from '../../geometry/affine';
import { axisAlignedGrid, finestSpacingMm, type Grid, type Volume } from '../../geometry/grid';
import {
  add,
  distance,
  dot,
  length,
  perAxis,
  scale,
  subtract,
  type Vec3,
} from '../../geometry/vector';
import { gridAround } from '../../image/resample';
import { fineRays, interpolateRays, type Rays } from './rays';

export interface StarBorder {
  readonly centreMm: Vec3;
  /** One for each ray. */
  readonly radiiMm: Float64Array;
}

/** A border as it was found in an image. */
export interface FoundBorder extends StarBorder {
  /** For each ray, about the mean error to expect, as a share of its radius. */
  readonly spreads: Float64Array;
}

export const volumeMm3Of = (radiiMm: Float64Array): number =>
  ((4 / 3) * Math.PI * radiiMm.reduce((sum, radius) => sum + radius ** 3, 0)) / radiiMm.length;

/** The radius of a ball of the same volume. */
export const meanRadiusMm = (radiiMm: Float64Array): number =>
  Math.cbrt((3 * volumeMm3Of(radiiMm)) / (4 * Math.PI));

export const pointsOf = ({ directions }: Rays, { centreMm, radiiMm }: StarBorder): Vec3[] =>
  directions.map((direction, ray) => add(centreMm, scale(direction, radiiMm[ray])));

export function centroidOf({ directions }: Rays, { centreMm, radiiMm }: StarBorder): Vec3 {
  const cubes = radiiMm.reduce((sum, radius) => sum + radius ** 3, 0);
  const moment = (axis: number): number =>
    radiiMm.reduce((sum, radius, ray) => sum + 0.75 * radius ** 4 * directions[ray][axis], 0);
  return add(centreMm, scale(perAxis(moment), 1 / cubes));
}

const quadraticTerms = ([x, y, z]: Vec3): number[] => [x * x, y * y, z * z, x * y, x * z, y * z];

/** The ellipsoid about `centreMm` that lies nearest to weighted points, on the fine rays. */
export function fitEllipsoid(
  pointsMm: readonly Vec3[],
  weights: ArrayLike<number>,
  centreMm: Vec3,
): StarBorder {
  const offsets = pointsMm.map((point) => subtract(point, centreMm));
  const terms = solve(
    new Matrix(offsets.map((offset, n) => quadraticTerms(offset).map((t) => t * weights[n]))),
    Matrix.columnVector(Array.from(weights)),
  ).to1DArray();
  const farthestMm = Math.max(...offsets.map(length));
  const radiiMm = Float64Array.from(fineRays().directions, (direction) => {
    const quadratic = quadraticTerms(direction).reduce((sum, term, n) => sum + term * terms[n], 0);
    return 1 / Math.sqrt(Math.max(quadratic, farthestMm ** -2));
  });
  return { centreMm, radiiMm };
}

/** How far a point lies outside a border, along its ray. */
export const outsideMm = ({ centreMm, radiiMm }: StarBorder, pointMm: Vec3): number =>
  distance(pointMm, centreMm) - interpolateRays(radiiMm)(...subtract(pointMm, centreMm));

/** A border point deforms the border over about this angle. */
const BEND_RADIANS = 0.25;

/** 1 on the ray toward a point, and falling to 0 around it. */
function nearnessTo(pointMm: Vec3, centreMm: Vec3, radians = BEND_RADIANS): Float64Array {
  const offset = subtract(pointMm, centreMm);
  return Float64Array.from(fineRays().directions, (direction) =>
    Math.exp((dot(direction, offset) / length(offset) - 1) / radians ** 2),
  );
}

/** The border bent smoothly to pass through points, by radial basis functions on its log radius. */
export function bendThrough(
  star: StarBorder,
  pointsMm: readonly Vec3[],
  radians = BEND_RADIANS,
): StarBorder {
  if (pointsMm.length === 0) return star;
  const { centreMm } = star;
  const offsets = pointsMm.map((point) => subtract(point, centreMm));
  const atPoints = (values: Float64Array): number[] => {
    const valueAt = interpolateRays(values);
    return offsets.map((offset) => valueAt(...offset));
  };
  const bumps = pointsMm.map((point) => nearnessTo(point, centreMm, radians));
  // Ridge regularisation keeps two points in nearly one direction from making the border oscillate.
  const system = new Matrix(bumps.map(atPoints))
    .transpose()
    .add(Matrix.eye(bumps.length).mul(0.03));
  let { radiiMm } = star;
  for (let pass = 0; pass < 3; pass++) {
    const residuals = atPoints(radiiMm).map((radiusMm, n) =>
      Math.log(length(offsets[n]) / radiusMm),
    );
    const heights = solve(system, Matrix.columnVector(residuals)).to1DArray();
    radiiMm = radiiMm.map(
      (radiusMm, ray) =>
        radiusMm * Math.exp(bumps.reduce((sum, bump, n) => sum + heights[n] * bump[ray], 0)),
    );
  }
  return { centreMm, radiiMm };
}

/** The voxels of `lattice` inside a border, on a box of it. */
export function maskOfStar(star: StarBorder, lattice: Grid): Volume {
  const points = pointsOf(fineRays(), star);
  const [low, high] = [Math.min, Math.max].map((pick) =>
    perAxis((axis) => pick(...points.map((point) => point[axis]))),
  );
  const sizeMm = perAxis((axis) => 1.04 * (high[axis] - low[axis]));
  const grid = gridAround(axisAlignedGrid([1, 1, 1], scale(add(low, high), 0.5), sizeMm), lattice);
  const [width, height, depth] = grid.size;
  const voxels = new Uint8Array(width * height * depth);
  const radiusAt = interpolateRays(star.radiiMm);
  const [dx, dy, dz] = column(grid.indexToWorld, 0);
  // Voxels near one that is far from the border share its label and are not tested. This bounds the
  // border's slope.
  const skipPerMm = 1 / (4 * Math.hypot(dx, dy, dz));
  const innerMm = Math.min(...star.radiiMm);
  for (let k = 0, row = 0; k < depth; k++) {
    for (let j = 0; j < height; j++, row += width) {
      const [x0, y0, z0] = subtract(transformPoint(grid.indexToWorld, [0, j, k]), star.centreMm);
      for (let i = 0; i < width;) {
        const x = x0 + i * dx;
        const y = y0 + i * dy;
        const z = z0 + i * dz;
        const awayMm = Math.sqrt(x * x + y * y + z * z);
        const depthMm =
          awayMm < 0.8 * innerMm ? 3 * (innerMm - awayMm) : radiusAt(x, y, z) - awayMm;
        const end = Math.min(width, i + 1 + Math.floor(Math.abs(depthMm) * skipPerMm));
        if (depthMm > 0) for (; i < end; i++) voxels[row + i] = 1;
        i = end;
      }
    }
  }
  return { grid, voxels };
}

/**
 * A mask as a star-shaped border about its centroid. Each radius is the length of the ray inside the
 * mask.
 */
export function starOfMask({ grid, voxels }: Volume): StarBorder {
  const [width, height, depth] = grid.size;
  const sums = [0, 0, 0, 0];
  for (let z = 0, at = 0; z < depth; z++) {
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++, at++) {
        if (!voxels[at]) continue;
        sums[0] += x;
        sums[1] += y;
        sums[2] += z;
        sums[3]++;
      }
    }
  }
  const centre = perAxis((axis) => sums[axis] / sums[3]);
  const toIndex = invert(grid.indexToWorld);
  const stepMm = finestSpacingMm(grid) / 2;
  const radiiMm = Float64Array.from(fineRays().cones, (cone) => {
    let inside = 0;
    for (const direction of cone) {
      const [dx, dy, dz] = transformVector(toIndex, scale(direction, stepMm));
      for (let n = 0.5; ; n++) {
        const x = Math.round(centre[0] + n * dx);
        const y = Math.round(centre[1] + n * dy);
        const z = Math.round(centre[2] + n * dz);
        if (x < 0 || y < 0 || z < 0 || x >= width || y >= height || z >= depth) break;
        inside += voxels[x + width * (y + height * z)];
      }
    }
    return Math.max(1, inside / cone.length) * stepMm;
  });
  return { centreMm: transformPoint(grid.indexToWorld, centre), radiiMm };
}

/** For each ray, the greatest nearness to any of the points. */
export function nearnessToAny(
  star: StarBorder,
  pointsMm: readonly Vec3[],
  radians?: number,
): Float64Array {
  const each = pointsMm.map((point) => nearnessTo(point, star.centreMm, radians));
  return star.radiiMm.map((_, ray) => Math.max(0, ...each.map((nearness) => nearness[ray])));
}
