import { createYielder } from '../common/yield';
import { checkOptions } from '../common/options';
import { finestSpacingMm, type Volume } from '../geometry/grid';
import { hasFlow } from '../sweep/flow';
import { countFrames, type Sweep } from '../sweep/sweep';
import { partOf, type Job } from '../workers/job';
import { blendVolumes } from './compound/blend';
import type { ImageModel } from './compound/model';
import { wienerVolume } from './compound/wiener';
import { fitGrid } from './fitGrid';
import { reconstructFlow } from './flow';
import {
  reconstructOptionsSchema,
  type ReconstructOptions,
  type ReconstructSettings,
} from './options';
import { reconstructSweep } from './reconstructSweep';
import type { VolumeDelivery } from './render/delivery';
import type { FrameArrival } from './render/render';
import { usableSweeps } from './usableSweeps';

export interface Reconstruction {
  readonly volume: Volume;
  /** The strength of Doppler flow on the same grid, 0 for none: if it was asked for, and recorded. */
  readonly flow?: Volume;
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

function describeGaps(count: number): string[] {
  const gaps = count === 1 ? '1 gap between frames is' : `${count} gaps between frames are`;
  return count > 0 ? [`${gaps} left empty, since no frame shows the tissue there.`] : [];
}

/** Shares of the progress bar. */
const FLOW_SHARE = 0.3;
const WIENER_SHARE = 0.8;

/**
 * Turns each sweep into a volume and compounds them. The result does not depend on their order. Slices
 * are delivered early only for a single sweep, since compounding changes them all.
 */
export async function reconstruct(
  sweeps: readonly Sweep[],
  options: ReconstructOptions,
  whole: Job,
  delivery: VolumeDelivery & FrameArrival = {},
): Promise<Reconstruction> {
  const settings = checkOptions(reconstructOptionsSchema, options);
  const { compound, sliceThicknessMm } = settings;
  const usable = usableSweeps(sweeps);
  const withFlow = settings.flow ? usable.filter(hasFlow) : [];
  const job = partOf(whole, 0, withFlow.length > 0 ? 1 - FLOW_SHARE : 1);
  const yieldIfDue = createYielder(job.signal);
  job.pool.wake();
  await yieldIfDue();
  const grid = settings.grid ?? fitGrid(usable, settings.spacingMm, settings.axes);
  const share = compound === 'wiener' ? 1 - WIENER_SHARE : 1;
  const isFinal = usable.length === 1 && compound !== 'wiener';
  const parts = [];
  for (const [at, sweep] of usable.entries()) {
    await yieldIfDue();
    const part = partOf(job, (share * at) / usable.length, (share * (at + 1)) / usable.length);
    parts.push({
      sweep,
      ...(await reconstructSweep(
        sweep,
        grid,
        settings,
        part,
        isFinal ? delivery : { ...delivery, onSlices: undefined, openFile: undefined },
      )),
    });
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
  if (!isFinal) delivery.onSlices?.(compounded.volume, 0, grid.size[2]);
  const flow =
    withFlow.length > 0
      ? await reconstructFlow(
          withFlow,
          compounded.volume,
          settings,
          partOf(whole, 1 - FLOW_SHARE, 1),
        )
      : undefined;
  const { used, skipped } = countFrames(sweeps);
  return {
    ...compounded,
    flow,
    settings,
    spacingMm: finestSpacingMm(grid),
    maxDistanceMm: Math.max(...parts.map(({ plan }) => plan.reachMm)),
    framesUsed: used,
    framesSkipped: skipped,
    warnings: describeGaps(parts.reduce((sum, { plan }) => sum + plan.gapsLeft, 0)),
  };
}
