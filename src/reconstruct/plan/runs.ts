// Frame interpolation's first step: the runs of frames along which the probe's path is known.
import { dot, subtract, type Vec3 } from '../../geometry/vector';
import { placedFrames, type PlacedFrame } from '../../sweep/footprint';
import { liftMm, measureMove, isTooLong, stepsOf, type Move } from '../../sweep/steps';
import type { Sweep } from '../../sweep/sweep';

/** A probe that moves this far along its beam, and less sideways, has left the skin or met it. */
const LIFT_MM = 1;

const shiftsMm = ({ from, to }: Move): Vec3[] =>
  from.cornersMm.map((corner, at) => subtract(to.cornersMm[at], corner));

const lifts = (move: Move): boolean => Math.abs(liftMm(move)) > Math.max(LIFT_MM, move.gapMm);

export function turnsAround(before: Move, after: Move): boolean {
  const shifts = shiftsMm(after);
  return shiftsMm(before).reduce((sum, shift, at) => sum + dot(shift, shifts[at]), 0) < 0;
}

/** Drops frames that nearly coincide with the last one kept. Both ends stay. */
function thinOut(frames: readonly PlacedFrame[], minTravelMm: number): PlacedFrame[] {
  const kept = [frames[0]];
  for (const frame of frames.slice(1)) {
    const travelMm = Math.max(...measureMove(kept[kept.length - 1], frame).travelMm);
    if (travelMm >= minTravelMm || (frame === frames.at(-1) && travelMm > 0)) kept.push(frame);
  }
  return kept;
}

/** Runs end at every drop-out, pause, jump and lift. */
export function continuousRuns(sweep: Sweep, minTravelMm: number): PlacedFrame[][] {
  const steps = stepsOf(sweep);
  const travelsMm = steps.map((step) => Math.max(...step.travelMm));
  const runs = [[placedFrames(sweep)[0]]];
  steps.forEach((step, at) => {
    if (step.interrupted || step.tooWide || isTooLong(travelsMm, at, (mm) => mm) || lifts(step))
      runs.push([]);
    runs[runs.length - 1].push(step.to);
  });
  return runs.map((run) => thinOut(run, minTravelMm));
}
