// Divides a recording into sweeps: stretches in which the probe goes one way over the skin.
import { memoize } from '../common/memo';
import { column } from '../geometry/affine';
import { centroid } from '../geometry/rigid';
import { distance, dot, normalize, subtract, type Vec3 } from '../geometry/vector';
import { placedFrames, type PlacedFrame } from './footprint';
import { peekPixels } from './pixelSource';
import { isTooLong, travelPerFrameMm, liftMm, measureMove, stepsOf, type Step } from './steps';
import { countFrames, type Sweep } from './sweep';

/** Frame numbers from 0, both included. */
export interface FrameRange {
  readonly firstFrame: number;
  readonly lastFrame: number;
}

/** Direction is judged over strides this long, so that tremor and tracker noise do not count. */
const STRIDE_MM = 4;
/** A probe that is put down turned by more than about 30 degrees begins a new sweep. */
const MIN_TURN_COSINE = 0.87;
/** A frame is off the skin if the probe has been lifted and this little of the echo is left. */
const AIR_BRIGHTNESS = 0.35;
const LIFTED_MM = 2;
/**
 * Only tissue lights this share of the pixels. Wires in water light fewer, and are not tested for
 * lifts.
 */
const MIN_TISSUE_SHARE = 0.2;
const MIN_ECHO_GREY = 12;
const [BRIGHTNESS_RUNS, RUN_PIXELS] = [64, 8];

const dotProduct = (a: readonly number[], b: readonly number[]): number =>
  a.reduce((sum, value, at) => sum + value * b[at], 0);

/** How the probe moved from the first of these frames over one stride, or as far as they go. */
function strideFrom([first, ...rest]: readonly PlacedFrame[]): readonly number[] {
  let aheadMm: readonly number[] = [0, 0, 0, 0];
  for (const frame of rest) {
    const move = measureMove(first, frame);
    aheadMm = move.aheadMm;
    if (move.gapMm >= STRIDE_MM) return aheadMm;
  }
  // Less than this is tremor, and shows no direction.
  return aheadMm.map((mm) => (Math.hypot(...aheadMm) > STRIDE_MM / 2 ? mm : 0));
}

/** Whether the probe went on along its path while it was not seen. */
function goesOn(before: PlacedFrame[], step: Step, after: PlacedFrame[]): boolean {
  const { from, to, aheadMm, gapMm } = step;
  const axisOf = ({ imageToReference }: PlacedFrame, axis: number): Vec3 =>
    normalize(column(imageToReference, axis));
  const hasTurned = [0, 1].some((n) => dot(axisOf(from, n), axisOf(to, n)) < MIN_TURN_COSINE);
  const shiftMm = subtract(centroid(to.cornersMm), centroid(from.cornersMm));
  const asideMm = Math.hypot(dot(shiftMm, axisOf(from, 0)), dot(shiftMm, axisOf(from, 1)));
  const isAside = asideMm > distance(from.cornersMm[0], from.cornersMm[1]) / 2;
  const heading = strideFrom(before.toReversed()).map((mm) => -mm);
  const onward = strideFrom(after);
  const stepsBack =
    gapMm > STRIDE_MM && [heading, onward].some((way) => dotProduct(way, aheadMm) < 0);
  return !(hasTurned || isAside || stepsBack || dotProduct(heading, onward) < 0);
}

/** Cuts where the probe was put down elsewhere. A pause or a jump along its path is only a gap. */
function splitAtBreaks(sweep: Sweep): PlacedFrame[][] {
  const [frames, steps] = [placedFrames(sweep), stepsOf(sweep)];
  const breaks = [...steps.keys()].filter((at) => {
    const { paused, interrupted, travelMm } = steps[at];
    const isFar = Math.max(...travelMm) > STRIDE_MM;
    return paused || (interrupted && isFar) || isTooLong(steps, at, travelPerFrameMm);
  });
  const runs: PlacedFrame[][] = [];
  let first = 0;
  for (const [n, at] of breaks.entries()) {
    const before = frames.slice(first, at + 1);
    const after = frames.slice(at + 1, (breaks[n + 1] ?? frames.length) + 1);
    if (goesOn(before, steps[at], after)) continue;
    runs.push(before);
    first = at + 1;
  }
  return [...runs, frames.slice(first)];
}

