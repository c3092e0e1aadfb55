// Yu's plane test. A sensor slid over a plane stays in it and turns only about its normal, so all
// else is the tracker's error.
import { Matrix, solve } from 'ml-matrix';
import { InputError } from '../common/errors';
import { column, invert, transformVector, type Affine } from '../geometry/affine';
import { principalAxes } from '../geometry/moments';
import { centroid, isRigid } from '../geometry/rigid';
import { cross, dot, normalize, subtract, type Vec3 } from '../geometry/vector';

export interface PlaneSample {
  /** Within the plane, from the samples' middle. */
  readonly atMm: readonly [number, number];
  readonly residualMm: number;
  /** About two axes of the sensor that lie in the plane. */
  readonly tiltDeg: readonly [number, number];
}

/** Over three axes, assuming that the axes which this plane cannot test have the same error. */
export interface MeanSquares {
  readonly positionMm2: number;
  readonly angleDeg2: number;
}

export interface PlaneErrors extends MeanSquares {
  readonly normal: Vec3;
  readonly samples: readonly PlaneSample[];
  /** The RMS of the smooth part of the residuals: a bend in the field or the board, not noise. */
  readonly bendMm: number;
}

const MIN_SAMPLES = 50;
/** A standard deviation. Less leaves the normal too uncertain. */
const MIN_SPREAD_MM = 10;
const DEGREES = 180 / Math.PI;

const meanSquare = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value * value, 0) / values.length;

/**
 * The normal's tilt as the sensor sees it. Angles to a sensor axis would read too low where that
 * axis is near the normal.
 */
function tiltsDeg(sensorToTracker: readonly Affine[], normal: Vec3): [number, number][] {
  const inSensor = sensorToTracker.map((pose) => transformVector(invert(pose), normal));
  const up = normalize(centroid(inSensor));
  const first = normalize(cross(up, Math.abs(up[0]) < 0.7 ? [1, 0, 0] : [0, 1, 0]));
  const second = cross(up, first);
  return inSensor.map((seen) => [
    DEGREES * Math.atan2(dot(seen, first), dot(seen, up)),
    DEGREES * Math.atan2(dot(seen, second), dot(seen, up)),
  ]);
}

function bendOf(samples: readonly PlaneSample[], spreadsMm: Vec3): number {
  const cubics = new Matrix(
    samples.map(({ atMm }) => {
      const [u, v] = [atMm[0] / spreadsMm[0], atMm[1] / spreadsMm[1]];
      return [1, u, v, u * u, u * v, v * v, u ** 3, u * u * v, u * v * v, v ** 3];
    }),
  );
  const residuals = Matrix.columnVector(samples.map(({ residualMm }) => residualMm));
  return Math.sqrt(meanSquare(cubics.mmul(solve(cubics, residuals, true)).to1DArray()));
}

function checkCoverage([longMm, wideMm]: Vec3): void {
  if (wideMm >= MIN_SPREAD_MM) return;
  throw new InputError(
    longMm < 1
      ? 'The sensor hardly moves. If the positions are in metres, convert them to millimetres.'
      : 'The positions lie near a line, which fixes no plane. Slide the sensor over at least 10 by 10 cm.',
  );
}

export function testPlane(sensorToTracker: readonly Affine[]): PlaneErrors {
  if (sensorToTracker.length < MIN_SAMPLES) {
    throw new InputError(
      `It has only ${sensorToTracker.length} valid poses. Record at least ${MIN_SAMPLES}, and better a thousand.`,
    );
  }
  if (!sensorToTracker.every(isRigid)) {
    throw new InputError(
      "Its matrices scale or mirror. Export the sensor's own poses, with no calibration.",
    );
  }
  const positions = sensorToTracker.map((pose) => column(pose, 3));
  const { centre, axes, spreads } = principalAxes(positions);
  checkCoverage(spreads);
  const normal = axes[2];
  const tilts = tiltsDeg(sensorToTracker, normal);
  const samples = positions.map((position, at): PlaneSample => {
    const [u, v, residualMm] = axes.map((axis) => dot(subtract(position, centre), axis));
    return { atMm: [u, v], residualMm, tiltDeg: tilts[at] };
  });
  return {
    normal,
    samples,
    positionMm2: 3 * meanSquare(samples.map(({ residualMm }) => residualMm)),
    angleDeg2: 3 * meanSquare(tilts.flat()),
    bendMm: bendOf(samples, spreads),
  };
}

/** True if some three of the planes stand at about right angles to each other. */
export function spanAllDirections(normals: readonly Vec3[]): boolean {
  const pairs = normals.flatMap((a) => normals.map((b) => cross(a, b)));
  return pairs.some((pair) => normals.some((c) => dot(pair, c) > 0.85));
}
