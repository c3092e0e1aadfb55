// Three planes that show how two images lie on each other.
import { memoizeLast } from '../common/memo';
import { quantile } from '../common/statistics';
import {
  compose,
  fromColumns,
  invert,
  transformPoint,
  transformVector,
  type Affine,
} from '../geometry/affine';
import { moveVolume, type Grid } from '../geometry/grid';
import { centroid } from '../geometry/rigid';
import { sampleCoveredPlane, samplePlane } from '../geometry/samplePlane';
import { add, cross, distance, scale, subtract, type Vec3 } from '../geometry/vector';
import type { Drawing } from '../measure/page/drawing';
import { spreadPointsOf } from '../register/extent';
import type { FixedImage, UltrasoundVolume } from '../register/images';
import type { Ultrasound } from './visit';

/** The views' own: in the patient's axes, or in those of the upright sweep. */
const PLANES = [
  {
    right: [1, 0, 0],
    down: [0, 0, -1],
    patient: 'Coronal (left R, top S)',
    sweep: 'Across the sweep',
  },
  {
    right: [0, 1, 0],
    down: [0, 0, -1],
    patient: 'Sagittal (left A, top S)',
    sweep: 'Along the sweep',
  },
  {
    right: [1, 0, 0],
    down: [0, 1, 0],
    patient: 'Axial (left R, top A)',
    sweep: 'Parallel to the skin',
  },
] as const;
const SIDE_PX = 320;
const SQUARE_PX = 40;
const DRAWN_SIDE = 220;
const SOFT_TISSUE_HU = [-160, 240];

function squareAround(centreMm: Vec3, right: Vec3, down: Vec3, widthMm: number): Grid {
  const [x, y, z] = [right, down, cross(right, down)].map((axis) => scale(axis, widthMm / SIDE_PX));
  const corner = subtract(centreMm, scale(add(x, y), (SIDE_PX - 1) / 2));
  return { size: [SIDE_PX, SIDE_PX, 1], indexToWorld: fromColumns(x, y, z, corner) };
}

function windowOf(planes: readonly Float32Array[]): number[] {
  const known = planes.flatMap((values) => [
    ...values.filter((value, at) => at % 7 === 0 && !Number.isNaN(value)),
  ]);
  return [quantile(known, 0.005), quantile(known, 0.995)];
}

const toGrey = (value: number, [black, white]: number[]): number =>
  (255 * (value - black)) / (white - black || 1);

/**
 * A CT or MR alternates with the ultrasound in squares. Two ultrasounds look too alike for that, so
 * today's is green and the earlier one magenta, which is grey where they agree.
 */
export const alignmentPictures = memoizeLast(
  (
    ultrasound: Ultrasound,
    fixed: FixedImage,
    usToFixed: Affine,
    throughMm: Vec3 | undefined,
  ): Drawing[] => {
    const moving = moveVolume(ultrasound.volume, usToFixed);
    const isUltrasound = fixed.modality === 'US';
    const points = spreadPointsOf({ volume: ultrasound.volume }).map((point) =>
      transformPoint(usToFixed, point),
    );
    const centreMm = throughMm ?? centroid(points);
    const widthMm = 2 * Math.max(...points.map((point) => distance(point, centreMm)));
    const uprightToFixed = compose(usToFixed, invert(ultrasound.referenceToWorld));
    const inFixed = (axis: Vec3): Vec3 =>
      isUltrasound ? transformVector(uprightToFixed, axis) : axis;
    const planes = isUltrasound ? PLANES : PLANES.toReversed();
    const grids = planes.map(({ right, down }) =>
      squareAround(centreMm, inFixed(right), inFixed(down), widthMm),
    );
    const own = grids.map((grid) => sampleCoveredPlane(moving, grid));
    const others = grids.map((grid) =>
      isUltrasound ? sampleCoveredPlane(fixed as UltrasoundVolume, grid) : samplePlane(fixed, grid),
    );
    const [ownWindow, otherWindow] = [
      windowOf(own),
      fixed.modality === 'CT' ? SOFT_TISSUE_HU : windowOf(others),
    ];
    return planes.map(({ patient, sweep }, n) => {
      const rgba = new Uint8ClampedArray(4 * SIDE_PX ** 2).fill(255);
      for (let at = 0; at < SIDE_PX ** 2; at++) {
        const today = toGrey(own[n][at], ownWindow);
        const other = toGrey(others[n][at], otherWindow);
        const square =
          Math.floor((at % SIDE_PX) / SQUARE_PX) + Math.floor(at / SIDE_PX / SQUARE_PX);
        const grey = square % 2 === 0 && !Number.isNaN(today) ? today : other;
        rgba[4 * at] = rgba[4 * at + 2] = isUltrasound ? other : grey;
        rgba[4 * at + 1] = isUltrasound ? today : grey;
      }
      const title = `${isUltrasound ? sweep : patient}, ${widthMm.toFixed(0)} mm`;
      return {
        title,
        size: [DRAWN_SIDE, DRAWN_SIDE],
        colours: { width: SIDE_PX, height: SIDE_PX, rgba },
        lines: [],
        labels: [{ text: title, at: [4, DRAWN_SIDE - 5], anchor: 'start', colour: '#fff' }],
      };
    });
  },
);
