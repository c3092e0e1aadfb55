import { freeBuffer } from '../common/freeBuffer';
import { compose } from '../geometry/affine';
import { axisAlignedGrid, spacingMmOf } from '../geometry/grid';
import { perAxis } from '../geometry/vector';
import { descriptorKernel, type DescriptorKernel } from '../kernels/descriptors';
import { createArena } from '../kernels/instantiate';
import type { Field, FixedCrop } from './field';

let kernel: DescriptorKernel | undefined;

/** The same field on cubic voxels along its own axes. Runs in a worker. */
export function resampleField({ grid, voxels }: Field, spacingMm: number): Field {
  const steps = perAxis((axis) => spacingMm / spacingMmOf(grid)[axis]);
  const size = perAxis((axis) => Math.floor((grid.size[axis] - 1) / steps[axis] + 1e-6) + 1);
  const [width, height, depth] = grid.size;
  const [area, resampledArea, reach] = [width * height, size[0] * size[1], Math.max(1, steps[2])];
  kernel ??= descriptorKernel();
  const { resample } = kernel.exports;
  // One slice at a time, so that the kernel's memory stays small.
  const [slab, slice, rows, result] = [
    area * Math.min(depth, Math.ceil(2 * reach + 1)),
    area,
    width * size[1],
    resampledArea,
  ]
    .map((count) => 4 * count)
    .map(createArena(kernel).reserve);
  const floats = new Float32Array(kernel.memoryUpTo(0));
  const resampled = new Float32Array(resampledArea * size[2]);
  for (let z = 0; z < size[2]; z++) {
    const middle = z * steps[2];
    const first = Math.max(0, Math.floor(middle - reach) + 1);
    const end = Math.min(depth, Math.ceil(middle + reach));
    floats.set(voxels.subarray(first * area, end * area), slab / 4);
    resample(slab, slice, 1, end - first, 1, area, steps[2], middle - first);
    // The rows come last, when there is least left, since only the other axes fill whole vectors.
    resample(slice, rows, 1, height, size[1], width, steps[1], 0);
    resample(rows, result, size[1], width, size[0], 1, steps[0], 0);
    resampled.set(floats.subarray(result / 4, result / 4 + resampledArea), z * resampledArea);
  }
  const { indexToWorld } = axisAlignedGrid(size, [0, 0, 0], steps);
  return {
    grid: { size, indexToWorld: compose(grid.indexToWorld, indexToWorld) },
    voxels: resampled,
  };
}

export const freeField = ({ voxels }: Field): void => freeBuffer(voxels.buffer as ArrayBuffer);

/** Frees the crop, which must have been sent for this task alone. */
export function resampleCrop<Crop extends Omit<FixedCrop, 'airBelow'>>(crop: Crop): Crop {
  const field = resampleField(crop.field, crop.spacingMm);
  freeField(crop.field);
  return { ...crop, field };
}
