import type { Volume } from '../../geometry/grid';

/** Scanners are commonly set between 40 and 60 dB. */
export const USUAL_DYNAMIC_RANGE_DB = 45;
/**
 * The share of an edge's blur that arises before log compression. The rest, from reconstruction,
 * moves no edge.
 */
const SCANNER_BLUR_SHARE = 0.84;
/** With smaller steps in grey from voxel to voxel, the image has no speckle to judge by. */
const MIN_SPECKLE = 1;
/** Darker tissue is clipped at black, which hides its speckle. */
const DARKEST_UNCLIPPED = 10;
/** Compressed speckle is seldom this strong, as a share of the brightness, so the test is laxer above it. */
const COARSE_SPECKLE = 0.2;

/** Speckle with this share of its voxels near white is clipped, and grows less than it would. */
const [NEAR_WHITE, CLIPPED_SHARE] = [245, 0.02];

/** From a grey level to the power of its echo, up to a factor. With 0 dB the grey is kept. */
export function powerOfGrey(dynamicRangeDb: number): (grey: number) => number {
  const nepersPerGrey = (SCANNER_BLUR_SHARE * dynamicRangeDb * Math.LN10) / 10 / 255;
  return (grey) => (dynamicRangeDb ? Math.exp(nepersPerGrey * grey) : grey);
}

/** The mean grey of some voxels, and their mean step to the next voxel, which only speckle makes large. */
function textureOf(
  { grid, voxels }: Volume,
  offsets: readonly number[],
): { mean: number; speckle: number; whiteShare: number } {
  let [greys, steps, whites, count] = [0, 0, 0, 0];
  for (const step of [1, grid.size[0], grid.size[0] * grid.size[1]]) {
    for (const at of offsets) {
      if (!voxels[at] || !voxels[at + step]) continue;
      greys += voxels[at];
      steps += Math.abs(voxels[at + step] - voxels[at]);
      whites += Number(voxels[at] >= NEAR_WHITE);
      count++;
    }
  }
  return { mean: greys / count, speckle: steps / count, whiteShare: whites / count };
}

/**
 * Whether the speckle on the two sides of an edge, given as offsets, looks compressed. Without
 * compression it grows in proportion to the brightness.
 */
export function looksCompressed(volume: Volume, sides: readonly number[][]): boolean {
  const [dark, bright] = sides
    .map((side) => textureOf(volume, side))
    .sort((a, b) => a.mean - b.mean);
  if (!(bright.speckle > MIN_SPECKLE)) return false;
  const growth = Math.log(bright.speckle / dark.speckle) / Math.log(bright.mean / dark.mean);
  const tolerance = bright.speckle > COARSE_SPECKLE * bright.mean ? 0.3 : 0.12;
  if (bright.whiteShare > CLIPPED_SHARE && dark.mean >= DARKEST_UNCLIPPED) return growth < 0.4;
  return dark.mean < DARKEST_UNCLIPPED || !(Math.abs(growth - 1) < tolerance);
}
