import { quantile } from '../../common/statistics';
import { fromColumns, IDENTITY, invert } from '../../geometry/affine';
import type { Volume } from '../../geometry/grid';
import { sampleCoveredPlane } from '../../geometry/samplePlane';
import { moveSurface, sectionAt } from '../../geometry/surface';
import { add, cross, scale, subtract, type Vec3 } from '../../geometry/vector';
import { directionOf, type ReadingAxes } from '../diameters';
import type { Finding } from '../finding';
import { surfaceOf } from '../surface';
import type { Drawing, Point } from './drawing';

const SIDE = 200;
/** In longest diameters. */
const FIELD = 1.9;
const MIN_FIELD_MM = 15;
const [OUTLINE_COLOUR, LABEL_COLOUR] = ['#40d0ff', '#ffe066'];

/** Each plane's name, the axis to its right, and the axis downward with its sign. */
const PLANES = {
  probe: [
    ['Across the sweep', 0, 2, -1],
    ['Along the sweep', 1, 2, -1],
    ['Parallel to the skin', 0, 1, 1],
  ],
  patient: [
    ['Axial (R at left, A at top)', 0, 1, 1],
    ['Sagittal (A at left, S at top)', 1, 2, -1],
    ['Coronal (R at left, S at top)', 0, 2, -1],
  ],
  volume: [
    ["The volume's x and y", 0, 1, 1],
    ["The volume's z and y", 2, 1, 1],
    ["The volume's x and z", 0, 2, 1],
  ],
} as const;

/** A narrower window would turn the noise of a black picture into echoes. */
const MIN_WHITE = 64;

/** Brightened for print. Black stays black. */
function windowed(greys: Float32Array): Uint8Array {
  const white = Math.max(MIN_WHITE, 1.15 * quantile(greys.filter(Number.isFinite), 0.995) || 0);
  return Uint8Array.from(greys, (grey) => Math.min(255, (255 * grey) / Math.min(255, white)));
}

/** Three planes through a lesion's middle, with its border and a scale bar. */
export function planePictures(volume: Volume, finding: Finding, axes?: ReadingAxes): Drawing[] {
  const { centreMm, longestMm } = finding.metrics;
  const fieldMm = Math.max(MIN_FIELD_MM, FIELD * longestMm);
  const barMm = [50, 20, 10].find((mm) => 3 * mm < fieldMm) ?? 5;
  const surface = surfaceOf(finding.mask);
  const stepAlong = (axis: number, sign = 1): Vec3 =>
    scale(directionOf(axes ?? { toAxes: IDENTITY }, axis), (sign * fieldMm) / SIDE);
  return PLANES[axes?.of ?? 'volume'].map(([title, rightAxis, downAxis, sign]) => {
    const [right, down] = [stepAlong(rightAxis), stepAlong(downAxis, sign)];
    const cornerMm = subtract(centreMm, scale(add(right, down), (SIDE - 1) / 2));
    const indexToWorld = fromColumns(right, down, cross(right, down), cornerMm);
    const grid = { size: [SIDE, SIDE, 1] as const, indexToWorld };
    const borders = sectionAt(moveSurface(surface, invert(indexToWorld)), 0).map((loop) => ({
      points: [...loop, loop[0]].map(([x, y]): Point => [x + 0.5, y + 0.5]),
      width: 1,
      colour: OUTLINE_COLOUR,
    }));
    const bar = [0, barMm].map((mm): Point => [6 + (SIDE * mm) / fieldMm, SIDE - 6]);
    return {
      title,
      size: [SIDE, SIDE],
      greys: { grid, voxels: windowed(sampleCoveredPlane(volume, grid)) },
      lines: [...borders, { points: bar, width: 2, colour: LABEL_COLOUR }],
      labels: [
        { text: title, at: [6, 14], anchor: 'start', colour: LABEL_COLOUR },
        { text: `${barMm} mm`, at: [6, SIDE - 11], anchor: 'start', colour: LABEL_COLOUR },
      ],
    };
  });
}
