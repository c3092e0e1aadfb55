import { InputError } from '../common/errors';
import { axisAlignedGrid, finestSpacingMm, type Volume } from '../geometry/grid';
import { trim } from '../image/crop';
import { boxAround, gridOfBox, resample } from '../image/resample';
import { shrink } from '../image/shrink';

/** A planning system has no use for finer slices, and loads them slowly. */
const [PIXEL_MM, STEP_MM] = [0.5, 1];

/** Resampled to slices across the z axis with square pixels, and cropped to the swept region. */
export function axialVolume(volume: Volume): Volume {
  const ownMm = finestSpacingMm(volume.grid);
  const [pixelMm, stepMm] = [Math.max(ownMm, PIXEL_MM), Math.max(ownMm, STEP_MM)];
  const factor = Math.floor(pixelMm / ownMm);
  const lattice = axisAlignedGrid([1, 1, 1], [0, 0, 0], [pixelMm, pixelMm, stepMm]);
  const grid = gridOfBox(lattice, boxAround(volume.grid, lattice));
  const axial = trim(resample(shrink(volume, [factor, factor, factor]), grid), [1, 1, 1]);
  if (!axial) throw new InputError('The volume is empty. Reconstruct it with other settings.');
  return axial;
}
