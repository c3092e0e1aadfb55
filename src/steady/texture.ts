// A frame reduced to its fine texture. Speckle stays in place from frame to frame, whereas the
// outlines of anatomy move as the plane passes through it.
import { boxMean, shrinkFrame, type CellLayout } from '../sweep/cells';

export interface TextureLayout extends CellLayout {
  /** 1 for the cells whose filters see only ultrasound. */
  readonly usable: Uint8Array;
}

export interface Texture {
  readonly width: number;
  readonly height: number;
  readonly values: Float32Array;
}

/** The local mean is taken over this many cells to each side. */
export const MEAN_REACH = 3;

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
