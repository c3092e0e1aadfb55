// How well the ultrasound matches the fixed image over one structure.
import { compose, invert, type Affine } from '../../geometry/affine';
import type { Vec3 } from '../../geometry/vector';
import type { Field } from '../field';

/** A point of the structure in the fixed image, and what that image shows there. */
export interface TargetPoint {
  readonly pointMm: Vec3;
  readonly features: readonly number[];
  /** It lies well inside, where nothing of the surroundings is blurred in. */
  readonly isCore: boolean;
}

/** Trilinear at each point; NaN where any neighbour has no data. */
export function sampleField(
  { grid, voxels }: Field,
  toWorld: Affine,
  pointsMm: Float32Array,
  values: Float32Array,
): Float32Array {
  const m = compose(invert(grid.indexToWorld), toWorld);
  const [width, height, depth] = grid.size;
  const slice = width * height;
  for (let n = 0; n < values.length; n++) {
    const px = pointsMm[3 * n];
    const py = pointsMm[3 * n + 1];
    const pz = pointsMm[3 * n + 2];
    const x = m[0] * px + m[4] * py + m[8] * pz + m[12];
    const y = m[1] * px + m[5] * py + m[9] * pz + m[13];
    const z = m[2] * px + m[6] * py + m[10] * pz + m[14];
    if (!(x >= 0 && y >= 0 && z >= 0 && x < width - 1 && y < height - 1 && z < depth - 1)) {
      values[n] = NaN;
      continue;
    }
    const u = x - (x | 0);
    const v = y - (y | 0);
    const near = (x | 0) + width * (y | 0) + slice * (z | 0);
    const far = near + slice;
    const a = voxels[near] + u * (voxels[near + 1] - voxels[near]);
    const b = voxels[near + width] + u * (voxels[near + width + 1] - voxels[near + width]);
    const c = voxels[far] + u * (voxels[far + 1] - voxels[far]);
    const d = voxels[far + width] + u * (voxels[far + width + 1] - voxels[far + width]);
    const front = a + v * (b - a);
    values[n] = front + (z - (z | 0)) * (c + v * (d - c) - front);
  }
  return values;
}

function dotOf(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let n = 0; n < a.length; n++) sum += a[n] * b[n];
  return sum;
}

/** Gram and Schmidt's method. A column that adds nothing becomes 0. */
function orthonormal(columns: Float32Array[]): Float32Array[] {
  columns.forEach((column, at) => {
    const before = dotOf(column, column);
    for (const earlier of columns.slice(0, at)) {
      const along = dotOf(column, earlier);
      for (let n = 0; n < column.length; n++) column[n] -= along * earlier[n];
    }
    const squares = dotOf(column, column);
    const by = squares > 1e-9 * before ? 1 / Math.sqrt(squares) : 0;
    for (let n = 0; n < column.length; n++) column[n] *= by;
  });
  return columns;
}

/** A constant and a slope along each axis, which take up differences of gain. */
const TRENDS = 4;

export const packPoints = (points: readonly Pick<TargetPoint, 'pointMm'>[]): Float32Array =>
  Float32Array.from(points.flatMap(({ pointMm }) => pointMm));

/**
 * The correlation of the ultrasound with the points' features, as a function of the pose from the
 * fixed image to the ultrasound. With one feature it has a sign, as between two ultrasounds.
 */
function createCorrelation(
  moving: Field,
  points: readonly TargetPoint[],
): (fixedToUs: Affine) => number {
  const pointsMm = packPoints(points);
  const rows = points.map(({ pointMm, features }) => [
    1,
    ...pointMm.map((mm, axis) => mm - points[0].pointMm[axis]),
    ...features,
  ]);
  const columns = orthonormal(rows[0].map((_, n) => Float32Array.from(rows, (row) => row[n])));
  const values = new Float32Array(points.length);
  return (fixedToUs) => {
    sampleField(moving, fixedToUs, pointsMm, values);
    let [sum, known] = [0, 0];
    for (let n = 0; n < values.length; n++) {
      if (Number.isNaN(values[n])) continue;
      sum += values[n];
      known++;
    }
    // A point off the ultrasound then speaks neither for nor against.
    for (let n = 0; n < values.length; n++) values[n] = values[n] - sum / known || 0;
    const parts = columns.map((column) => dotOf(column, values));
    const spread = Math.sqrt(dotOf(values, values) - Math.hypot(...parts.slice(0, TRENDS)) ** 2);
    const explained =
      parts.length === TRENDS + 1 ? parts[TRENDS] : Math.hypot(...parts.slice(TRENDS));
    return explained / spread || 0;
  };
}

const MIN_CORE_POINTS = 100;

/** Speckle alone reaches this at the best of many poses. */
const CHANCE_CORRELATION = 0.5;
const CLEAR_CORRELATION = 0.8;

/** As in a cyst: the border matches clearly, and the inside no better than by chance. */
export function hasEvenCore(moving: Field, points: readonly TargetPoint[], pose: Affine): boolean {
  const core = points.filter(({ isCore }) => isCore);
  return (
    core.length >= MIN_CORE_POINTS &&
    createCorrelation(moving, core)(pose) < CHANCE_CORRELATION &&
    createCorrelation(moving, points)(pose) > CLEAR_CORRELATION
  );
}

/**
 * One bright edge of the surroundings could hold the whole structure back, so the core has a vote of
 * its own. A core that is not heard counts as no match, so that its speckle moves nothing.
 */
export function createTargetScore(
  moving: Field,
  points: readonly TargetPoint[],
  isCoreHeard: boolean,
): (fixedToUs: Affine) => number {
  const core = points.filter(({ isCore }) => isCore);
  const ofAll = createCorrelation(moving, points);
  if (!isCoreHeard) return (fixedToUs) => ofAll(fixedToUs) / 2;
  if (core.length < MIN_CORE_POINTS) return ofAll;
  const ofCore = createCorrelation(moving, core);
  return (fixedToUs) => (ofAll(fixedToUs) + ofCore(fixedToUs)) / 2;
}
