import { clamp } from '../common/statistics';
import { cellsWithin, usableCells } from '../sweep/cells';
import { maskBounds } from '../sweep/footprint';
import type { Sweep } from '../sweep/sweep';
import type { Block } from './match';
import { MEAN_REACH, type TextureLayout } from './texture';

/** A finer cell than this shows no more of the speckle. */
const FINEST_CELL_MM = 0.17;
const MAX_CELLS = 40_000;
const [BLOCK_ROWS, BLOCK_COLUMNS] = [6, 2];
/** A block with fewer usable cells matches anywhere. */
const MIN_CELLS = 200;

export function layoutFor(sweep: Sweep, pixelMm: readonly number[]): TextureLayout {
  const bounds = maskBounds(sweep);
  const { left, top, right, bottom } = bounds;
  const [columns, rows] = [right - left + 1, bottom - top + 1];
  const cellMm = Math.max(
    FINEST_CELL_MM,
    Math.sqrt((columns * pixelMm[0] * rows * pixelMm[1]) / MAX_CELLS),
  );
  const [across, down] = pixelMm.map((mm) => clamp(Math.round(cellMm / mm + 0.2), 1, 64));
  const layout = cellsWithin(bounds, sweep.width, across, down);
  return { ...layout, usable: usableCells(sweep.mask, layout, MEAN_REACH) };
}

export interface PlacedBlock extends Block {
  /** The middle of its usable cells, in pixels of the frame. */
  readonly centre: readonly [number, number];
}

/** From the top down. */
export function blocksOf({
  left,
  top,
  factors,
  width,
  height,
  usable,
}: TextureLayout): PlacedBlock[] {
  return Array.from({ length: BLOCK_ROWS * BLOCK_COLUMNS }, (_, n) => n).flatMap((n) => {
    const [column, row] = [n % BLOCK_COLUMNS, Math.floor(n / BLOCK_COLUMNS)];
    const block = {
      left: Math.floor((column * width) / BLOCK_COLUMNS),
      right: Math.floor(((column + 1) * width) / BLOCK_COLUMNS),
      top: Math.floor((row * height) / BLOCK_ROWS),
      bottom: Math.floor(((row + 1) * height) / BLOCK_ROWS),
    };
    let [count, sumX, sumY] = [0, 0, 0];
    for (let y = block.top; y < block.bottom; y++) {
      for (let x = block.left; x < block.right; x++) {
        if (!usable[y * width + x]) continue;
        count++;
        sumX += x + 0.5;
        sumY += y + 0.5;
      }
    }
    if (count < MIN_CELLS) return [];
    const x = left + (factors[0] * sumX) / count - 0.5;
    const y = top + (factors[1] * sumY) / count - 0.5;
    return { ...block, centre: [x, y] as const };
  });
}
