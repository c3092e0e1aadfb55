// The bright dots that wires make in a frame.
import { boxMean, shrinkFrame } from '../../sweep/cells';
import { defineTask } from '../../workers/task';

export interface Dot {
  /** In pixels. */
  readonly x: number;
  readonly y: number;
  /** Grey levels above its background. */
  readonly strength: number;
}

interface Frames {
  readonly width: number;
  readonly height: number;
  readonly mask: Uint8Array;
  readonly frames: readonly Uint8Array[];
}

/** Frames are shrunk to about this many cells across, where a dot is a few cells wide. */
const CELLS_ACROSS = 400;
/** As fractions of the frame's width: the background filter's radius, and the widest dot. */
const [BACKGROUND_RADIUS, WIDEST_DOT] = [0.04, 0.14];
/** In grey levels, and as a fraction of the frame's strongest dot. */
const [MIN_STRENGTH, MIN_FRACTION] = [8, 0.06];
/**
 * Fractions of a dot's peak. The first gives its extent, and the second the core whose centroid is
 * used, since its edges are asymmetric.
 */
const [LEVEL, CORE_LEVEL] = [0.4, 0.65];
const MAX_DOTS = 40;

/** How far each cell stands above its background, and the cells that stand above their neighbours. */
function findPeaks(cells: Float32Array, width: number): { heights: Float32Array; peaks: number[] } {
  const heights = boxMean(cells, width, 1);
  const background = boxMean(cells, width, Math.ceil(BACKGROUND_RADIUS * width));
  for (let at = 0; at < heights.length; at++) heights[at] -= background[at];
  const peaks: number[] = [];
  for (let at = width; at < heights.length - width; at++) {
    const own = heights[at];
    if (own < MIN_STRENGTH || own < heights[at - 1] || own < heights[at + 1]) continue;
    if (own >= heights[at - width] && own >= heights[at + width]) peaks.push(at);
  }
  return { heights, peaks: peaks.sort((a, b) => heights[b] - heights[a]) };
}

/** In cells, the strongest first. */
function dotsIn(cells: Float32Array, width: number): Dot[] {
  const { heights, peaks } = findPeaks(cells, width);
  const owners = new Int32Array(heights.length);
  const dots: Dot[] = [];
  for (const peak of peaks) {
    const strength = heights[peak];
    if (dots.length === MAX_DOTS || strength < MIN_FRACTION * heights[peaks[0]]) break;
    if (owners[peak]) continue;
    const part = [peak];
    owners[peak] = peak;
    let [isFlank, total, sumX, sumY, left, right] = [false, 0, 0, 0, width, 0];
    for (const at of part) {
      const weight = Math.max(0, heights[at] - CORE_LEVEL * strength);
      total += weight;
      sumX += weight * (at % width);
      sumY += weight * Math.floor(at / width);
      left = Math.min(left, at % width);
      right = Math.max(right, at % width);
      for (const next of [at - 1, at + 1, at - width, at + width]) {
        if (!(heights[next] > LEVEL * strength) || owners[next] === peak) continue;
        // It runs into a stronger dot, of which it is a flank or an echo.
        if (owners[next]) isFlank = true;
        else owners[part[part.push(next) - 1]] = peak;
      }
    }
    if (!isFlank && right - left < WIDEST_DOT * width)
      dots.push({ x: sumX / total, y: sumY / total, strength });
  }
  return dots;
}

export const findDotsTask = defineTask(
  'findDots',
  ({ width, height, mask, frames }: Frames): Dot[][] => {
    const factor = Math.max(1, Math.round(width / CELLS_ACROSS));
    const layout = {
      frameWidth: width,
      left: 0,
      top: 0,
      factors: [factor, factor] as const,
      width: Math.floor(width / factor),
      height: Math.floor(height / factor),
    };
    const gains = shrinkFrame(mask, layout).map((count) => (count === factor ** 2 ? 1 / count : 0));
    return frames.map((pixels) => {
      const cells = shrinkFrame(pixels, layout);
      for (let at = 0; at < cells.length; at++) cells[at] *= gains[at];
      return dotsIn(cells, layout.width).map(({ x, y, strength }) => ({
        x: factor * (x + 0.5) - 0.5,
        y: factor * (y + 0.5) - 0.5,
        strength,
      }));
    });
  },
);
