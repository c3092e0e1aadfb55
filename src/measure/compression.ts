import type { Volume } from '../geometry/grid';
import type { Vec3 } from '../geometry/vector';
import { shrink } from '../image/shrink';

/** Scanners are commonly set between 40 and 60 dB. */
export const USUAL_DYNAMIC_RANGE_DB = 45;
/** Interpolation blurs edges too, but in grey, which shifts nothing. This share is the scanner's. */
const SCANNERS_SHARE = 0.84;
/** Less spread in grey is no speckle. */
const LEAST_SPECKLE = 3;
/** Darker tissue is clipped at black, which hides its speckle. */
const DARKEST_UNCLIPPED = 8;

/** From a grey level to the power of its echo, up to a factor. With 0 dB the grey is kept. */
export function powerOfGrey(dynamicRangeDb: number): (grey: number) => number {
  const nepersPerGrey = (SCANNERS_SHARE * dynamicRangeDb * Math.LN10) / 10 / 255;
  return (grey) => (dynamicRangeDb ? Math.exp(nepersPerGrey * grey) : grey);
}

/**
 * Whether speckle on the two sides of an edge looks compressed. Without compression it grows in
 * proportion to the brightness. `sides` are offsets into the volume shrunk by `factors`.
 */
export function looksCompressed(volume: Volume, factors: Vec3, sides: readonly number[][]): boolean {
  const [greys, squares] = [1, 2].map((power) => shrink(volume, factors, (grey) => grey ** power).voxels);
  const [dark, bright] = sides
    .map((side) => {
      const covered = side.filter((at) => greys[at] > 0);
      const meanOf = (values: Float32Array): number =>
        covered.reduce((sum, at) => sum + values[at], 0) / covered.length;
      const mean = meanOf(greys);
      return { mean, spread: Math.sqrt(Math.max(0, meanOf(squares) - mean ** 2)) };
    })
    .sort((a, b) => a.mean - b.mean);
  if (!(bright.spread > LEAST_SPECKLE)) return false;
  const growth = Math.log(bright.spread / dark.spread) / Math.log(bright.mean / dark.mean);
  return dark.mean < DARKEST_UNCLIPPED || growth < 0.7 || growth > 1.4;
}
