import { InputError } from '../common/errors';
import { memoize } from '../common/memo';
import { checkOptions } from '../common/options';
import type { Grid, Volume } from '../geometry/grid';
import { pixelSizeMm } from '../sweep/footprint';
import type { Sweep } from '../sweep/sweep';
import type { Job } from '../workers/job';
import type { Pool } from '../workers/pool';
import { blendVolumes } from './compound/blend';
import { AS_RECORDED, layOutFrames, UNFILTERED, type FrameLayout } from './frames/layout';
import { openStores, releaseFrames } from './frames/supply';
import {
  reconstructOptionsSchema,
  type ReconstructOptions,
  type ReconstructSettings,
} from './options';
import { planMethod, usesEveryPixel } from './plan/methods';
import type { SweepPlan } from './plan/plan';
import { render } from './render/render';
import { usableSweeps } from './usableSweeps';

/** A worker keeps this many times its even share of the frames, since planes cut them unevenly. */
const RESIDENT_FACTOR = 1.5;

interface Residency {
  /** The layouts whose frames the pool's workers keep. */
  layouts: readonly FrameLayout[];
  /** Reslices run one at a time, so that none frees the frames of another. */
  previous: Promise<unknown>;
}

const residencyOf = memoize<Pool, Residency>(() => ({ layouts: [], previous: Promise.resolve() }));
const lastPlans = new WeakMap<Sweep, { key: string; plan: SweepPlan }>();

/** Keeps the layouts that these sweeps can use, and frees the others. */
function residentLayouts(
  sweeps: readonly Sweep[],
  settings: ReconstructSettings,
  pool: Pool,
): FrameLayout[] {
  const residency = residencyOf(pool);
  const preparation = usesEveryPixel(settings) ? AS_RECORDED : UNFILTERED;
  const known = [...residency.layouts];
  const layouts = sweeps.map((sweep) => {
    const fits = ({ mask, marginPx }: FrameLayout): boolean =>
      mask === sweep.mask && marginPx === preparation.marginPx;
    if (!known.some(fits)) known.push(layOutFrames(sweep, preparation));
    return known[known.findIndex(fits)];
  });
  releaseFrames(
    pool,
    known.filter((layout) => !layouts.includes(layout)),
  );
  residency.layouts = [...new Set(layouts)];
  return layouts;
}

/** The plan goes by the frames' own pixel size, so that zooming does not change the picture. */
function planFor(sweep: Sweep, layout: FrameLayout, settings: ReconstructSettings): SweepPlan {
  const key = JSON.stringify(settings);
  const last = lastPlans.get(sweep);
  if (last?.key === key && last.plan.layout === layout) return last.plan;
  const plan = planMethod({ sweep, layout, settings, voxelMm: Math.max(...pixelSizeMm(sweep)) });
  lastPlans.set(sweep, { key, plan });
  return plan;
}

async function resliceNow(
  sweeps: readonly Sweep[],
  plane: Grid,
  settings: ReconstructSettings,
  job: Job,
): Promise<Volume> {
  job.signal?.throwIfAborted();
  const layouts = residentLayouts(sweeps, settings, job.pool);
  const slices = [];
  for (const [at, sweep] of sweeps.entries()) {
    const sharing = sweeps.filter(({ mask }) => mask === sweep.mask);
    const frameCount = sharing.reduce((sum, { frames }) => sum + frames.length, 0);
    const framesPerWorker = (RESIDENT_FACTOR * frameCount) / job.pool.workers.length;
    openStores(job.pool, layouts[at]);
    const plan = planFor(sweep, layouts[at], settings);
    slices.push(await render(plan, plane, job, { resident: { framesPerWorker } }));
  }
  // Wiener compounding needs the tissue on both sides of a plane, so a plane takes the mean.
  return blendVolumes(slices, settings.compound === 'max' ? 'max' : 'mean', job);
}

/**
 * Any plane, straight from the unfiltered frames, which stay in the workers for the next call. For a
 * plane much coarser than the pixels, `reconstruct` on that grid avoids aliasing.
 */
export async function reslice(
  sweeps: readonly Sweep[],
  plane: Grid,
  options: Omit<ReconstructOptions, 'grid' | 'spacingMm' | 'axes'>,
  job: Job,
): Promise<Volume> {
  const settings = checkOptions(reconstructOptionsSchema, options);
  if (settings.method === 'pnn') {
    throw new InputError(
      'Pixel nearest neighbour needs a volume to fill. Reslice with another method.',
    );
  }
  const usable = usableSweeps(sweeps);
  const residency = residencyOf(job.pool);
  const slice = residency.previous.then(() =>
    resliceNow(usable, plane, settings, { priority: 'interactive', ...job }),
  );
  residency.previous = slice.catch(() => undefined);
  return slice;
}
