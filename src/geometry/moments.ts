import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { cross, perAxis, type Vec3 } from './vector';

export interface PrincipalAxes {
  readonly centre: Vec3;
  /** Right-handed unit vectors, the longest axis first. */
  readonly axes: readonly [Vec3, Vec3, Vec3];
  /** The standard deviation along each. */
  readonly spreads: Vec3;
}

export function principalAxes(points: readonly Vec3[]): PrincipalAxes {
  const meanOf = (value: (point: Vec3) => number): number =>
    points.reduce((sum, point) => sum + value(point), 0) / points.length;
  const centre = perAxis((axis) => meanOf((point) => point[axis]));
  const covariance = [0, 1, 2].map((i) =>
    [0, 1, 2].map((j) => meanOf((point) => (point[i] - centre[i]) * (point[j] - centre[j]))),
  );
  // The eigenvalues of a symmetric matrix come in rising order.
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    new Matrix(covariance),
    { assumeSymmetric: true },
  );
  const [long, middle] = [2, 1].map((index) => perAxis((row) => eigenvectorMatrix.get(row, index)));
  const spreads = perAxis((axis) => Math.sqrt(Math.max(0, realEigenvalues[2 - axis])));
  return { centre, axes: [long, middle, cross(long, middle)], spreads };
}
