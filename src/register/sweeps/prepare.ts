import { voxelCount, type Volume } from '../../geometry/grid';
import { perAxis, type Vec3 } from '../../geometry/vector';
import { fitGrid } from '../../reconstruct/fitGrid';
import { reconstruct } from '../../reconstruct/reconstruct';
import { pixelSizeMm } from '../../sweep/footprint';
import type { Sweep } from '../../sweep/sweep';
import { mapInWorkers, partOf, type Job } from '../../workers/job';
import { axesOf } from '../moving';
import type { Pair } from './correlation';
import type { Gradients } from './gradients';
import { gradientLevelsTask } from './tasks';

/** A sweep's volume and gradients, ready for registration. */
export interface PreparedSweep {
  readonly sweep: Sweep;
  readonly volume: Volume;
  /** Fine, middle and coarse. */
  readonly levels: readonly Gradients[];
  /** A few points spread like its data. */
  readonly pointsMm: readonly Vec3[];
  readonly spacingMm: number;
}

/** Enough to resolve anatomy in a sweep of any size, and too few to resolve speckle. */
const WANTED_VOXELS = 350_000;
const SPREAD_POINTS = 60;

function spreadPoints({ points }: Gradients): Vec3[] {
  const groups = points.length / 16;
  return Array.from({ length: groups && SPREAD_POINTS }, (_, n) =>
    perAxis((axis) => points[16 * Math.floor((n * groups) / SPREAD_POINTS) + 4 * axis + (n & 3)]),
  );
}

/** All get the first sweep's spacing, so that they show the same detail. */
export async function coarseVolumesOf(
  sweeps: readonly Sweep[],
  job: Job,
): Promise<{ volumes: Volume[]; spacingMm: number }> {
  const [first] = sweeps;
  const volumeMm3 = voxelCount(fitGrid([first], 1, axesOf(first)));
  const spacingMm = Math.max(Math.cbrt(volumeMm3 / WANTED_VOXELS), ...pixelSizeMm(first));
  const volumes: Volume[] = [];
  for (const sweep of sweeps) {
    const grid = fitGrid([sweep], spacingMm, axesOf(sweep));
    volumes.push(
      (await reconstruct([sweep], { grid, method: 'gaussian' }, partOf(job, 0, 0))).volume,
    );
  }
  return { volumes, spacingMm };
}

export async function prepareSweeps(sweeps: readonly Sweep[], job: Job): Promise<PreparedSweep[]> {
  const { volumes, spacingMm } = await coarseVolumesOf(sweeps, job);
  const levels = await mapInWorkers(
    volumes,
    (volume, lane) => lane.run(gradientLevelsTask, volume),
    job,
  );
  return volumes.map((volume, at) => ({
    sweep: sweeps[at],
    volume,
    levels: levels[at],
    pointsMm: spreadPoints(levels[at][0]),
    spacingMm,
  }));
}

/** Only what the correlation needs, since it is sent with every task. */
export function pairAt(level: number, moving: PreparedSweep, fixed: PreparedSweep): Pair {
  const [from, to] = [moving.levels[level], fixed.levels[level]];
  return {
    fixed: { volume: to.volume, known: to.known },
    moving: { points: from.points, known: from.known },
  };
}
