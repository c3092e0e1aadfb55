import { createYielder } from '../../src/common/yield';
import { column, compose, translation } from '../../src/geometry/affine';
import { finestSpacingMm, type Grid, type Volume } from '../../src/geometry/grid';
import { sampleCoveredPlane } from '../../src/geometry/samplePlane';
import { normalize, scale } from '../../src/geometry/vector';
import type { Slab } from '../host/viewport';

/**
 * A slab about a plane, of the voxels that hold data. The graphics card counts empty ones as black,
 * which in a minimum or a mean would pass for fluid.
 */
export async function projectSlab(
  volume: Volume,
  plane: Grid,
  { projection, thicknessMm }: Slab,
  signal?: AbortSignal,
  sample = sampleCoveredPlane,
): Promise<Volume> {
  const yieldIfDue = createYielder(signal);
  const steps = Math.max(1, Math.round(thicknessMm / finestSpacingMm(volume.grid)));
  const normal = normalize(column(plane.indexToWorld, 2));
  const totals = new Float32Array(plane.size[0] * plane.size[1]);
  const counts = new Uint16Array(totals.length);
  for (let step = 0; step <= steps; step++) {
    const shift = translation(scale(normal, (step / steps - 0.5) * thicknessMm));
    const values = sample(volume, {
      ...plane,
      indexToWorld: compose(shift, plane.indexToWorld),
    });
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      if (Number.isNaN(value)) continue;
      if (counts[at]++ === 0) totals[at] = value;
      else if (projection === 'mean') totals[at] += (value - totals[at]) / counts[at];
      else if (value > totals[at] === (projection === 'maximum')) totals[at] = value;
    }
    await yieldIfDue();
  }
  return { grid: plane, voxels: new Uint8Array(totals.map(Math.round)) };
}
