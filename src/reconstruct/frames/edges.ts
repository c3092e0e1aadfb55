import type { FrameLayout, PixelPair } from './layout';

interface ExtendedMask {
  /** 255 inside, 0 outside, laid out as the prepared frames. */
  readonly mask: Uint8Array;
  /** For each added pixel, its offset and that of the pixel it copies, in a workable order. */
  readonly copies: number[];
}

/** The recorded mask, in the prepared frames' layout. */
export function placeMask(layout: FrameLayout): Uint8Array {
  const { bounds, originPx, sourceWidth, width } = layout;
  const placed = new Uint8Array(width * layout.height);
  for (let row = bounds.top; row <= bounds.bottom; row++) {
    const line = layout.mask.subarray(row * sourceWidth, row * sourceWidth + bounds.right + 1);
    placed.set(line.subarray(bounds.left), (row - originPx[1]) * width + bounds.left - originPx[0]);
  }
  // Times 255, four bytes at once.
  const words = new Uint32Array(placed.buffer);
  for (let at = 0; at < words.length; at++) words[at] *= 255;
  return placed;
}

/** The pixels inside the mask that have one outside `step` before or after them. */
function findRim(mask: Uint8Array, step: number): number[] {
  const rim: number[] = [];
  for (let at = step; at < mask.length - step; at++) {
    if (mask[at] > (mask[at - step] & mask[at + step])) rim.push(at);
  }
  return rim;
}

/** Grows the mask along its rows and then its columns; a new pixel copies the nearest old one. */
export function extendMask(placed: Uint8Array, width: number, byPx: PixelPair): ExtendedMask {
  const mask = placed.slice();
  const copies: number[] = [];
  [1, width].forEach((step, axis) => {
    if (byPx[axis] === 0) return;
    const rim = findRim(mask, step);
    for (let distance = 1; distance <= byPx[axis]; distance++) {
      for (const offset of [distance * step, -distance * step]) {
        for (const source of rim) {
          if (mask[source + offset]) continue;
          mask[source + offset] = 255;
          copies.push(source + offset, source);
        }
      }
    }
  });
  return { mask, copies };
}
