// A frame reduced to its fine texture. Speckle stays in place from frame to frame, whereas the
// outlines of anatomy move as the plane passes through it.
import type { PixelBounds } from '../sweep/footprint';

/** The part of each frame that is matched, and how it is shrunk. */
export interface TextureLayout {
  /** Of the frames. */
  readonly frameWidth: number;
  readonly left: number;
  readonly top: number;
  /** Pixels averaged across and down. */
  readonly factors: readonly [number, number];
  readonly width: number;
  readonly height: number;
  /** 1 for the cells whose filters see only ultrasound. */
  readonly usable: Uint8Array;
}

type CellLayout = Omit<TextureLayout, 'usable'>;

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

export interface Texture {
  readonly width: number;
  readonly height: number;
  readonly values: Float32Array;
}

/** The local mean is taken over this many cells to each side. */
export const MEAN_REACH = 3;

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

export function textureOf(pixels: Uint8Array, layout: TextureLayout): Texture {
  const { width, height, usable } = layout;
  const cells = shrinkFrame(pixels, layout);
  const means = boxMean(cells, width, MEAN_REACH);
  const values = new Float32Array(cells.length);
  for (let at = width; at < cells.length - width; at++) {
    if (!usable[at]) continue;
    // Slightly blurred, or the peak of the correlation would stick to whole cells.
    const sides = cells[at - 1] + cells[at + 1] + cells[at - width] + cells[at + width];
    values[at] = 0.4 * cells[at] + 0.15 * sides - means[at];
  }
  return { width, height, values };
}

export function halveTexture({
  width: fullWidth,
  height: fullHeight,
  values: full,
}: Texture): Texture {
  const [width, height] = [fullWidth >> 1, fullHeight >> 1];
  const values = new Float32Array(width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0, at = 2 * y * fullWidth; x < width; x++, at += 2)
      values[y * width + x] =
        full[at] + full[at + 1] + full[at + fullWidth] + full[at + fullWidth + 1];
  }
  return { width, height, values };
}
