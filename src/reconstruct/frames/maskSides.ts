// The two straight lines that hold a mask between them. For a curved probe's fan they enclose a quarter
// less than its bounding rectangle, and the kernels visit that many fewer voxels.
import type { FrameLayout } from './layout';

/** The line where `sign * column = slope * row + offset`. No pixel of the mask lies before it. */
export interface MaskSide {
  /** 1 for the left side, -1 for the right. */
  readonly sign: number;
  readonly slope: number;
  readonly offset: number;
}

const SLOPES = Array.from({ length: 25 }, (_, at) => (at - 12) / 8);

/** `edges` has `sign * column` of each row's outermost pixel, and Infinity for an empty row. */
function closestSide(sign: number, edges: Float64Array, middleRow: number): MaskSide {
  // Within a run of equal edges, only its two ends can touch a line.
  const rows = [...edges.keys()].filter(
    (row) => edges[row] !== edges[row - 1] || edges[row] !== edges[row + 1],
  );
  const sides = SLOPES.map((slope) => {
    const offset = rows.reduce((least, row) => Math.min(least, edges[row] - slope * row), Infinity);
    return { sign, slope, offset };
  });
  const atMiddle = ({ slope, offset }: MaskSide): number => slope * middleRow + offset;
  return sides.reduce((best, side) => (atMiddle(side) > atMiddle(best) ? side : best));
}

/** In the prepared frames' columns and rows. */
export function maskSides({
  mask,
  sourceWidth,
  bounds,
  originPx,
  height,
}: FrameLayout): MaskSide[] {
  const [left, right] = [0, 1].map(() => new Float64Array(height).fill(Infinity));
  for (let row = bounds.top; row <= bounds.bottom; row++) {
    const line = mask.subarray(row * sourceWidth, (row + 1) * sourceWidth);
    const first = line.indexOf(1);
    if (first < 0) continue;
    left[row - originPx[1]] = first - originPx[0];
    right[row - originPx[1]] = originPx[0] - line.lastIndexOf(1);
  }
  const middleRow = (height - 1) / 2;
  return [closestSide(1, left, middleRow), closestSide(-1, right, middleRow)];
}
