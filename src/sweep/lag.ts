import { InputError } from '../common/errors';
import { median } from '../common/statistics';
import { column } from '../geometry/affine';
import { principalAxes } from '../geometry/moments';
import { dot, lerp, type Vec3 } from '../geometry/vector';
import type { PixelBounds } from './footprint';
import { createBracketFinder, type PoseStream } from './poseStream';

interface Video {
  readonly width: number;
  readonly frames: readonly { readonly pixels: Uint8Array; readonly timeS?: number }[];
}

export interface Lag {
  /** The pose of an image stamped `t` is the one stamped `t` plus this. */
  readonly lagMs: number;
  /** The correlation of the tank floor's depth with the probe's height, at that lag. */
  readonly correlation: number;
}

const LONGEST_LAG_MS = 500;
const MIN_CORRELATION = 0.9;
const MIN_FRAMES = 20;
const SCAN_LINES = 24;
const MIN_LINES = 5;
const FLOOR_ROWS = 9;

/** For a few columns, the row of the brightest echo once the static `background` is subtracted. */
function floorRows(
  pixels: Uint8Array,
  background: Uint8Array,
  width: number,
  bounds: PixelBounds,
): number[] {
  const { left, top, right, bottom } = bounds;
  return Array.from({ length: SCAN_LINES }, (_, line) => {
    const x = Math.round(left + ((right - left) * (line + 0.5)) / SCAN_LINES);
    const echo = (y: number): number =>
      y < top ? 0 : pixels[y * width + x] - background[y * width + x];
    let [sum, best, bestRow] = [0, 0, NaN];
    for (let y = top; y <= bottom; y++) {
      sum += echo(y) - echo(y - FLOOR_ROWS);
      if (sum > best) [best, bestRow] = [sum, y];
    }
    return best > 20 * FLOOR_ROWS ? bestRow : NaN;
  });
}

/**
 * The floor's row under the middle line, by a robust straight line. A scanner takes a frame's time to
 * get from its first line to its last, so the lag differs by as much from one side to the other.
 */
function middleRow(rows: readonly number[]): number {
  const seen = rows.flatMap((y, line) => (y >= 0 ? [{ x: line - (SCAN_LINES - 1) / 2, y }] : []));
  if (seen.length < MIN_LINES) return NaN;
  const slope = median(
    seen.flatMap((a, at) => seen.slice(at + 1).map((b) => (b.y - a.y) / (b.x - a.x))),
  );
  return median(seen.map(({ x, y }) => y - slope * x));
}

/** The floor's depth in each frame, in rows; NaN where it is not seen. */
function floorDepths({ width, frames }: Video, bounds: PixelBounds): number[] {
  // Text and the probe's own ringing are in every frame.
  const background = frames[0].pixels.slice();
  for (let n = 1; n < 8; n++) {
    const { pixels } = frames[Math.floor((n * frames.length) / 8)];
    for (let at = 0; at < background.length; at++)
      background[at] = Math.min(background[at], pixels[at]);
  }
  return frames.map(({ pixels }) => middleRow(floorRows(pixels, background, width, bounds)));
}

function correlationOf(pairs: readonly (readonly number[])[]): number {
  const mean = (of: (pair: readonly number[]) => number): number =>
    pairs.reduce((sum, pair) => sum + of(pair), 0) / pairs.length;
  const [a, b] = [mean(([x]) => x), mean(([, y]) => y)];
  const spread = Math.sqrt(mean(([x]) => (x - a) ** 2) * mean(([, y]) => (y - b) ** 2));
  return mean(([x, y]) => (x - a) * (y - b)) / spread;
}

/** From a probe moved up and down over a tank's floor: the shift at which both streams agree best. */
export function estimateLag(video: Video, bounds: PixelBounds, stream: PoseStream): Lag {
  const depths = video.frames.length < MIN_FRAMES ? [] : floorDepths(video, bounds);
  const positions = stream.poses.map((pose) => pose && column(pose, 3));
  const seen = positions.filter((position) => position !== undefined);
  if (seen.length === 0)
    throw new InputError('The tracker never saw the probe. Record again with it in view.');
  const [up] = principalAxes(seen).axes;
  const bracket = createBracketFinder(stream);
  const score = (lagMs: number): Lag => {
    const pairs = depths.flatMap((depth, at) => {
      const found =
        Number.isFinite(depth) && bracket((video.frames[at].timeS ?? NaN) + lagMs / 1000);
      if (!found) return [];
      return [
        [depth, dot(up, lerp(positions[found[0]] as Vec3, positions[found[1]] as Vec3, found[2]))],
      ];
    });
    const isEnough = pairs.length >= Math.max(MIN_FRAMES, depths.length / 3);
    return { lagMs, correlation: (isEnough && Math.abs(correlationOf(pairs))) || 0 };
  };
  const scores = Array.from({ length: 2 * LONGEST_LAG_MS + 1 }, (_, at) =>
    score(at - LONGEST_LAG_MS),
  );
  const best = scores.reduce((a, b) => (b.correlation > a.correlation ? b : a));
  // A steady drift correlates at every lag, so the best lag must stand out.
  const isPeak =
    Math.abs(best.lagMs) < LONGEST_LAG_MS &&
    scores.some((s) => s.correlation < best.correlation - 0.05);
  if (best.correlation >= MIN_CORRELATION && isPeak) return best;
  throw new InputError(
    `No lag of up to ${LONGEST_LAG_MS} ms matches the echoes to the probe's motion. Record ten ` +
      'seconds of the probe moving up and down over the flat floor of a water tank.',
  );
}
