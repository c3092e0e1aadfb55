import type { Vec3 } from '../../geometry/vector';
import { compoundKernel } from '../../kernels/compound';
import { createArena } from '../../kernels/instantiate';
import { defineTask } from '../../workers/task';
import type { Blur } from './sweepBlur';
import type { ImageModel } from './model';
import { fadeIn, type Tiling } from './tiling';

/** One row of cubes along x. */
interface Bar {
  readonly tiling: Tiling;
  /** Along x; a multiple of 16. */
  readonly length: number;
  /** Each sweep's voxels in the bar, one after another. */
  readonly greys: Uint8Array;
  /** For each cube, each sweep's blur. */
  readonly blurs: readonly (readonly Blur[])[];
  readonly profile: ImageModel['profile'];
  /** The model's noise period, in voxels along each axis. */
  readonly noisePeriod: Vec3;
}

const INPUT_BYTES = 24;
/** Bounds the gain where no sweep resolves a frequency, and with it the ringing. */
const DAMPING = 0.01;

/** The widths of the kernel's moving average and bell, in thicknesses. Blending frames adds a bell. */
function blurWidthsOf({ gap }: Blur, profile: ImageModel['profile']): number[] {
  return profile === 'even' ? [1, 1.05 * gap] : [0, Math.hypot(0.9, 1.05 * gap)];
}

/** Whether a sweep reaches the part of a cube that is kept. */
function coversCube(greys: Uint8Array, { tiling, length }: Bar, firstX: number): boolean {
  const { side, margin } = tiling;
  for (let z = margin; z < side - margin; z++) {
    for (let y = margin; y < side - margin; y++) {
      const row = firstX + length * (y + side * z);
      for (let x = margin; x < side - margin; x++) if (greys[row + x]) return true;
    }
  }
  return false;
}

/** Gives 256 times the bar's grey levels, faded toward its four long faces. */
export const wienerBar = defineTask('wienerBar', (bar: Bar): Uint16Array => {
  const { tiling, length, blurs, profile } = bar;
  const { side, margin, fade, stride, thickness } = tiling;
  const kernel = compoundKernel();
  const { reserve, copyIn } = createArena(kernel);
  const voxels = length * side * side;
  const count = bar.greys.length / voxels;
  const [greys, depths, cells] = [copyIn(bar.greys), reserve(count * voxels), reserve(2 * voxels)];
  const taper = copyIn(fadeIn(side, margin / 4, margin));
  const window = copyIn(fadeIn(side, margin, margin + fade));
  // The kernel takes sweeps in pairs, so an odd count needs a spare entry.
  const inputs = copyIn(new Uint8Array(INPUT_BYTES * (count + 1)));
  const noisePeriod = copyIn(Float32Array.from(bar.noisePeriod));
  const [limits, scratch, output] = [
    2 * voxels,
    Math.max(3 * voxels, 24 * side * side * (side + 1)),
    2 * voxels,
  ].map(reserve);
  const memory = kernel.memoryUpTo(output);
  const result = new Uint16Array(memory, output, voxels).fill(0);

  kernel.exports.prepareBar(greys, depths, count, length, side, Math.ceil(thickness), cells);
  kernel.exports.findLimits(cells, limits, scratch, length, side, margin);
  kernel.exports.setUp(greys, depths, cells, limits, length, side, scratch);
  blurs.forEach((blursHere, cube) => {
    let present = 0;
    blursHere.forEach((blur, sweep) => {
      if (!coversCube(bar.greys.subarray(sweep * voxels), bar, cube * stride)) return;
      new Float32Array(memory, inputs + INPUT_BYTES * present).set([
        ...blur.across,
        ...blurWidthsOf(blur, profile),
      ]);
      new Uint32Array(memory, inputs + INPUT_BYTES * present++)[5] = sweep * voxels;
    });
    if (present > 0)
      kernel.exports.wienerBlock(
        cube * stride,
        inputs,
        present,
        DAMPING,
        noisePeriod,
        taper,
        window,
        output,
      );
  });
  return result.slice();
});
