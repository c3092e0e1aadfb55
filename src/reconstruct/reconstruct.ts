import { createYielder } from '../common/yield';
import { checkOptions } from '../common/options';
import { finestSpacingMm, type Grid, type Volume } from '../geometry/grid';
import { stepsOf } from '../sweep/steps';
import { countFrames, type Sweep } from '../sweep/sweep';
import { partOf, type Job } from '../workers/job';
import { blendVolumes } from './compound/blend';
import type { ImageModel } from './compound/model';
import { wienerVolume } from './compound/wiener';
import { fitGrid } from './fitGrid';
import { AS_RECORDED, layOutFrames, preparationFor } from './frames/layout';
import { releaseFrames } from './frames/supply';
import {
  reconstructOptionsSchema,
  type ReconstructOptions,
  type ReconstructSettings,
} from './options';
import { planMethod, usesEveryPixel } from './plan/methods';
import type { Plan } from './plan/plan';
import { render } from './render/render';
import { usableSweeps } from './usableSweeps';

export interface Reconstruction {
  readonly volume: Volume;
  /** The options, with their defaults filled in. */
  readonly settings: ReconstructSettings;
  /** The volume's finest spacing. */
  readonly spacingMm: number;
  /** The farthest that a voxel took data from. */
  readonly maxDistanceMm: number;
  /** What Wiener compounding estimated from the data. */
  readonly model?: ImageModel;
  readonly framesUsed: number;
  readonly framesSkipped: number;
  readonly warnings: readonly string[];
}

async function reconstructOne(
  sweep: Sweep,
  grid: Grid,
  settings: ReconstructSettings,
  job: Job,
): Promise<{ volume: Volume; plan: Plan }> {
  const yieldIfDue = createYielder(job.signal);
  const voxelMm = finestSpacingMm(grid);
  const preparation = usesEveryPixel(settings) ? AS_RECORDED : preparationFor(sweep, voxelMm);
  const layout = layOutFrames(sweep, preparation);
  // The steps are remembered, so this splits the planning in two.
  stepsOf(sweep);
  await yieldIfDue();
  const plan = planMethod({ sweep, layout, settings, voxelMm });
  await yieldIfDue();
  try {
    return { volume: await render(plan, layout, grid, job), plan };
  } finally {
    releaseFrames(job.pool, [layout]);
  }
}

function describeGaps(count: number): string[] {
  const gaps = count === 1 ? '1 gap between frames is' : `${count} gaps between frames are`;
  return count > 0 ? [`${gaps} left empty, since no frame shows the tissue there.`] : [];
}

/** The share of the progress bar that Wiener compounding takes. */
const WIENER_SHARE = 0.8;

/** Turns each sweep into a volume and compounds them. Their order changes nothing. */
export async function reconstruct(
  sweeps: readonly Sweep[],
  options: ReconstructOptions,
  job: Job,
): Promise<Reconstruction> {
  const settings = checkOptions(reconstructOptionsSchema, options);
  const { compound, sliceThicknessMm } = settings;
  const usable = usableSweeps(sweeps);
  const yieldIfDue = createYielder(job.signal);
  job.pool.wake();
  await yieldIfDue();
  const grid = settings.grid ?? fitGrid(usable, settings.spacingMm, settings.axes);
  const share = compound === 'wiener' ? 1 - WIENER_SHARE : 1;
  const parts = [];
  for (const [at, sweep] of usable.entries()) {
    await yieldIfDue();
    const part = partOf(job, (share * at) / usable.length, (share * (at + 1)) / usable.length);
    parts.push({ sweep, ...(await reconstructOne(sweep, grid, settings, part)) });
  }
  const rest = partOf(job, share, 1);
  const compounded =
    compound === 'wiener'
      ? await wienerVolume(parts, sliceThicknessMm, rest)
      : {
          volume: await blendVolumes(
            parts.map((part) => part.volume),
            compound,
            rest,
          ),
        };
  const { used, skipped } = countFrames(sweeps);
  return {
    ...compounded,
    settings,
    spacingMm: finestSpacingMm(grid),
    maxDistanceMm: Math.max(...parts.map(({ plan }) => plan.reachMm)),
    framesUsed: used,
    framesSkipped: skipped,
    warnings: describeGaps(parts.reduce((sum, { plan }) => sum + plan.gapsLeft, 0)),
  };
}
