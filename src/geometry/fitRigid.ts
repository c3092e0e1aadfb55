import { determinant, Matrix, SingularValueDecomposition } from 'ml-matrix';
import { fromColumns, transformVector, type Affine } from './affine';
import { centroid } from './rigid';
import { perAxis, subtract, type Vec3 } from './vector';

function centred(points: readonly Vec3[]): Matrix {
  const centre = centroid(points);
  return new Matrix(points.map((point) => [...subtract(point, centre)]));
}

/** The standard deviations of three or more points along their principal axes, largest first. */
export function spreadsMm(points: readonly Vec3[]): Vec3 {
  const { diagonal } = new SingularValueDecomposition(centred(points));
  return perAxis((axis) => diagonal[axis] / Math.sqrt(points.length));
}

/** The rigid transform that takes `from` nearest to `to`, by least squares. It never reflects. */
export function fitRigid(from: readonly Vec3[], to: readonly Vec3[]): Affine {
  const svd = new SingularValueDecomposition(centred(to).transpose().mmul(centred(from)));
  const [u, vT] = [svd.leftSingularVectors, svd.rightSingularVectors.transpose()];
  const turn = u.mmul(Matrix.diag([1, 1, Math.sign(determinant(u.mmul(vT)))])).mmul(vT);
  const [x, y, z] = [0, 1, 2].map((index) => perAxis((row) => turn.get(row, index)));
  const turned = transformVector(fromColumns(x, y, z, [0, 0, 0]), centroid(from));
  return fromColumns(x, y, z, subtract(centroid(to), turned));
}
