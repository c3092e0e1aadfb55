import { quantile } from '../../common/statistics';
import { compose, fromColumns, invert, transformPoint, type Affine } from '../../geometry/affine';
import type { Grid, Volume } from '../../geometry/grid';
import { centroid } from '../../geometry/rigid';
import { sampleCoveredPlane, samplePlane } from '../../geometry/samplePlane';
import { add, cross, distance, scale, subtract, type Vec3 } from '../../geometry/vector';
import { reslice } from '../../reconstruct/reslice';
import type { Job } from '../../workers/job';
import { spreadPointsOf } from '../extent';
import type { ImagePair, MovingImage } from '../images';

export interface Checkerboard {
  readonly name: string;
  /** The patient's directions at the picture's left and top edge. */
  readonly edges: readonly [string, string];
  readonly widthMm: number;
  readonly picture: Volume;
}

const PLANES = [
  { name: 'Axial', right: [1, 0, 0], down: [0, 1, 0], edges: ['R', 'A'] },
  { name: 'Coronal', right: [1, 0, 0], down: [0, 0, -1], edges: ['R', 'S'] },
  { name: 'Sagittal', right: [0, 1, 0], down: [0, 0, -1], edges: ['A', 'S'] },
] as const;
const SIDE_PX = 384;
const SQUARE_PX = 48;
const SOFT_TISSUE_HU = [-160, 240];

function squareAround(centreMm: Vec3, right: Vec3, down: Vec3, widthMm: number): Grid {
  const pixelMm = widthMm / SIDE_PX;
  const [x, y, z] = [right, down, cross(right, down)].map((axis) => scale(axis, pixelMm));
  const corner = subtract(centreMm, scale(add(x, y), (SIDE_PX - 1) / 2));
  return { size: [SIDE_PX, SIDE_PX, 1], indexToWorld: fromColumns(x, y, z, corner) };
}

/** NaN where nothing was swept. */
async function sampleMoving(
  { sweeps, volume }: MovingImage,
  plane: Grid,
  job: Job,
): Promise<Float32Array> {
  if (volume) return sampleCoveredPlane(volume, plane);
  const { voxels } = await reslice(sweeps, plane, {}, job);
  return Float32Array.from(voxels, (grey) => grey || NaN);
}

function windowOf(planes: readonly Float32Array[]): number[] {
  const known = planes.flatMap((values) => [
    ...values.filter((value, at) => at % 7 === 0 && !Number.isNaN(value)),
  ]);
  return [quantile(known, 0.005), quantile(known, 0.995)];
}

const toGrey = (value: number, [black, white]: number[]): number =>
  (255 * (value - black)) / (white - black || 1);

/** Three planes through the middle of the ultrasound, with the two images in alternate squares. */
export async function checkerboards(
  { moving, fixed }: ImagePair,
  usToFixed: Affine,
  job: Job,
): Promise<Checkerboard[]> {
  const points = spreadPointsOf(moving).map((point) => transformPoint(usToFixed, point));
  const centreMm = centroid(points);
  const widthMm = 2.2 * Math.max(...points.map((point) => distance(point, centreMm)));
  const grids = PLANES.map(({ right, down }) => squareAround(centreMm, right, down, widthMm));
  const movingPlanes: Float32Array[] = [];
  for (const { size, indexToWorld } of grids) {
    const plane = { size, indexToWorld: compose(invert(usToFixed), indexToWorld) };
    movingPlanes.push(await sampleMoving(moving, plane, job));
  }
  const fixedPlanes = grids.map((grid) => samplePlane(fixed, grid));
  const movingWindow = windowOf(movingPlanes);
  const fixedWindow = fixed.modality === 'CT' ? SOFT_TISSUE_HU : windowOf(fixedPlanes);
  return PLANES.map(({ name, edges }, n) => {
    const greys = Uint8ClampedArray.from(movingPlanes[n], (ultrasound, at) => {
      const square = Math.floor((at % SIDE_PX) / SQUARE_PX) + Math.floor(at / SIDE_PX / SQUARE_PX);
      return square % 2 === 0 && !Number.isNaN(ultrasound)
        ? toGrey(ultrasound, movingWindow)
        : toGrey(fixedPlanes[n][at], fixedWindow);
    });
    const picture = { grid: grids[n], voxels: new Uint8Array(greys.buffer) };
    return { name, edges, widthMm, picture };
  });
}
