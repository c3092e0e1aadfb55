// A landmark marks an echo, so it must move with the frames that show that echo.
import type { LandmarkPair } from '../formats/tables/landmarkTable';
import { compose, IDENTITY, invert, transformPoint, type Affine } from '../geometry/affine';
import { distance, type Vec3 } from '../geometry/vector';
import { placedFrames } from '../sweep/footprint';
import { sweepIn, type FrameRange } from '../sweep/split';
import type { Sweep } from '../sweep/sweep';

/** One sweep that is used: a run of a recording's frames, and how it is moved onto the baseline. */
export interface CorrectedRange extends FrameRange {
  /** An index into the recordings. */
  readonly recording: number;
  readonly correction: Affine;
}

/** About a beam's thickness. */
const SEEN_WITHIN_MM = 3;
const SAME_PLACE_MM = 1;

/** The number of the nearest frame that shows a point, if any does. */
function frameShowing(sweep: Sweep, pointMm: Vec3): number | undefined {
  let [nearest, nearestMm]: [number | undefined, number] = [undefined, SEEN_WITHIN_MM];
  for (const { index, referenceToImage } of placedFrames(sweep)) {
    const [x, y, aboveMm] = transformPoint(referenceToImage, pointMm);
    const [column, row] = [Math.round(x), Math.round(y)];
    const isInMask = column >= 0 && column < sweep.width && sweep.mask[row * sweep.width + column];
    if (isInMask && Math.abs(aboveMm) < nearestMm)
      [nearest, nearestMm] = [index, Math.abs(aboveMm)];
  }
  return nearest;
}

/**
 * The pairs after the sweeps' corrections have changed. A point that lies in several sweeps which
 * moved apart may mark the echo of any, so its pair is left out until it is placed again.
 */
export function carryLandmarks(
  pairs: readonly LandmarkPair[],
  recorded: readonly Sweep[],
  before: readonly CorrectedRange[],
  after: readonly CorrectedRange[],
): LandmarkPair[] {
  function placesOf(usMm: Vec3): Vec3[] {
    return before.flatMap((range) => {
      const toTracked = invert(range.correction);
      const sweep = sweepIn(recorded[range.recording], range);
      const inSweep = frameShowing(sweep, transformPoint(toTracked, usMm));
      if (inSweep === undefined) return [];
      const frame = range.firstFrame + inSweep;
      const now = after.find(
        ({ recording, firstFrame, lastFrame }) =>
          recording === range.recording && firstFrame <= frame && frame <= lastFrame,
      );
      // A sweep that is left out has not moved.
      return [transformPoint(now ? compose(now.correction, toTracked) : IDENTITY, usMm)];
    });
  }
  return pairs.map((pair) => {
    const [place = pair.usMm, ...others] = placesOf(pair.usMm);
    if (others.some((other) => distance(other, place) > SAME_PLACE_MM))
      return { ...pair, leftOut: true };
    return distance(place, pair.usMm) < 1e-9 ? pair : { ...pair, usMm: place };
  });
}
