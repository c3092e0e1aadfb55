import { CholeskyDecomposition, Matrix } from 'ml-matrix';

/** `terms` times the unknowns should equal `value`. */
export interface Equation {
  readonly terms: readonly number[];
  readonly value: number;
  readonly weight: number;
}

interface Solution {
  readonly unknowns: number[];
  /** For equations whose weights are 1 over their variances. */
  readonly covariance: Matrix;
}

/** `ridges` are added to the diagonal: each is 1 over the variance of a prior of 0 on its unknown. */
export function solveEquations(
  equations: readonly Equation[],
  ridges: readonly number[],
): Solution {
  const count = ridges.length;
  const normal = ridges.map(() => new Float64Array(count));
  const sums = new Array<number>(count).fill(0);
  for (const { terms, value, weight } of equations) {
    for (let i = 0; i < count; i++) {
      const weighted = weight * terms[i];
      sums[i] += weighted * value;
      for (let j = 0; j <= i; j++) normal[i][j] += weighted * terms[j];
    }
  }
  const matrix = new Matrix(
    ridges.map((ridge, i) =>
      ridges.map((_, j) =>
        i === j ? normal[i][i] * (1 + 1e-12) + ridge : i > j ? normal[i][j] : normal[j][i],
      ),
    ),
  );
  const covariance = new CholeskyDecomposition(matrix).solve(Matrix.eye(count));
  return { unknowns: covariance.mmul(Matrix.columnVector(sums)).to1DArray(), covariance };
}

/** The standard deviation of a point whose three coordinates have these terms. */
export function deviationOf(rows: readonly (readonly number[])[], covariance: Matrix): number {
  const terms = new Matrix(rows.map((row) => [...row]));
  return Math.sqrt(terms.mmul(covariance).mmul(terms.transpose()).trace());
}

/** Cauchy's weight, by which a residual of many times the typical one counts little. */
export const robustWeight = (residual: number, typicalResidual: number): number =>
  1 / (1 + (residual / (3 * typicalResidual)) ** 2);
