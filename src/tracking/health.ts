// What a recording's own poses and images show about its tracking.
import { placedFrames } from '../sweep/footprint';
import type { FrameRange } from '../sweep/split';
import { isJump, stepsOf, type Step } from '../sweep/steps';
import type { SkipReason, Sweep } from '../sweep/sweep';

const FAULTS = ['drop-out', 'jump', 'frozen', 'too-fast'] as const;
export type Fault = (typeof FAULTS)[number];

interface Finding extends FrameRange {
  readonly fault: Fault;
}

/** With frames this far apart, most voxels between them are interpolated. */
const WIDEST_GAP_VOXELS = 3;
/** No beam is thinner, so a narrower gap loses nothing at any spacing. */
const THINNEST_BEAM_MM = 1;
/** Noise widens a gap or two. */
const MIN_STEPS = 3;

const NOTES: Record<Fault, readonly [name: string, remedy: string]> = {
  'drop-out': ['Tracking lost', 'Keep the markers in view, or the sensor in range.'],
  jump: ['The pose jumps', 'Check for a loose marker or metal nearby.'],
  frozen: ['The pose is frozen while the picture moves', "Check the tracker's connection."],
  'too-fast': ['Too fast for the spacing', 'Sweep more slowly for full detail.'],
};

export const nameOfFault = (fault: Fault): string => NOTES[fault][0];

/** The stretches of at least `least` items in a row for which `predicate` is true. */
function runsOf<Item>(
  items: readonly Item[],
  predicate: (item: Item, at: number) => boolean,
  least = 1,
): (readonly [first: number, last: number])[] {
  const runs: [number, number][] = [];
  items.forEach((item, at) => {
    if (!predicate(item, at)) return;
    const run = runs.at(-1);
    if (run?.[1] === at - 1) run[1] = at;
    else runs.push([at, at]);
  });
  return runs.filter(([first, last]) => last - first + 1 >= least);
}

/** In the order of the frames. `spacingMm` is that of the volume to be made. */
export function checkHealth(recording: Sweep, spacingMm: number): Finding[] {
  const steps = placedFrames(recording).length > 0 ? stepsOf(recording) : [];
  const stretches = (
    predicate: (step: Step, at: number) => boolean,
    least?: number,
  ): FrameRange[] =>
    runsOf(steps, (step, at) => !step.paused && predicate(step, at), least).map(
      ([first, last]) => ({
        firstFrame: steps[first].from.index,
        lastFrame: steps[last].to.index,
      }),
    );
  const skippedFor = (reason: SkipReason): FrameRange[] =>
    runsOf(recording.frames, ({ skipReason }) => skipReason === reason).map(
      ([firstFrame, lastFrame]) => ({ firstFrame, lastFrame }),
    );
  // The 1% margin keeps rounding from flagging a motorised sweep whose steps equal the limit.
  const widestMm = 1.01 * Math.max(THINNEST_BEAM_MM, WIDEST_GAP_VOXELS * spacingMm);
  const found: Record<Fault, FrameRange[]> = {
    'drop-out': skippedFor('tracking lost'),
    jump: stretches((_, at) => isJump(steps, at)),
    frozen: skippedFor('held pose'),
    'too-fast': stretches((step) => !step.interrupted && step.gapMm > widestMm, MIN_STEPS),
  };
  return FAULTS.flatMap((fault) => found[fault].map((range) => ({ fault, ...range }))).sort(
    (a, b) => a.firstFrame - b.firstFrame,
  );
}

const MAX_RANGES = 4;

/** A sentence or two for each kind of fault found. The first frame is called `firstNumber`. */
export function describeHealth(findings: readonly Finding[], firstNumber = 0): string[] {
  return FAULTS.flatMap((fault) => {
    const ranges = findings
      .filter((finding) => finding.fault === fault)
      .map(({ firstFrame, lastFrame }) => [...new Set([firstFrame, lastFrame])])
      .map((ends) => ends.map((frame) => frame + firstNumber).join('-'));
    if (ranges.length === 0) return [];
    const more = ranges.length > MAX_RANGES ? ` and ${ranges.length - MAX_RANGES} more` : '';
    const frames = ranges.length === 1 && !ranges[0].includes('-') ? 'frame' : 'frames';
    const [name, remedy] = NOTES[fault];
    return [`${name}: ${frames} ${ranges.slice(0, MAX_RANGES).join(', ')}${more}. ${remedy}`];
  });
}