/** The sum of some of the frame's pixels, and the share of them that show an echo. */
function brightnessOf(
  { index }: PlacedFrame,
  { frames, mask }: Sweep,
): { sum: number; litShare: number } {
  const pixels = peekPixels(frames[index]);
  let [sum, lit, count] = [0, 0, 0];
  // Short runs of pixels are far cheaper to fetch than single ones. The golden ratio spreads them.
  for (let run = 0; run < BRIGHTNESS_RUNS; run++) {
    const first = Math.floor(((run * 0.618034 + 0.3) % 1) * mask.length);
    const end = Math.min(mask.length, first + RUN_PIXELS);
    for (let at = first; at < end; at++) {
      sum += mask[at] * pixels[at];
      count += mask[at];
      if (mask[at] && pixels[at] >= MIN_ECHO_GREY) lit++;
    }
  }
  return { sum, litShare: lit / count };
}

/** Cuts out the frames taken in the air. A dark frame alone may just show fluid, so it stays. */
function splitAtLifts(run: PlacedFrame[], sweep: Sweep): PlacedFrame[][] {
  let heightMm = 0;
  const heightsMm = run.map((to, at) => (heightMm += at && liftMm({ from: run[at - 1], to })));
  // Looking at the pixels is the costly part.
  if (heightsMm.every((mm) => Math.abs(mm) < LIFTED_MM / 2)) return [run];
  const brightness = run.map((frame) => brightnessOf(frame, sweep));
  const parts = [[run[0]]];
  for (let last = 0, at = 1; at < run.length; last = at++) {
    const dark = at;
    const { sum, litShare } = brightness[last];
    const airSum = litShare >= MIN_TISSUE_SHARE ? AIR_BRIGHTNESS * sum : 0;
    while (at < run.length && brightness[at].sum < airSum) at++;
    const darkFrames = run.slice(dark, at);
    const lifted = darkFrames.some((frame) => liftMm({ from: run[last], to: frame }) > LIFTED_MM);
    if (lifted) parts.push([]);
    else parts[parts.length - 1].push(...darkFrames);
    if (at < run.length) parts[parts.length - 1].push(run[at]);
  }
  return parts.filter((part) => part.length > 0);
}

/** Cuts at the farthest frame, once the probe has come a whole stride back from it. */
function splitAtReversals(run: PlacedFrame[]): PlacedFrame[][] {
  const parts: PlacedFrame[][] = [];
  let [first, anchor, farthest] = [0, 0, 0];
  let heading: readonly number[] | undefined;
  for (let at = 1; at < run.length; at++) {
    const move = measureMove(run[farthest], run[at]);
    if (heading && dotProduct(move.aheadMm, heading) >= 0) farthest = at;
    else if (move.gapMm >= STRIDE_MM) {
      if (heading) {
        parts.push(run.slice(first, farthest + 1));
        first = farthest + 1;
      }
      [heading, anchor, farthest] = [move.aheadMm, at, at];
    }
    const stride = farthest === at && measureMove(run[anchor], run[at]);
    if (stride && stride.gapMm >= STRIDE_MM) [heading, anchor] = [stride.aheadMm, at];
  }
  return [...parts, run.slice(first)];
}

/**
 * A recording's sweeps, split at new starts, lifts and turn-arounds. Frames taken in the air lie
 * in none; frames with no pose go with the sweep before them.
 */
export const findSweeps = memoize((recording: Sweep): readonly FrameRange[] => {
  const { frames } = recording;
  if (placedFrames(recording).length === 0) return [];
  const parts = splitAtBreaks(recording)
    .flatMap((run) => splitAtLifts(run, recording))
    .flatMap(splitAtReversals);
  return parts.map((part, at) => {
    let lastFrame = part[part.length - 1].index;
    while (frames[lastFrame + 1]?.skipReason) lastFrame++;
    return { firstFrame: at === 0 ? 0 : part[0].index, lastFrame };
  });
});

export function sweepIn(recording: Sweep, { firstFrame, lastFrame }: FrameRange): Sweep {
  if (lastFrame - firstFrame + 1 === recording.frames.length) return recording;
  return { ...recording, frames: recording.frames.slice(firstFrame, lastFrame + 1) };
}

export function splitRecording(recording: Sweep): Sweep[] {
  return findSweeps(recording).map((range) => sweepIn(recording, range));
}

/** How many of a recording's tracked frames were taken in the air. */
export function countLiftedFrames(recording: Sweep): number {
  return countFrames([recording]).used - countFrames(splitRecording(recording)).used;
}
