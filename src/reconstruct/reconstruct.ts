import { checkOptions } from '../common/options';
import { finestSpacingMm, type Grid, type Volume } from '../geometry/grid';
import { countFrames, type Sweep } from '../sweep/sweep';
import { partOf, type Job } from '../workers/job';
import { fitGrid } from './fitGrid';
import { AS_RECORDED, layOutFrames, preparationFor } from './frames/layout';
import { releaseFrames } from './frames/supply';
import { meanVolume } from './mean';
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
  const voxelMm = finestSpacingMm(grid);
  const preparation = usesEveryPixel(settings) ? AS_RECORDED : preparationFor(sweep, voxelMm);
  const layout = layOutFrames(sweep, preparation);
  const plan = planMethod({ sweep, layout, settings, voxelMm });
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

/** Turns sweeps into one volume. Where they overlap, each counts equally. */
export async function reconstruct(
  sweeps: readonly Sweep[],
  options: ReconstructOptions,
  job: Job,
): Promise<Reconstruction> {
  const settings = checkOptions(reconstructOptionsSchema, options);
  const usable = usableSweeps(sweeps);
  const grid = settings.grid ?? fitGrid(usable, settings.spacingMm);
  const parts = [];
  for (const [at, sweep] of usable.entries()) {
    const part = partOf(job, at / usable.length, (at + 1) / usable.length);
    parts.push(await reconstructOne(sweep, grid, settings, part));
  }
  const { used, skipped } = countFrames(sweeps);
  return {
    volume: await meanVolume(
      parts.map((part) => part.volume),
      partOf(job, 1, 1),
    ),
    settings,
    spacingMm: finestSpacingMm(grid),
    maxDistanceMm: Math.max(...parts.map(({ plan }) => plan.reachMm)),
    framesUsed: used,
    framesSkipped: skipped,
    warnings: describeGaps(parts.reduce((sum, { plan }) => sum + plan.gapsLeft, 0)),
  };
}
