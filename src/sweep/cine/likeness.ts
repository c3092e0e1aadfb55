// How alike two frames of a cine are, by the correlation of their texture.
import { memoize } from '../../common/memo';
import { boxMean, cellsWithin, shrinkFrame, usableCells } from '../cells';
import { maskBounds } from '../footprint';
import { peekPixels } from '../pixelSource';
import type { Sweep } from '../sweep';

/** Cells this large average a scanner's noise away, and keep what tells one slice from the next. */
const CELL_COUNT = 4000;
const MEAN_REACH = 3;
/** Less than this is the rounding of a mean. */
const FLAT = 0.01;

export interface Likeness {
  /** From 0 for the same picture to about 1 for unrelated ones. NaN where either is blank. */
  difference(a: number, b: number): number;
  /** The summed squares of the change, which a bright edge that stays in place does not lower. */
  change(a: number, b: number): number;
  /** Only speckle tells a place from its mirror image, such as the far side of a ball. */
  hasSpeckle(frame: number): boolean;
}

function texturesOf(sweep: Sweep): Float32Array[] {
  const bounds = maskBounds(sweep);
  const area = (bounds.right - bounds.left + 1) * (bounds.bottom - bounds.top + 1);
  const side = Math.max(1, Math.round(Math.sqrt(area / CELL_COUNT)));
  const layout = cellsWithin(bounds, sweep.width, side, side);
  const usable = usableCells(sweep.mask, layout, MEAN_REACH);
  const kept = Int32Array.from(usable.keys()).filter((at) => usable[at]);
  return sweep.frames.map((frame) => {
    const cells = shrinkFrame(peekPixels(frame), layout);
    const means = boxMean(cells, layout.width, MEAN_REACH);
    const texture = new Float32Array(kept.length);
    for (let n = 0; n < kept.length; n++) {
      const value = cells[kept[n]] - means[kept[n]];
      if (Math.abs(value) > FLAT) texture[n] = value;
    }
    return texture;
  });
}

function product(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

export const likenessIn = memoize((sweep: Sweep): Likeness => {
  const textures = texturesOf(sweep);
  const norms = textures.map((texture) => Math.sqrt(product(texture, texture)));
  return {
    difference: (a, b) => 1 - product(textures[a], textures[b]) / (norms[a] * norms[b]),
    change: (a, b) => norms[a] ** 2 + norms[b] ** 2 - 2 * product(textures[a], textures[b]),
    hasSpeckle: (frame) => textures[frame].filter(Boolean).length > textures[frame].length / 3,
  };
});

/** By its middle frame. */
export const showsSpeckle = (sweep: Sweep): boolean =>
  likenessIn({ ...sweep, frames: [sweep.frames[sweep.frames.length >> 1]] }).hasSpeckle(0);
