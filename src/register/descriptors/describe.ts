// Per-voxel descriptors that are comparable between ultrasound, CT and MR, and independent of gain.
// Channels 0 to 4 are the orientation of the edge, as the traceless part of g g' for the gradient g
// in the world's axes. Channel 5 is the edge's strength and channel 6 the brightness, both
// standardised within their neighbourhood. Channel 7 tells whether there is tissue.
import { median } from '../../common/statistics';
import { compose, invert, translation } from '../../geometry/affine';
import { spacingMmOf, voxelCount, type Grid, type Volume } from '../../geometry/grid';
import type { Vec3 } from '../../geometry/vector';
import { descriptorKernel } from '../../kernels/descriptors';
import { createArena } from '../../kernels/instantiate';
import type { Field } from '../field';
import { spreadIndex } from '../sampling';

/** `CHANNELS` signed bytes a voxel. All are 0 where nothing is known. */
export type Descriptors = Volume<Int8Array>;

export const CHANNELS = 8;
export const [EDGE, BRIGHTNESS, TISSUE] = [5, 6, 7];
/** The stored value of a fully oriented edge, or of about three deviations in the other channels. */
export const UNIT = 127;
const PER_DEVIATION = 40;
/** Unknown voxels around the field, so that a blur does not wrap from one row into the next. */
const PADDING = 3;
/** The taps' distances in successive blurs, which together reach a deviation of 1.6 voxels. */
const NEIGHBOURHOOD_TAPS = [1, 2];
/** The side weights of the blur before the gradient is taken. */
const SMOOTHING = 0.15;
/**
 * The noise level, as a share of the median gradient. An edge this weak gets half the full
 * orientation.
 */
const NOISE_SHARE = 0.7;
/** In the field's units. Less is noise even where a synthetic image has none. */
const MIN_CONTRAST = 1;

const [ROOT_2, ROOT_3] = [Math.SQRT2, Math.sqrt(3)];

/** Channels 0 to 4 for a direction: a vector of length |v|² that is the same for -v. */
export function orientationOf(direction: Vec3): number[] {
  const x = direction[0];
  const y = direction[1];
  const z = direction[2];
  const flat = (ROOT_3 / 2) * (x * x - y * y);
  return [flat, z * z - (x * x + y * y) / 2, ROOT_3 * x * y, ROOT_3 * x * z, ROOT_3 * y * z];
}

/** Directions whose `orientationOf` are independent, from which a rotation's effect on it follows. */
export const ORIENTATION_BASIS = [
  [1, 0, 0],
  [0, 0, 1],
  [1 / ROOT_2, 1 / ROOT_2, 0],
  [1 / ROOT_2, 0, 1 / ROOT_2],
  [0, 1 / ROOT_2, 1 / ROOT_2],
] as const;

const SAMPLES = 4000;

function medianOverTissue(
  values: Float32Array,
  known: Float32Array,
  smooth: Float32Array,
  airBelow: number,
): number {
  const found = new Float32Array(SAMPLES);
  let count = 0;
  for (let n = 0; n < SAMPLES; n++) {
    const at = spreadIndex(n, values.length);
    if (known[at] && smooth[at] > airBelow) found[count++] = values[at];
  }
  return median(found.subarray(0, count)) || 0;
}

/** Runs in a worker. `field` has cubic voxels. */
export function describeField(field: Field, airBelow: number): Descriptors {
  const [width, height, depth] = field.grid.size;
  const grid: Grid = {
    size: [width + 2 * PADDING, height + 2 * PADDING, depth + 2],
    indexToWorld: compose(field.grid.indexToWorld, translation([-PADDING, -PADDING, -1])),
  };
  const bytes = 4 * voxelCount(grid);
  const [row, slice] = [4 * grid.size[0], 4 * grid.size[0] * grid.size[1]];
  const kernel = descriptorKernel();
  const run = kernel.exports;
  const { reserve } = createArena(kernel);
  // The filters read up to two slices beyond each array, where they must find zeros.
  const guard = 2 * slice + 64;
  const [smooth, values, edges, known, weight, sums, spare] = Array.from(
    { length: 7 },
    () => reserve(guard + bytes) + guard,
  );
  const matrix = reserve(guard + 64) + guard;
  const floats = new Float32Array(kernel.memoryUpTo(0));

  /** With an even number of distances, `target` may be `source`. */
  function blur(source: number, target: number, distances: readonly number[], side = 0.25): void {
    const strides = distances.flatMap((distance) =>
      [4, row, slice].map((step) => (distance * step) / 4),
    );
    let from = source;
    strides.forEach((stride, n) => {
      const to = (strides.length - n) % 2 === 1 ? target : spare;
      run.blur(from, to, bytes / 4, stride, side);
      from = to;
    });
  }

  const view = (array: number): Float32Array => floats.subarray(array / 4, (array + bytes) / 4);
  const tissueMedianOf = (array: number): number =>
    medianOverTissue(view(array), view(known), view(smooth), airBelow);

  /** Replaces values by their excess over the surroundings, in units of the surroundings' spread. */
  function standardise(array: number): void {
    blur(array, sums, NEIGHBOURHOOD_TAPS);
    run.subtractMean(array, sums, weight, known, bytes);
    blur(sums, sums, NEIGHBOURHOOD_TAPS);
    const floor = tissueMedianOf(sums) + MIN_CONTRAST ** 2;
    run.scaleBySpread(array, sums, weight, floor, PER_DEVIATION, bytes);
  }

  floats.fill(NaN, smooth / 4, (smooth + bytes) / 4);
  for (let line = 0; line < height * depth; line++) {
    const at = smooth + slice * (1 + Math.floor(line / height)) + row * (PADDING + (line % height));
    floats.set(field.voxels.subarray(line * width, (line + 1) * width), at / 4 + PADDING);
  }
  run.splitKnown(smooth, values, known, bytes);
  blur(values, sums, [1], SMOOTHING);
  blur(known, weight, [1], SMOOTHING);
  run.divideKnown(sums, weight, known, smooth, bytes);
  run.gradient(smooth, row, slice, values, edges, known, bytes);
  const noise = Math.max(2 * MIN_CONTRAST, NOISE_SHARE * tissueMedianOf(edges));
  blur(known, weight, NEIGHBOURHOOD_TAPS);
  standardise(edges);
  standardise(values);
  floats.set(
    invert(grid.indexToWorld).map((element) => element * spacingMmOf(grid)[0]),
    matrix / 4,
  );
  // The descriptors overwrite `weight` and `sums`, which are no longer needed.
  run.pack(smooth, row, slice, matrix, edges, values, known, noise, airBelow, weight, bytes);
  return {
    grid,
    voxels: new Int8Array(floats.buffer, weight, CHANNELS * voxelCount(grid)).slice(),
  };
}
