// How a frame's tissue may be displaced in its plane: a shift, a roll, and a squeeze that varies with depth.
import { inverse, Matrix } from 'ml-matrix';
import { median } from '../common/statistics';

/** Millimetres for each term: across, roll, then down as a cubic in depth. */
export type Motion = readonly number[];

/** From the middle of the image, in units of half its depth. */
export type NormalisedPoint = readonly [across: number, down: number];

/**
 * The displacement at a point for one millimetre of each term. The depth terms are Legendre
 * polynomials.
 */
export function termsAt([x, y]: NormalisedPoint): [across: number[], down: number[]] {
  return [
    [1, -y, 0, 0, 0, 0],
    [0, x, 1, y, 1.5 * y * y - 0.5, (2.5 * y * y - 1.5) * y],
  ];
}

/** The terms that a matrix can express come first. */
export const AFFINE_TERMS = 4;

/** The prior standard deviation of each term from one frame to the next. */
const PRIOR_SD_MM = [2, 0.3, 2, 0.3, 0.15, 0.1];
/** A floor on the estimated noise of the matches. */
const MIN_NOISE_MM = 0.003;

interface Observation {
  /** One row of `termsAt`. */
  readonly terms: readonly number[];
  readonly mm: number;
  readonly weight: number;
}

export interface MotionFit {
  readonly motion: Motion;
  /** Of each term, from how far the observations disagree. */
  readonly variancesMm2: readonly number[];
}

export const dotTerms = (a: readonly number[], b: readonly number[]): number =>
  a.reduce((sum, value, n) => sum + value * b[n], 0);

/** Weighted least squares, in which blocks that disagree with the rest count less. */
export function fitMotion(observations: readonly Observation[]): MotionFit {
  const meanWeight =
    observations.reduce((sum, { weight }) => sum + weight, 0) / observations.length;
  const given = observations.map(({ weight }) => weight / meanWeight);
  const dofCorrection = Math.sqrt(
    observations.length / Math.max(1, observations.length - PRIOR_SD_MM.length),
  );
  let [weights, noiseMm] = [given, 0.3];
  let fit: MotionFit = { motion: [], variancesMm2: [] };
  for (let pass = 0; pass < 4; pass++) {
    const normal = PRIOR_SD_MM.map((priorMm, i) =>
      PRIOR_SD_MM.map((_, j) => (i === j ? (noiseMm / priorMm) ** 2 : 0)),
    );
    const sums = PRIOR_SD_MM.map(() => 0);
    observations.forEach(({ terms, mm }, n) => {
      for (let i = 0; i < terms.length; i++) {
        sums[i] += weights[n] * terms[i] * mm;
        for (let j = 0; j < terms.length; j++) normal[i][j] += weights[n] * terms[i] * terms[j];
      }
    });
    const covariance = inverse(new Matrix(normal)).to2DArray();
    const motion = covariance.map((row) => dotTerms(row, sums));
    const residualsMm = observations.map(
      ({ terms, mm }, n) => Math.abs(mm - dotTerms(terms, motion)) * Math.sqrt(given[n]),
    );
    noiseMm = Math.max(MIN_NOISE_MM, 1.48 * dofCorrection * median(residualsMm));
    weights = given.map((weight, n) => weight / (1 + (residualsMm[n] / (2.5 * noiseMm)) ** 2));
    fit = { motion, variancesMm2: covariance.map((row, i) => row[i] * noiseMm ** 2) };
  }
  return fit;
}
