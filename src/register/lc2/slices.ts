import { column, compose } from '../../geometry/affine';
import { axisAlignedGrid } from '../../geometry/grid';
import { length } from '../../geometry/vector';
import { withoutShadows } from './shadows';
import type { PlaneImage, Slice } from '../frames';

/** In coarse pixels. It takes out most speckle, and blurs about as much as the CT is blurred. */
const TENT_REACH = 1.2;
const MIN_COVERAGE = 0.7;

/** Resamples each row with a tent filter, and transposes the result. */
function shrinkRows(source: Float32Array, from: number, to: number, step: number): Float32Array {
  const rows = source.length / from;
  const result = new Float32Array(rows * to);
  const reach = Math.max(1, TENT_REACH * step);
  for (let n = 0; n < to; n++) {
    const middle = (n + 0.5) * step - 0.5;
    const first = Math.max(0, Math.ceil(middle - reach));
    const taps = Math.min(from - 1, Math.floor(middle + reach)) - first + 1;
    const weights = new Float32Array(taps).map(
      (_, tap) => 1 - Math.abs(first + tap - middle) / reach,
    );
    const total = weights.reduce((a, b) => a + b, 0);
    for (let row = 0; row < rows; row++) {
      let sum = 0;
      for (let tap = 0; tap < taps; tap++) sum += weights[tap] * source[row * from + first + tap];
      result[n * rows + row] = sum / total;
    }
  }
  return result;
}

/** The image with pixels that are so many times wider and higher. */
function coarsen(image: Slice, stepX: number, stepY: number): Slice {
  if (stepX === 1 && stepY === 1) return image;
  const [width, height] = [Math.floor(image.width / stepX), Math.floor(image.height / stepY)];
  const shrink = (values: Float32Array): Float32Array =>
    shrinkRows(shrinkRows(values, image.width, width, stepX), image.height, height, stepY);
  const [known, present] = [image.greys.slice(), new Float32Array(image.greys.length)];
  for (let at = 0; at < known.length; at++) {
    if (Number.isNaN(known[at])) known[at] = 0;
    else present[at] = 1;
  }
  const coverage = shrink(present);
  const greys = shrink(known).map((sum, at) =>
    coverage[at] >= MIN_COVERAGE ? sum / coverage[at] : NaN,
  );
  const coarse = axisAlignedGrid(
    [width, height, 1],
    [(stepX - 1) / 2, (stepY - 1) / 2, 0],
    [stepX, stepY, 1],
  );
  return {
    ...image,
    width,
    height,
    greys,
    imageToReference: compose(image.imageToReference, coarse.indexToWorld),
  };
}

function toSlice({ pixels, mask, ...plane }: PlaneImage, spacingMm: number): Slice {
  const greys = new Float32Array(pixels);
  for (let at = 0; at < greys.length; at++) if (!mask[at]) greys[at] = NaN;
  const [stepX, stepY] = [0, 1].map(
    (axis) => spacingMm / length(column(plane.imageToReference, axis)),
  );
  return coarsen({ ...plane, greys }, stepX, stepY);
}

export function toSlices(images: readonly PlaneImage[], spacingMm: number): Slice[] {
  return withoutShadows(images.map((plane) => toSlice(plane, spacingMm)));
}
