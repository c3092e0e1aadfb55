// The host shows a volume that is too large for the graphics card as black, and says nothing.
import { isOutOfMemory, TooLargeError } from '../../src/common/errors';
import { finestSpacingMm, voxelCount } from '../../src/geometry/grid';
import { fitGrid } from '../../src/reconstruct/fitGrid';
import type { ReconstructOptions } from '../../src/reconstruct/options';
import { reconstruct, type Reconstruction } from '../../src/reconstruct/reconstruct';
import type { Sweep } from '../../src/sweep/sweep';
import type { Job } from '../../src/workers/job';
import type { DisplayLimits } from '../host/graphics';
import { formatMm } from './format';

/** Each try needs half the memory of the one before. */
const COARSER = Math.cbrt(2);
const MOST_TRIES = 4;
/** Any finer, and the count of voxels could overflow. */
const FINEST_MM = 1e-9;

function roundUp(mm: number): number {
  const unit = 10 ** (Math.floor(Math.log10(mm)) - 1);
  return Number((Math.ceil(mm / unit) * unit).toPrecision(2));
}

/** Reconstructs at the spacing asked for, or else at the finest that fits, with a warning. */
export async function reconstructToFit(
  sweeps: readonly Sweep[],
  options: ReconstructOptions,
  { longestSide, mostBytes }: DisplayLimits,
  job: Job,
  listeners?: Parameters<typeof reconstruct>[3],
): Promise<Reconstruction> {
  const { spacingMm: givenMm, axes } = options;
  // The engine says what is wrong with it.
  if (givenMm !== undefined && !(givenMm > 0 && givenMm < Infinity))
    return reconstruct(sweeps, options, job);
  // Each sweep has a volume of its own, and the host copies the one that is shown.
  const mostVoxels = mostBytes / (sweeps.length + 1);
  let grid = fitGrid(sweeps, givenMm && Math.max(givenMm, FINEST_MM), axes);
  const wantedMm = givenMm ?? finestSpacingMm(grid);
  let [spacingMm, reason] = [givenMm, ''];
  function coarsen(factor: number, why: string): void {
    spacingMm = roundUp(factor * finestSpacingMm(grid));
    [grid, reason] = [fitGrid(sweeps, spacingMm, axes), why];
  }

  for (let tries = 0; ;) {
    const bySide = Math.max(...grid.size) / longestSide;
    const byMemory = Math.cbrt(voxelCount(grid) / mostVoxels);
    if (bySide > 1 || byMemory > 1) {
      coarsen(
        Math.max(bySide, byMemory),
        bySide > byMemory
          ? `the graphics card, which shows ${longestSide} voxels a side`
          : 'memory',
      );
      continue;
    }
    try {
      const result = await reconstruct(sweeps, { ...options, spacingMm }, job, listeners);
      const notice = `Shown at ${formatMm(result.spacingMm)}: at ${formatMm(wantedMm)} the volume is too large for ${reason}. Planes at rest keep all detail.`;
      return reason ? { ...result, warnings: [notice, ...result.warnings] } : result;
    } catch (error) {
      if (++tries === MOST_TRIES || !(error instanceof TooLargeError || isOutOfMemory(error)))
        throw error;
      coarsen(COARSER, 'memory');
    }
  }
}
