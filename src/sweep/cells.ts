// A frame shrunk to cells of several pixels.
import type { PixelBounds } from './footprint';

/** The part of each frame that is used, and how it is shrunk. */
export interface CellLayout {
  /** Of the frames. */
  readonly frameWidth: number;
  readonly left: number;
  readonly top: number;
  /** Pixels averaged across and down. */
  readonly factors: readonly [number, number];
  readonly width: number;
  readonly height: number;
}

/** As many whole cells of `across` by `down` pixels as fit within the bounds. */
export function cellsWithin(
  { left, top, right, bottom }: PixelBounds,
  frameWidth: number,
  across: number,
  down: number,
): CellLayout {
  const [width, height] = [
    Math.floor((right - left + 1) / across),
    Math.floor((bottom - top + 1) / down),
  ];
  return { frameWidth, left, top, factors: [across, down], width, height };
}

/** Sums blocks of pixels. Rows are added four pixels at a time, as two pairs of 16-bit sums. */
export function shrinkFrame(pixels: Uint8Array, layout: CellLayout): Float32Array {
  const { frameWidth, left, top, factors, width, height } = layout;
  const [across, down] = factors;
  const words = Math.ceil((width * across) / 4);
  const line = new Uint8Array(4 * words);
  const lineWords = new Uint32Array(line.buffer);
  const sums = new Uint32Array(2 * words);
  const halves = new Uint16Array(sums.buffer);
  const cells = new Float32Array(width * height);
  for (let y = 0; y < height; y++) {
    sums.fill(0);
    for (let row = 0; row < down; row++) {
      const first = (top + y * down + row) * frameWidth + left;
      line.set(pixels.subarray(first, first + width * across));
      for (let word = 0; word < words; word++) {
        sums[2 * word] += lineWords[word] & 0x00ff00ff;
        sums[2 * word + 1] += (lineWords[word] >>> 8) & 0x00ff00ff;
      }
    }
    for (let x = 0, column = 0; x < width; x++) {
      let sum = 0;
      // Each four columns are stored in the order 0, 2, 1, 3.
      for (let n = 0; n < across; n++, column++)
        sum += halves[(column & ~3) | ((column & 1) << 1) | ((column >> 1) & 1)];
      cells[y * width + x] = sum;
    }
  }
  return cells;
}

/** The mean of a square around each cell. It is not valid within `reach` of the border. */
export function boxMean(values: Float32Array, width: number, reach: number): Float32Array {
  const [rows, means] = [new Float32Array(values.length), new Float32Array(values.length)];
  const share = 1 / (2 * reach + 1) ** 2;
  let sum = 0;
  for (let at = 0; at < values.length; at++) {
    sum += values[at] - (at > 2 * reach ? values[at - 2 * reach - 1] : 0);
    if (at >= reach) rows[at - reach] = sum;
  }
  const columns = new Float64Array(width);
  const [lag, span] = [reach * width, (2 * reach + 1) * width];
  for (let row = 0; row < values.length; row += width) {
    for (let x = 0, at = row; x < width; x++, at++) {
      columns[x] += rows[at] - (row >= span ? rows[at - span] : 0);
      if (row >= lag) means[at - lag] = share * columns[x];
    }
  }
  return means;
}

/** 1 for the cells that have only ultrasound within `reach` cells of them. */
export function usableCells(mask: Uint8Array, layout: CellLayout, reach: number): Uint8Array {
  const { width, factors } = layout;
  const shares = boxMean(shrinkFrame(mask, layout), width, reach);
  return Uint8Array.from(shares, (share, at) => {
    const x = at % width;
    return Number(x >= reach && x < width - reach && share > 0.999 * factors[0] * factors[1]);
  });
}
