// A ball of real ultrasound that moves in tissue which stays still. The motion and the new speckle are simulated.
import { between, normal, seededRandom, type Random } from '../../src/common/random';
import { median } from '../../src/common/statistics';
import { compose, IDENTITY, invert, transformPoint, type Affine } from '../../src/geometry/affine';
import { axisAlignedGrid, spacingMmOf, type Volume } from '../../src/geometry/grid';
import { sampleCovered } from '../../src/geometry/sample';
import { add, distance, normalize, perAxis, scale, type Vec3 } from '../../src/geometry/vector';
import { indexAt } from '../../src/image/connected';
import { smoothCovered } from '../../src/image/smooth';
import { spreadPointsOf } from '../../src/register/extent';
import { registerImages } from '../../src/register/registerImages';
import { alignOnTarget } from '../../src/register/target/alignOnTarget';
import type { Job } from '../../src/workers/job';
import { displaced } from './cases';

const RADIUS_MM = 10;
const ISOCENTRE_OFF_MM = 9;
const SPECKLE = 0.25;

function ballMask(centreMm: Vec3, radiusMm: number): Volume {
  const count = 4 * radiusMm + 3;
  const grid = axisAlignedGrid(
    perAxis(() => count),
    perAxis((axis) => centreMm[axis] - radiusMm - 0.5),
    [0.5, 0.5, 0.5],
  );
  const isInside = (at: number): boolean =>
    distance(transformPoint(grid.indexToWorld, indexAt(at, grid.size)), centreMm) <= radiusMm;
  return { grid, voxels: new Uint8Array(count ** 3).map((_, at) => Number(isInside(at))) };
}

/** The ball goes where `motion` takes it. What it leaves behind stays, as the hardest rival. */
function withMovedBall(volume: Volume, centreMm: Vec3, motion: Affine, random: Random): Volume {
  const { grid } = volume;
  // Smoothing takes away the old speckle, which would otherwise mark each voxel.
  const smooth = smoothCovered(volume, 2);
  const worldToIndex = invert(grid.indexToWorld);
  const toSource = compose(worldToIndex, invert(motion), grid.indexToWorld);
  const middle = transformPoint(worldToIndex, transformPoint(motion, centreMm));
  const [sx, sy, sz] = spacingMmOf(grid);
  const voxels = volume.voxels.map((grey, at) => {
    if (!grey) return 0;
    const index = indexAt(at, grid.size);
    const offMm = Math.hypot(
      sx * (index[0] - middle[0]),
      sy * (index[1] - middle[1]),
      sz * (index[2] - middle[2]),
    );
    const echo =
      offMm <= RADIUS_MM
        ? sampleCovered(smooth, ...transformPoint(toSource, index))
        : smooth.voxels[at];
    return Math.max(1, Math.min(255, echo * (1 + SPECKLE * normal(random))));
  });
  return { grid, voxels };
}

/** One of the points that lie deepest in the swept region. */
function placeIn(volume: Volume, random: Random): Vec3 {
  const toIndex = invert(volume.grid.indexToWorld);
  const around = Array.from({ length: 60 }, () =>
    scale(normalize(perAxis(() => normal(random))), RADIUS_MM + 7),
  );
  const isSwept = (pointMm: Vec3): boolean =>
    sampleCovered(volume, ...transformPoint(toIndex, pointMm)) > 0;
  const sweptAround = (point: Vec3): number =>
    around.filter((by) => isSwept(add(point, by))).length;
  const deepest = spreadPointsOf({ volume }).toSorted((a, b) => sweptAround(b) - sweptAround(a));
  return deepest[Math.floor(random() * 12)];
}

interface TargetOutcome {
  readonly trusted: boolean;
  readonly errorMm: number;
  /** Of the fit to the whole image. */
  readonly wholeErrorMm: number;
  readonly uncertaintyMm: number;
  readonly seconds: number;
}

async function runTargetTrial(volume: Volume, seed: number, job: Job): Promise<TargetOutcome> {
  const random = seededRandom(seed);
  const centreMm = placeIn(volume, random);
  const motion = displaced(
    { usToFixed: IDENTITY, targets: [centreMm] },
    between(random, 2, 6),
    between(random, 0, 3),
    random,
  );
  const isocentreMm = add(
    centreMm,
    scale(normalize(perAxis(() => normal(random))), ISOCENTRE_OFF_MM),
  );
  const images = {
    moving: { volume: withMovedBall(volume, centreMm, motion, random) },
    fixed: { ...volume, modality: 'US' as const, identity: {}, warnings: [] },
  };
  const target = { name: 'Ball', mask: ballMask(centreMm, RADIUS_MM) };
  const startMs = performance.now();
  const whole = (await registerImages({ ...images, start: IDENTITY }, job)).registration;
  const { registration, evidence } = await alignOnTarget(images, whole, target, job);
  const seconds = (performance.now() - startMs) / 1000;
  const errorMmOf = ({ usToFixed }: typeof whole): number =>
    distance(transformPoint(compose(usToFixed, motion), isocentreMm), isocentreMm);
  const { trusted, uncertaintyMm = NaN } = registration.check;
  return {
    ...evidence,
    trusted: trusted && whole.check.trusted,
    errorMm: errorMmOf(registration),
    wholeErrorMm: errorMmOf(whole),
    uncertaintyMm,
    seconds,
  };
}

export async function moveTargets(
  volumes: Record<string, Volume>,
  seeds: readonly number[],
  job: Job,
): Promise<object> {
  const rows: Record<string, object> = {};
  for (const [name, volume] of Object.entries(volumes)) {
    const all: TargetOutcome[] = [];
    for (const seed of seeds) {
      all.push(await runTargetTrial(volume, seed, job));
      console.error(
        `target ${name}: ${JSON.stringify(all.at(-1), (_, value) => value?.toPrecision?.(3) ?? value)}`,
      );
    }
    const errorsMm = all.filter(({ trusted }) => trusted).map(({ errorMm }) => errorMm);
    rows[name] = {
      runs: all.length,
      trusted: errorsMm.length,
      'median mm': median(errorsMm).toFixed(2),
      'worst trusted mm': Math.max(0, ...errorsMm).toFixed(2),
      'whole image mm': median(all.map(({ wholeErrorMm }) => wholeErrorMm)).toFixed(2),
      s: median(all.map(({ seconds }) => seconds)).toFixed(1),
    };
  }
  return rows;
}
