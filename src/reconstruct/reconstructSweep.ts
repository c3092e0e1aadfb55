import { createYielder } from '../common/yield';
import { finestSpacingMm, type Grid, type Volume } from '../geometry/grid';
import { placedFrames } from '../sweep/footprint';
import { stepsOf } from '../sweep/steps';
import type { Sweep } from '../sweep/sweep';
import type { Job } from '../workers/job';
import { AS_RECORDED, layOutFrames, preparationFor } from './frames/layout';
import { openStores, releaseFrames } from './frames/supply';
import type { ReconstructSettings } from './options';
import { planMethod, usesEveryPixel } from './plan/methods';
import type { Plan } from './plan/plan';
import { steepnessOf } from './render/blocks';
import type { VolumeDelivery } from './render/delivery';
import { render, type FrameArrival } from './render/render';

/** The cosine of 26 degrees. */
const OBLIQUE_STEEPNESS = 0.9;

/** Then each row of voxels crosses many frames. */
const isOblique = (sweep: Sweep, grid: Grid): boolean =>
  Math.max(...steepnessOf(grid, placedFrames(sweep))) < OBLIQUE_STEEPNESS;

/** One sweep on a grid. With `isBinary`, every pixel that is not 0 counts as 255. */
export async function reconstructSweep(
  sweep: Sweep,
  grid: Grid,
  settings: ReconstructSettings,
  job: Job,
  { isBinary, ...delivery }: VolumeDelivery & FrameArrival & { readonly isBinary?: boolean } = {},
): Promise<{ volume: Volume; plan: Plan }> {
  const yieldIfDue = createYielder(job.signal);
  const voxelMm = finestSpacingMm(grid);
  const preparation = usesEveryPixel(settings)
    ? AS_RECORDED
    : { ...preparationFor(sweep, voxelMm), inStrips: isOblique(sweep, grid) };
  const layout = layOutFrames(sweep, { ...preparation, isBinary });
  try {
    openStores(job.pool, layout);
    // `stepsOf` is memoized; calling it here halves the longest hold of the main thread.
    stepsOf(sweep);
    await yieldIfDue();
    const plan = planMethod({ sweep, layout, settings, voxelMm });
    await yieldIfDue();
    return { volume: await render(plan, grid, job, delivery), plan };
  } finally {
    releaseFrames(job.pool, [layout]);
  }
}
