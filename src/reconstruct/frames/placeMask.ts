import type { FrameLayout } from './layout';

/** The recorded mask, in the prepared frames' layout. */
export function placeMask(layout: FrameLayout): Uint8Array {
  const { bounds, originPx, sourceWidth, width } = layout;
  const placed = new Uint8Array(width * layout.height);
  for (let row = bounds.top; row <= bounds.bottom; row++) {
    const line = layout.mask.subarray(row * sourceWidth, row * sourceWidth + bounds.right + 1);
    placed.set(line.subarray(bounds.left), (row - originPx[1]) * width + bounds.left - originPx[0]);
  }
  return placed;
}
