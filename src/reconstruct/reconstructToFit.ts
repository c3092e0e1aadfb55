// A viewer shows a volume that is too large for the graphics card as black, and says nothing.
import { isOutOfMemory, TooLargeError } from '../common/errors';
import { formatMm } from '../geometry/vector';
import { finestSpacingMm, voxelCount } from '../geometry/grid';
import { fitGrid } from './fitGrid';
import type { ReconstructOptions } from './options';
import { reconstruct, type Reconstruction } from './reconstruct';
import type { Sweep } from '../sweep/sweep';
import type { Job } from '../workers/job';

export interface VolumeLimits {
  /** The longest side of a 3D texture, in voxels. */
  readonly maxTextureSize: number;
  /** For the volumes of one reconstruction. */
  readonly maxBytes: number;
}

/** Each try needs half the memory of the one before. */
const COARSENING_FACTOR = Math.cbrt(2);
const MAX_TRIES = 4;
/** Any finer, and the count of voxels could overflow. */
const MIN_SPACING_MM = 1e-9;

function roundUp(mm: number): number {
  const unit = 10 ** (Math.floor(Math.log10(mm)) - 1);
  return Number((Math.ceil(mm / unit) * unit).toPrecision(2));
}

/** Reconstructs at the spacing asked for, or else at the finest that fits, with a warning. */
export async function reconstructToFit(
  sweeps: readonly Sweep[],
  options: ReconstructOptions,
  { maxTextureSize, maxBytes }: VolumeLimits,
  job: Job,
  listeners?: Parameters<typeof reconstruct>[3],
): Promise<Reconstruction> {
  const { spacingMm: givenMm, axes } = options;
  // Lets the engine report the invalid spacing.
  if (givenMm !== undefined && !(givenMm > 0 && givenMm < Infinity))
    return reconstruct(sweeps, options, job, listeners);
  // Each sweep has a volume of its own, and a viewer copies the one that is shown.
  const maxVoxels = maxBytes / (sweeps.length + 1);
  let grid = fitGrid(sweeps, givenMm && Math.max(givenMm, MIN_SPACING_MM), axes);
  const requestedMm = givenMm ?? finestSpacingMm(grid);
  let [spacingMm, reason] = [givenMm, ''];
  function coarsen(factor: number, cause: string): void {
    spacingMm = roundUp(factor * finestSpacingMm(grid));
    [grid, reason] = [fitGrid(sweeps, spacingMm, axes), cause];
  }

  for (let tries = 0; ;) {
    const bySide = Math.max(...grid.size) / maxTextureSize;
    const byMemory = Math.cbrt(voxelCount(grid) / maxVoxels);
    if (bySide > 1 || byMemory > 1) {
      coarsen(
        Math.max(bySide, byMemory),
        bySide > byMemory
          ? `the graphics card, which shows ${maxTextureSize} voxels a side`
          : 'memory',
      );
      continue;
    }
    try {
      const result = await reconstruct(sweeps, { ...options, spacingMm }, job, listeners);
      const notice = `Shown at ${formatMm(result.spacingMm)}: at ${formatMm(requestedMm)} the volume is too large for ${reason}. Planes at rest keep all detail.`;
      return reason ? { ...result, warnings: [notice, ...result.warnings] } : result;
    } catch (error) {
      if (++tries === MAX_TRIES || !(error instanceof TooLargeError || isOutOfMemory(error)))
        throw error;
      coarsen(COARSENING_FACTOR, 'memory');
    }
  }
}
