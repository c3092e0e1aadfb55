// A sweep whose poses can be recomputed for any calibration and lag.
import { clamp } from '../../common/statistics';
import {
  compose,
  fromColumns,
  invert,
  transformPoint,
  transformVector,
  withUnitNormal,
  type Affine,
} from '../../geometry/affine';
import { cross, perAxis, scale, subtract, type Vec3 } from '../../geometry/vector';
import { cellsWithin, shrinkFrame } from '../../sweep/cells';
import { maskBounds } from '../../sweep/footprint';
import { posesAt } from '../../sweep/poseStream';
import { isTracked, type Sweep } from '../../sweep/sweep';
import { AXES } from '../axes';
import { pixelMmOf } from '../result';
import type { DownsampledSweep } from './volume';

export interface Estimate {
  /** With a unit normal. */
  readonly imageToProbe: Affine;
  /** Beyond the lag that the sweeps were read with. */
  readonly lagS: number;
}

/** How a point moves in the reference with each unknown: a shift and a turn of the image on the probe, then the lag. */
type Sensitivity = readonly Vec3[];

export interface PlacedSweep extends DownsampledSweep {
  readonly probeToReference: readonly Affine[];
  sensitivityAt(positionMm: Vec3): Sensitivity;
}

/** The probe's speed is taken over this time each way, which evens out the tracker's jitter. */
const SPEED_HALF_WINDOW_S = 0.1;

/** For a point of the probe's frame, in that frame. Turns are in radians about `pivotMm`. */
export const rigidSensitivity = (pointMm: Vec3, pivotMm: Vec3): Vec3[] => [
  ...AXES,
  ...AXES.map((axis) => cross(axis, subtract(pointMm, pivotMm))),
];

/** `initialImageToProbe` is the calibration that the sweep was read with. */
export function modelSweep(
  sweep: Sweep,
  initialImageToProbe: Affine,
  cellMm: number,
  pivotMm: Vec3,
): (estimate: Estimate) => PlacedSweep {
  const [across, down] = pixelMmOf(initialImageToProbe).map((mm) =>
    clamp(Math.round(cellMm / mm), 1, 64),
  );
  const layout = cellsWithin(maskBounds(sweep), sweep.width, across, down);
  const { left, top, width, height } = layout;
  const cellToImage = fromColumns(
    [across, 0, 0],
    [0, down, 0],
    [0, 0, 1],
    [left + (across - 1) / 2, top + (down - 1) / 2, 0],
  );
  const maskCounts = shrinkFrame(sweep.mask, layout);
  const tracked = sweep.frames.filter(isTracked);
  const cells = tracked.map(({ pixels }) => {
    const sums = shrinkFrame(pixels, layout);
    const greys = new Uint8Array(sums.length);
    for (let at = 0; at < sums.length; at++)
      if (maskCounts[at] === across * down)
        greys[at] = Math.max(1, Math.round(sums[at] / maskCounts[at]));
    return greys;
  });
  const poses = tracked.map(({ imageToReference }) =>
    compose(withUnitNormal(imageToReference), invert(initialImageToProbe)),
  );
  const timesS = tracked.map(({ timeS = NaN }) => timeS);
  const hasClock = timesS.every((timeS, n) => n === 0 || timeS > timesS[n - 1]);
  const posesAfter = (lagS: number): Affine[] =>
    hasClock
      ? posesAt(
          { timesS, poses },
          timesS.map((timeS) => clamp(timeS + lagS, timesS[0], timesS[timesS.length - 1])),
          pivotMm,
        ).map((pose, n) => pose ?? poses[n])
      : poses;

  return ({ imageToProbe, lagS }) => {
    const [probeToReference, before, after] = [
      lagS,
      lagS - SPEED_HALF_WINDOW_S,
      lagS + SPEED_HALF_WINDOW_S,
    ].map(posesAfter);
    const frames = cells.map((own, n) => ({
      cells: own,
      cellToReference: compose(probeToReference[n], imageToProbe, cellToImage),
    }));
    const toCells = frames.map(({ cellToReference }) => invert(cellToReference));
    function sensitivityAt(positionMm: Vec3): Sensitivity {
      const heights = toCells.map((m) =>
        Math.abs(m[2] * positionMm[0] + m[6] * positionMm[1] + m[10] * positionMm[2] + m[14]),
      );
      const n = heights.indexOf(Math.min(...heights));
      const pointMm = transformPoint(invert(probeToReference[n]), positionMm);
      const [from, to] = [transformPoint(before[n], pointMm), transformPoint(after[n], pointMm)];
      return [
        ...rigidSensitivity(pointMm, pivotMm).map((move) =>
          transformVector(probeToReference[n], move),
        ),
        scale(
          perAxis((axis) => to[axis] - from[axis]),
          1 / (2 * SPEED_HALF_WINDOW_S),
        ),
      ];
    }
    return { width, height, frames, probeToReference, sensitivityAt };
  };
}
