// Fits a fan or rectangle to the scanner's image. Only straight and circular edges are used, since
// tissue has none. A side where the echoes merely fade is left open.
import type { PixelBounds } from '../footprint';
import type { Fan } from '../mask';
import type { Component } from './components';

type Point = readonly [x: number, y: number];
type Outline = Record<keyof PixelBounds, Point[]>;

/** x = offset + slope * y */
interface Line {
  readonly offset: number;
  readonly slope: number;
}

const TOLERANCE_CELLS = 1.5;
const MIN_EDGE_CELLS = 10;
const MIN_SLOPE = 0.08;
const MAX_ASYMMETRY_DEG = 6;

/** The first and last cell of each row and each column. */
export function outlineOf({ cells, left, top, right, bottom }: Component, width: number): Outline {
  const [firstX, lastX] = [Infinity, -1].map((far) => Array(bottom - top + 1).fill(far));
  const [firstY, lastY] = [Infinity, -1].map((far) => Array(right - left + 1).fill(far));
  for (let at = 0; at < cells.length; at++) {
    const x = cells[at] % width;
    const y = (cells[at] - x) / width;
    firstX[y - top] = Math.min(firstX[y - top], x);
    lastX[y - top] = Math.max(lastX[y - top], x);
    firstY[x - left] = Math.min(firstY[x - left], y);
    lastY[x - left] = Math.max(lastY[x - left], y);
  }
  const byRow = (xs: number[]): Point[] => xs.map((x, at) => [x, top + at]);
  const byColumn = (ys: number[]): Point[] => ys.map((y, at) => [left + at, y]);
  return {
    left: byRow(firstX),
    right: byRow(lastX),
    top: byColumn(firstY),
    bottom: byColumn(lastY),
  };
}

/**
 * The outermost value, in the direction `sign`, at which `share` of the values cluster with few
 * beyond.
 */
function outermostCluster(
  values: readonly number[],
  sign: number,
  share: number,
  tolerance: number,
): number | undefined {
  const sorted = values.map((value) => sign * value).sort((a, b) => b - a);
  const needed = Math.max(MIN_EDGE_CELLS, Math.ceil(share * sorted.length));
  const at = sorted.findIndex((value, n) => value - sorted[n + needed - 1] <= tolerance);
  return at >= 0 && at <= 0.15 * sorted.length ? sign * sorted[at] : undefined;
}

/** Those of the four sides that are straight. */
export function straightSides(outline: Outline, share: number): Partial<PixelBounds> {
  const end = (side: keyof Outline, axis: number, sign: number): number | undefined =>
    outermostCluster(
      outline[side].map((point) => point[axis]),
      sign,
      share,
      0,
    );
  return {
    left: end('left', 0, -1),
    top: end('top', 1, -1),
    right: end('right', 0, 1),
    bottom: end('bottom', 1, 1),
  };
}

function fitLine(points: readonly Point[]): Line {
  const mean = (of: (point: Point) => number): number =>
    points.reduce((sum, p) => sum + of(p), 0) / points.length;
  const [x0, y0] = [mean(([x]) => x), mean(([, y]) => y)];
  const slope = mean(([x, y]) => (x - x0) * (y - y0)) / mean(([, y]) => (y - y0) ** 2);
  return { offset: x0 - slope * y0, slope };
}

/** The line that a fan's side follows from its top, leaning out in the direction `sign`. */
function slantedSide(side: readonly Point[], sign: number): Line | undefined {
  const stride = Math.ceil(side.length / 20);
  let best: Point[] = [];
  for (let a = 1; a < side.length / 3; a += stride) {
    for (let b = a + 2 * stride; b < side.length; b += stride) {
      const { offset, slope } = fitLine([side[a], side[b]]);
      if (sign * slope < MIN_SLOPE) continue;
      const tolerance = TOLERANCE_CELLS * Math.hypot(1, slope);
      const beyond = (point: Point): number => sign * (point[0] - offset - slope * point[1]);
      const near = side.filter((point) => Math.abs(beyond(point)) <= tolerance);
      if (near.length <= best.length || near[0][1] - side[0][1] > 0.1 * side.length) continue;
      if (side.filter((point) => beyond(point) > tolerance).length <= 0.1 * side.length)
        best = near;
    }
  }
  return best.length >= Math.max(MIN_EDGE_CELLS, 0.25 * side.length) ? fitLine(best) : undefined;
}

/** The least radius that cuts nothing off the fan's part of the frame. */
export function radiusToFrameEdge(
  { apex: [x, y], anglesDeg }: Omit<Fan, 'radii'>,
  width: number,
  height: number,
): number {
  const depth = height - y;
  const reaches = anglesDeg.map((angle, side) =>
    Math.min(depth * Math.tan((Math.abs(angle) * Math.PI) / 180), side === 0 ? x : width - x),
  );
  return Math.hypot(depth, Math.max(...reaches));
}

/** A fan that opens downward. Where an arc is not seen, it starts at the apex, or ends with the frame. */
export function fitFan(outline: Outline, width: number, height: number): Fan | undefined {
  const [left, right] = [slantedSide(outline.left, -1), slantedSide(outline.right, 1)];
  if (!left || !right) return undefined;
  const [first, last] = [left, right].map(({ slope }) => (Math.atan(slope) * 180) / Math.PI);
  if (Math.abs(first + last) > MAX_ASYMMETRY_DEG) return undefined;
  // The fan passes through the outermost lit cells, since a black rim inside the mask would count as
  // tissue.
  const y = (left.offset - right.offset) / (right.slope - left.slope);
  const x = left.offset + left.slope * y;
  const radiiOf = (points: Point[]): number[] => points.map((p) => Math.hypot(p[0] - x, p[1] - y));
  const underFace = outline.top.filter(
    ([at]) => at > outline.left[0][0] && at < outline.right[0][0],
  );
  const near = outermostCluster(radiiOf(underFace), -1, 0.5, 2 * TOLERANCE_CELLS);
  // Where the frame cuts the arc off, only its two ends show.
  const visible = outline.bottom.filter(([, row]) => row < height - 1);
  const arc = outermostCluster(radiiOf(visible), 1, 0.25, 2 * TOLERANCE_CELLS) ?? 0;
  const far = visible.length === outline.bottom.length || arc >= height - 2 - y ? arc : 0;
  const sector = { apex: [x, y], anglesDeg: [first, last] } as const;
  return {
    ...sector,
    radii: [near ? near + 1 : 0, far ? far - 1 : radiusToFrameEdge(sector, width, height)],
  };
}
