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
  /** Each sweep's voxels in the bar, one after another. Its buffer, two bars or more, takes the result. */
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

/** For each x, not 0 if a sweep has data in the part of the bar that is kept. */
function columnsWithData(greys: Uint8Array, { tiling, length }: Bar): Uint8Array {
  const { side, margin } = tiling;
  const words = new Int32Array(greys.buffer, greys.byteOffset, (length * side * side) / 4);
  const columns = new Int32Array(length / 4);
  for (let z = margin; z < side - margin; z++) {
    for (let y = margin; y < side - margin; y++) {
      const row = columns.length * (y + side * z);
      for (let x = 0; x < columns.length; x++) columns[x] |= words[row + x];
    }
  }
  return new Uint8Array(columns.buffer);
}

/** 256 times the grey levels of the part of a bar that holds data, faded toward its four long faces. */
export interface Shares {
  readonly firstX: number;
  readonly length: number;
  readonly values: Uint16Array;
}

export const wienerBar = defineTask('compound/wienerBar', (bar: Bar): Shares => {
  const { tiling, blurs, profile } = bar;
  const { side, margin, fade, stride, thickness } = tiling;
  const count = blurs[0].length;
  const columns = blurs[0].map((_, sweep) =>
    columnsWithData(bar.greys.subarray(sweep * bar.length * side * side), bar),
  );
  const covers = (cube: number, sweep: number): boolean =>
    columns[sweep].subarray(cube * stride + margin, cube * stride + side - margin).some(Boolean);
  const cubes = [...blurs.keys()].filter((cube) => columns.some((_, sweep) => covers(cube, sweep)));
  const firstX = (cubes[0] ?? 0) * stride;
  const used = cubes.length && cubes[cubes.length - 1] * stride + side - firstX;
  const length = Math.ceil(used / 16) * 16;
  const voxels = length * side * side;
  const values = new Uint16Array(bar.greys.buffer, 0, voxels);
  if (length === 0) return { firstX, length, values };

  const kernel = compoundKernel();
  const { reserve, copyIn } = createArena(kernel);
  const [greys, depths, cells] = [count * voxels, count * voxels, 2 * voxels].map(reserve);
  const taper = copyIn(fadeIn(side, margin / 4, margin));
  const window = copyIn(fadeIn(side, margin, margin + fade));
  // The kernel takes sweeps in pairs, so an odd count needs a spare entry.
  const inputs = copyIn(new Uint8Array(INPUT_BYTES * (count + 1)));
  const noisePeriod = copyIn(Float32Array.from(bar.noisePeriod));
  const [limits, scratch, output] = [
    2 * voxels,
    Math.max(3 * voxels, 8 * side * (side + 1) * (3 * side + 2)),
    2 * voxels,
  ].map(reserve);
  const memory = kernel.memoryUpTo(output);
  const result = new Uint16Array(memory, output, voxels).fill(0);
  const rows = new Uint8Array(memory, greys, count * voxels).fill(0);
  for (let row = 0, from = firstX; row < count * side * side; row++, from += bar.length)
    rows.set(bar.greys.subarray(from, from + used), row * length);

  kernel.exports.prepareBar(greys, depths, count, length, side, Math.ceil(thickness), cells);
  kernel.exports.findLimits(cells, limits, scratch, length, side, margin);
  kernel.exports.setUp(greys, depths, cells, limits, length, side, scratch);
  for (const cube of cubes) {
    let present = 0;
    blurs[cube].forEach((blur, sweep) => {
      if (!covers(cube, sweep)) return;
      new Float32Array(memory, inputs + INPUT_BYTES * present).set([
        ...blur.across,
        ...blurWidthsOf(blur, profile),
      ]);
      new Uint32Array(memory, inputs + INPUT_BYTES * present++)[5] = sweep * voxels;
    });
    const x = cube * stride - firstX;
    kernel.exports.wienerBlock(x, inputs, present, DAMPING, noisePeriod, taper, window, output);
  }
  values.set(result);
  return { firstX, length, values };
});
