import { median } from '../common/statistics';
import { spanAllDirections, type PlaneErrors } from './planeTest';
import { scoreOf, type TrackerProfile } from './profile';

export interface NamedPlane extends PlaneErrors {
  readonly name: string;
}

export interface TrackerCheck {
  readonly positionRmsMm: number;
  readonly angleRmsDeg: number;
  /** True if any one plane scores over 1. */
  readonly interference: boolean;
  readonly planes: readonly (NamedPlane & { readonly score: number })[];
  readonly profile: TrackerProfile;
  readonly warnings: readonly string[];
}

/** A bend is reported if it is this large, and larger than noise could make it. */
const NOTABLE_BEND_MM = 0.15;
const NOISE_TERMS = 25;
/** Times the median residual: seven standard deviations of normal noise. */
const OUTLIER_RATIO = 10;

function warningsOf({ name, samples, bendMm, positionMm2 }: NamedPlane): string[] {
  const sizesMm = samples.map(({ residualMm }) => Math.abs(residualMm));
  const farMm = Math.max(1, OUTLIER_RATIO * median(sizesMm));
  const outliers = sizesMm.filter((sizeMm) => sizeMm > farMm).length;
  if (outliers > 0) {
    return [
      `${name}: ${outliers} of ${samples.length} positions lie far off the plane, and are counted. If the sensor was lifted, record again.`,
    ];
  }
  const chanceMm = Math.sqrt((NOISE_TERMS * positionMm2) / 3 / samples.length);
  return bendMm > Math.max(NOTABLE_BEND_MM, chanceMm)
    ? [
        `${name}: The plane is bent by ${bendMm.toFixed(2)} mm RMS. Either the board is not flat or the field is distorted.`,
      ]
    : [];
}

export function checkTracker(planes: readonly NamedPlane[], profile: TrackerProfile): TrackerCheck {
  const rootMean = (values: number[]): number =>
    Math.sqrt(values.reduce((sum, value) => sum + value) / values.length);
  const scored = planes.map((plane) => ({ ...plane, score: scoreOf(plane, profile) }));
  const warnings = planes.flatMap(warningsOf);
  if (!spanAllDirections(planes.map(({ normal }) => normal))) {
    warnings.push(
      'These are not three planes at right angles, so errors in some direction go unseen and are taken to be like the others.',
    );
  }
  return {
    positionRmsMm: rootMean(planes.map(({ positionMm2 }) => positionMm2)),
    angleRmsDeg: rootMean(planes.map(({ angleDeg2 }) => angleDeg2)),
    interference: scored.some(({ score }) => !(score <= 1)),
    planes: scored,
    profile,
    warnings,
  };
}

export const describeVerdict = ({ interference }: TrackerCheck): string =>
  interference
    ? 'Interference: the errors are over the limit. Move metal and electronics away, and check again.'
    : 'No interference found.';
