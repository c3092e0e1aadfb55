import { between, hash, normal, seededRandom } from '../../src/common/random';
import { compose, rotation, translation, type Affine } from '../../src/geometry/affine';
import { axisAlignedGrid, type Grid, type Volume } from '../../src/geometry/grid';
import type { ImageModel } from '../../src/reconstruct/compound/model';
import { reconstruct } from '../../src/reconstruct/reconstruct';
import type { Sweep } from '../../src/sweep/sweep';
import type { Job } from '../../src/workers/job';
import { errorsOf, parallelPlanes, slice, truthOn, type Errors, type Scene } from './slices';

export const THICKNESS_MM = 3.75;
const GAP_MM = THICKNESS_MM / 3;
const CELL_MM = 12;

/** In each cell of a lattice, one dark or bright ball of 3 to 10 mm across. */
export const balls: Scene = (x, y, z) => {
  const [i, j, k] = [Math.floor(x / CELL_MM), Math.floor(y / CELL_MM), Math.floor(z / CELL_MM)];
  const bits = hash(i + 31 * j + 977 * k + 50_000);
  const radiusMm = 1.5 + (3.5 * (bits & 63)) / 63;
  const offsetStepMm = (CELL_MM - 2 * radiusMm) / 63;
  const dx = x - i * CELL_MM - radiusMm - offsetStepMm * ((bits >> 6) & 63);
  const dy = y - j * CELL_MM - radiusMm - offsetStepMm * ((bits >> 12) & 63);
  const dz = z - k * CELL_MM - radiusMm - offsetStepMm * ((bits >> 18) & 63);
  if (dx * dx + dy * dy + dz * dz > radiusMm * radiusMm) return 110;
  return bits >> 31 ? 190 : 30;
};

export interface Crossing {
  readonly sideMm: number;
  readonly voxelMm: number;
  /** Between the two sweeps' directions. */
  readonly angleDeg: number;
  /** How far each sweep turns along its way. */
  readonly fanDeg?: number;
  readonly noiseGreys?: number;
}

/** Two sweeps, oblique to the grid and shifted against each other by a fifth of their size. */
export function crossingSweeps(scene: Scene, crossing: Crossing): { sweeps: Sweep[]; grid: Grid } {
  const { sideMm, voxelMm, angleDeg, fanDeg = 0, noiseGreys = 0 } = crossing;
  const random = seededRandom(angleDeg);
  const oblique = rotation([1, 2, 0.5], between(random, 20, 30));
  const count = Math.round((0.8 * sideMm) / GAP_MM);
  const sweeps = [-1, 1].map((sign) => {
    const placed = compose(
      oblique,
      translation([0, sign * 0.08 * sideMm, 0]),
      rotation([0, 1, 0], (sign * angleDeg) / 2),
    );
    const planes = parallelPlanes(count, GAP_MM, placed).map((plane, n): Affine =>
      compose(plane, rotation([1, 0, 0], fanDeg * (n / count - 0.5))),
    );
    const noise = (): number => noiseGreys * normal(random);
    return slice(scene, {
      planes,
      sideMm: 0.8 * sideMm,
      pixelMm: voxelMm,
      thicknessMm: THICKNESS_MM,
      noise,
    });
  });
  const side = Math.round(sideMm / voxelMm);
  return {
    sweeps,
    grid: axisAlignedGrid(
      [side, side, side],
      [-sideMm / 2, -sideMm / 2, -sideMm / 2],
      [voxelMm, voxelMm, voxelMm],
    ),
  };
}

export interface Comparison {
  readonly mean: Volume;
  readonly wiener: Volume;
  readonly model?: ImageModel;
  readonly seconds: number;
  /** The mean's and then Wiener's, where both sweeps overlap and over all that is covered. */
  readonly inOverlap: readonly Errors[];
  readonly everywhere: readonly Errors[];
}

export async function compareCompounding(
  sweeps: readonly Sweep[],
  grid: Grid,
  truth: ArrayLike<number>,
  job: Job,
): Promise<Comparison> {
  const singles: Volume[] = [];
  for (const sweep of sweeps) singles.push((await reconstruct([sweep], { grid }, job)).volume);
  const { volume: mean } = await reconstruct(sweeps, { grid }, job);
  const startMs = performance.now();
  const options = { grid, compound: 'wiener', sliceThicknessMm: THICKNESS_MM } as const;
  const { volume: wiener, model } = await reconstruct(sweeps, options, job);
  const seconds = (performance.now() - startMs) / 1000;
  const [inOverlap, everywhere] = [singles, [mean]].map((within) =>
    [mean, wiener].map((volume) => errorsOf(volume, truth, within)),
  );
  return { mean, wiener, model, seconds, inOverlap, everywhere };
}

export function compareOnScene(scene: Scene, crossing: Crossing, job: Job): Promise<Comparison> {
  const { sweeps, grid } = crossingSweeps(scene, crossing);
  return compareCompounding(sweeps, grid, truthOn(grid, scene), job);
}
