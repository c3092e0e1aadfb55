import { InputError } from '../common/errors';
import { quantile } from '../common/statistics';
import type { Affine } from '../geometry/affine';
import { interpolatePose } from '../geometry/interpolatePose';
import type { Vec3 } from '../geometry/vector';

/** A tracker's samples. One taken while it saw nothing has no pose. */
export interface PoseStream {
  readonly timesS: readonly number[];
  readonly poses: readonly (Affine | undefined)[];
}

/** A gap this many times the usual interval is a drop-out, even if no sample is marked invalid. */
const DROP_OUT_RATIO = 2.5;
const SAME_TIME_S = 1e-6;

/** The first index at which a time is earlier than the one before, or -1. */
export const findStepBack = (timesS: readonly (number | undefined)[]): number =>
  timesS.findIndex((time, at) => (time ?? NaN) < (timesS[at - 1] ?? NaN));

/**
 * Gives the function that finds the two samples around a time, and the share of the way between
 * them. It finds nothing outside the stream or in a drop-out.
 */
export function createBracketFinder({
  timesS,
  poses,
}: PoseStream): (timeS: number) => [number, number, number] | undefined {
  const back = findStepBack(timesS);
  if (back >= 0) {
    throw new InputError(
      `The tracker's time runs backwards at pose ${back}. Its clock was reset, or recordings were ` +
        'joined or sorted. Give one recording, in the order of time.',
    );
  }
  const intervalsS = timesS.slice(1).map((time, at) => time - timesS[at]);
  // Trackers often deliver in bursts, which would drag the median down.
  const longestS = DROP_OUT_RATIO * quantile(intervalsS.filter(Boolean), 0.75);
  return (timeS) => {
    let [before, after] = [-1, timesS.length];
    while (after - before > 1) {
      const middle = (before + after) >> 1;
      if (timesS[middle] <= timeS + SAME_TIME_S) before = middle;
      else after = middle;
    }
    if (!poses[before]) return undefined;
    if (timeS - timesS[before] <= SAME_TIME_S) return [before, before, 0];
    if (!poses[after] || intervalsS[before] > longestS) return undefined;
    return [before, after, (timeS - timesS[before]) / intervalsS[before]];
  };
}

/** The poses at other times. They turn about `centre`, a point in their source frame. */
export function posesAt(
  stream: PoseStream,
  timesS: readonly number[],
  centre: Vec3,
): (Affine | undefined)[] {
  return timesS.map(createBracketFinder(stream)).map((found) => {
    if (!found) return undefined;
    const [a, b] = [stream.poses[found[0]], stream.poses[found[1]]] as Affine[];
    return a === b ? a : interpolatePose(a, b, found[2], centre);
  });
}

/**
 * A tool's poses at another tool's times. Tools are read out in turn, so a time within one interval
 * of either end takes the pose at that end.
 */
export function resampleStream(
  stream: PoseStream,
  timesS: readonly number[],
): (Affine | undefined)[] {
  const [firstS, lastS] = [stream.timesS[0], stream.timesS[stream.timesS.length - 1]];
  const intervalS = (lastS - firstS) / (stream.timesS.length - 1);
  const withinS = timesS.map((timeS) => {
    const nearestS = Math.min(lastS, Math.max(firstS, timeS));
    return Math.abs(nearestS - timeS) > intervalS ? timeS : nearestS;
  });
  return posesAt(stream, withinS, [0, 0, 0]);
}
