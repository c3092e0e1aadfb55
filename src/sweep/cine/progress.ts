// What a cine's pictures say of the probe: where it rests, jumps or comes back. Frames go by their
// numbers, in order.
import { median } from '../../common/statistics';
import type { Likeness } from './likeness';

/** The picture has changed by this much once the probe has gone a millimetre or two. */
const STRIDE = 0.2;
/** A pulse or a tremor goes back and forth among this many pictures. */
const RECENT_STRIDES = 3;
/** Of a stride's usual change. Over a bright edge, frames stay alike although their speckle changes. */
const CALM = 0.6;
/** A frame that differs by less was repeated by the recorder. */
const REPEATED = 5e-4;

/** Each starts at a frame that is unlike the starts of those before, so all cover about the same distance. */
function stridesOf(frames: readonly number[], { difference }: Likeness): number[][] {
  const strides: number[][] = [];
  for (const frame of frames) {
    const isNear = ([start]: number[]): boolean => difference(start, frame) < STRIDE;
    if (strides.slice(-RECENT_STRIDES).some(isNear)) strides[strides.length - 1].push(frame);
    else strides.push([frame]);
  }
  return strides;
}

/** A stride's first frame, and those of the others that take the picture farthest onward. */
function thinned([start, ...rest]: number[], count: number, { difference }: Likeness): number[] {
  let farthest = 0;
  const gains = rest.map((frame) => {
    const before = farthest;
    farthest = Math.max(farthest, difference(start, frame));
    return { frame, gain: farthest - before };
  });
  const best = gains.sort((a, b) => b.gain - a.gain).slice(0, Math.round(count) - 1);
  return [start, ...best.map(({ frame }) => frame).sort((a, b) => a - b)];
}

/** The frames without those where the probe rests. None if it never moves. */
export function movingFrames(frames: readonly number[], likeness: Likeness): number[] {
  const fresh = frames.filter(
    (frame, at) => at === 0 || !(likeness.difference(frames[at - 1], frame) < REPEATED),
  );
  const strides = stridesOf(fresh, likeness);
  if (strides.length < 3) return [];
  const usual = median(strides.slice(0, -1).map(({ length }) => length));
  const usualChange = median(
    strides.slice(1).map(([start], at) => likeness.change(strides[at][0], start)),
  );
  function isCalm(stride: readonly number[]): boolean {
    const later = stride.slice(Math.ceil(usual));
    return !(
      median(later.map((frame, at) => likeness.change(stride[at], frame))) >
      CALM * usualChange
    );
  }
  return strides.flatMap((stride, at) => {
    const isLast = at === strides.length - 1;
    if (stride.length <= (isLast ? usual : 2 * usual + 1) || !isCalm(stride)) return stride;
    return thinned(stride, isLast ? Math.max(1, usual / 2) : usual, likeness);
  });
}

const JUMP = 0.5;
const JUMP_RATIO = 6;

/** The frames that are far less like the one before than is usual, here and in the whole cine. */
export function jumpsIn(frames: readonly number[], { difference }: Likeness): number[] {
  const steps = frames.slice(1).map((frame, at) => difference(frames[at], frame) || 0);
  const most = Math.max(JUMP, JUMP_RATIO * median(steps));
  // The tip of a bright structure changes the picture over several frames.
  const isSudden = (at: number): boolean =>
    steps[at] > 2 * Math.max(steps[at - 1] ?? 0, steps[at + 1] ?? 0);
  return frames.slice(1).filter((_, at) => steps[at] > most && isSudden(at));
}

const JUDGED_FRAMES = 24;
const MAX_RECURRING_SHARE = 0.25;

/** Whether much of the cine shows again what it has shown and left behind. */
export function comesBack(frames: readonly number[], likeness: Likeness): boolean {
  function recurs(at: number): boolean {
    let farthest = 0;
    for (let before = at - 1; before >= 0; before--) {
      const difference = likeness.difference(frames[before], frames[at]);
      if (farthest > 1.5 * STRIDE && difference < farthest / 3) return true;
      if (difference > farthest) farthest = difference;
    }
    return false;
  }
  const every = Math.ceil(frames.length / JUDGED_FRAMES);
  const judged = [...frames.keys()].filter((at) => at % every === 0);
  const recurring = judged.filter((at) => likeness.hasSpeckle(frames[at]) && recurs(at));
  return recurring.length > MAX_RECURRING_SHARE * judged.length;
}
