// Connected parts of a binary image, and which shapes are a scanner's graphics.

export interface Shape {
  readonly offsets: readonly number[];
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
  /** The variance along the shape's longest direction, then across it. */
  readonly variances: readonly [number, number];
}

/** A box's sides are at least this long, and with their JPEG fringe at most this wide. */
const SHORTEST_LINE_PX = 40;
const WIDEST_LINE_PX = 7;

function shapeOf(offsets: readonly number[], stride: number): Shape {
  let [left, right, top, bottom] = [Infinity, 0, Infinity, 0];
  let [sumX, sumY, sumXX, sumYY, sumXY] = [0, 0, 0, 0, 0];
  for (const at of offsets) {
    const y = Math.floor(at / stride);
    const x = at - y * stride;
    left = Math.min(left, x);
    right = Math.max(right, x);
    top = Math.min(top, y);
    bottom = Math.max(bottom, y);
    sumX += x;
    sumY += y;
    sumXX += x * x;
    sumYY += y * y;
    sumXY += x * y;
  }
  const count = offsets.length;
  const [xx, yy] = [sumXX - sumX ** 2 / count, sumYY - sumY ** 2 / count];
  const spread = Math.hypot(xx - yy, 2 * (sumXY - (sumX * sumY) / count));
  const variances = [(xx + yy + spread) / (2 * count), (xx + yy - spread) / (2 * count)] as const;
  return { offsets, left, top, width: right - left + 1, height: bottom - top + 1, variances };
}

/** The parts of `mask` that hold a seed, joined by sides or corners. It clears them in `mask`. */
export function takeShapes(mask: Uint8Array, width: number, seeds: Iterable<number>): Shape[] {
  const shapes = [];
  for (const seed of seeds) {
    if (!mask[seed]) continue;
    mask[seed] = 0;
    const offsets = [seed];
    for (let next = 0; next < offsets.length; next++) {
      const at = offsets[next];
      const x = at % width;
      const [before, after] = [x > 0 ? 1 : 0, x < width - 1 ? 1 : 0];
      const last = at + width < mask.length ? at + width : at;
      for (let row = at >= width ? at - width : at; row <= last; row += width) {
        for (let near = row - before; near <= row + after; near++) {
          if (!mask[near]) continue;
          mask[near] = 0;
          offsets.push(near);
        }
      }
    }
    shapes.push(shapeOf(offsets, width));
  }
  return shapes;
}

/** A long, thin and straight line, or the outline of a box. No vessel is that regular. */
export function isLineOrBox(
  { offsets, width, height, variances }: Shape,
  widestPx = WIDEST_LINE_PX,
): boolean {
  const [along, across] = variances;
  // Pixels spread evenly over a length L have the variance L² / 12.
  const [lengthPx, widthPx] = [Math.sqrt(12 * along), Math.sqrt(12 * across)];
  if (lengthPx >= SHORTEST_LINE_PX && widthPx <= Math.min(widestPx, lengthPx / 16)) return true;
  const isHollow = along + across > (1.25 * (width ** 2 + height ** 2)) / 12;
  const isThin = offsets.length < Math.min(widestPx * 2 * (width + height), 0.2 * width * height);
  return Math.min(width, height) >= SHORTEST_LINE_PX && isHollow && isThin;
}

/** A colour bar. A disc fills only 0.79 of its bounds. */
export const isBar = ({ offsets, width, height }: Shape): boolean =>
  offsets.length >= 100 && offsets.length >= 0.9 * width * height;

/** 1 where at least `minCount` pixels of the square around a pixel are set. */
function countAround(
  mask: Uint8Array,
  width: number,
  radius: number,
  minCount: number,
): Uint8Array {
  const result = new Uint8Array(mask.length);
  const columns = new Int32Array(width + 2 * radius + 1);
  const addRow = (row: number, sign: number): void => {
    if (row < 0 || row * width >= mask.length) return;
    for (let x = 0; x < width; x++) columns[x] += sign * mask[row * width + x];
  };
  for (let y = -radius; y * width < mask.length; y++) {
    addRow(y + radius, 1);
    addRow(y - radius - 1, -1);
    for (let x = -radius, sum = 0; y >= 0 && x < width; x++) {
      sum += columns[x + radius] - (x > radius ? columns[x - radius - 1] : 0);
      if (x >= 0 && sum >= minCount) result[y * width + x] = 1;
    }
  }
  return result;
}

/** The shapes of a mask, with lines and text cut off from the solid areas that they touch. */
export function thinAndSolidShapes(
  mask: Uint8Array,
  width: number,
): Record<'thin' | 'solid', Shape[]> {
  const radius = (WIDEST_LINE_PX + 1) / 2;
  const cores = countAround(mask, width, radius, (2 * radius + 1) ** 2);
  const solid = countAround(cores, width, radius + 2, 1);
  const thin = new Uint8Array(mask.length);
  const seeds = [];
  for (let at = 0; at < mask.length; at++) {
    solid[at] &= mask[at];
    thin[at] = mask[at] - solid[at];
    if (mask[at]) seeds.push(at);
  }
  return { thin: takeShapes(thin, width, seeds), solid: takeShapes(solid, width, seeds) };
}
