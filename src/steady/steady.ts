// Removes tracker jitter and changes of probe pressure, after Treece, Prager, Gee and Berman. Fast
// motion is taken from the images, and slow motion from the tracker.
import { inRuns } from '../common/groupBy';
import { shallowEqual } from '../common/memo';
import { clamp, median } from '../common/statistics';
import { createYielder } from '../common/yield';
import { column, compose, fromColumns, transformPoint } from '../geometry/affine';
import { length } from '../geometry/vector';
import { centreOf, maskBounds, placedFrames } from '../sweep/footprint';
import { stepsOf, type Step } from '../sweep/steps';
import { isTracked, type Frame, type Sweep, type TrackedFrame } from '../sweep/sweep';
import { mapInWorkers, partOf, type Job } from '../workers/job';
import { highPassMotion } from './highPass';
import { blocksOf, layoutFor, type PlacedBlock } from './layout';
import { matchFramesTask, searchWindowOf, type BlockMatch, type Shift } from './match';
import { AFFINE_TERMS, dotTerms, fitMotion, termsAt } from './motion';
import type { Motion, MotionFit, NormalisedPoint } from './motion';
import type { SteadyReport } from './report';
import { withTransferableFrames } from './transferableFrames';
import { maskSpans, shiftRows } from './shiftRows';
import type { TextureLayout } from './texture';

/** Frames farther apart share no speckle, and matching their anatomy would straighten it. */
const WIDEST_GAP_MM = 2;
/** How far the images may disagree with the tracker from one frame to the next. */
const SEARCH_MM = 1.7;
/** Unrelated speckle stays below this, in most blocks. */
const MIN_CORRELATION = 0.15;
/** Fewer frames cannot be high-pass filtered. */
const SHORTEST_RUN = 6;
/**
 * The high-pass filter's sigma. Periods over about six times this are left to the tracker; a
 * heartbeat is shorter.
 */
const SIGMA_S = 0.7;
const [MIN_SIGMA_FRAMES, DEFAULT_SIGMA_FRAMES, MAX_SIGMA_FRAMES] = [15, 18, 40];
const STEPS_PER_TASK = 25;

/** The image's geometry, which all frames of a sweep share. */
interface ImageGeometry {
  readonly pixelMm: readonly number[];
  readonly layout: TextureLayout;
  readonly blocks: readonly PlacedBlock[];
  normalise(column: number, row: number): NormalisedPoint;
}

function imageGeometryOf(sweep: Sweep, { from }: Step): ImageGeometry {
  const pixelMm = [0, 1].map((axis) => length(column(from.imageToReference, axis)));
  const bounds = maskBounds(sweep);
  const [x, y] = centreOf(bounds);
  const unitMm = ((bounds.bottom - bounds.top + 1) * pixelMm[1]) / 2;
  const layout = layoutFor(sweep, pixelMm);
  return {
    pixelMm,
    layout,
    blocks: blocksOf(layout),
    normalise: (column, row) => [
      ((column - x) * pixelMm[0]) / unitMm,
      ((row - y) * pixelMm[1]) / unitMm,
    ],
  };
}

/** How far the tracker says that a pixel's tissue moves in the image, in pixels. */
function trackedShift({ from, to }: Step, [x, y]: readonly number[]): Shift {
  const moved = transformPoint(
    to.referenceToImage,
    transformPoint(from.imageToReference, [x, y, 0]),
  );
  return [moved[0] - x, moved[1] - y];
}

const middleGapMm = ({ aheadMm }: Step): number =>
  Math.abs(aheadMm.reduce((a, b) => a + b)) / aheadMm.length;

/** By the earlier frame's pixels. A cine's frames match the same however far they are spread. */
const matched = new WeakMap<
  Uint8Array,
  { inputs: unknown[]; matches: (BlockMatch | undefined)[] }
>();

async function matchSteps(
  sweep: Sweep,
  geometry: ImageGeometry,
  job: Job,
): Promise<(BlockMatch | undefined)[][]> {
  const { layout, blocks, pixelMm } = geometry;
  const steps = stepsOf(sweep);
  const inCells = ([x, y]: Shift): Shift => [x / layout.factors[0], y / layout.factors[1]];
  const reach = inCells([SEARCH_MM / pixelMm[0], SEARCH_MM / pixelMm[1]]);
  const centre = centreOf(maskBounds(sweep));
  const batches = inRuns(steps, STEPS_PER_TASK);
  const matches = await mapInWorkers(
    batches,
    async (batch, lane) => {
      const frames = [batch[0].from, ...batch.map(({ to }) => to)].map(
        ({ index }) => sweep.frames[index].pixels,
      );
      const expected = batch.map((step) =>
        step.interrupted || middleGapMm(step) > WIDEST_GAP_MM
          ? undefined
          : inCells(trackedShift(step, centre)),
      );
      const inputs = expected.map(
        (shift, n) =>
          shift && [frames[n + 1], sweep.mask, ...layout.factors, ...searchWindowOf(shift, reach)],
      );
      const known = inputs.map((own, n) => {
        const last = matched.get(frames[n]);
        return !own ? [] : last && shallowEqual(last.inputs, own) ? last.matches : undefined;
      });
      if (known.every((each) => each !== undefined)) return known;
      const found = await lane.run(
        matchFramesTask,
        ...withTransferableFrames({ layout, blocks, frames, expected, reach }),
      );
      inputs.forEach((own, n) => own && matched.set(frames[n], { inputs: own, matches: found[n] }));
      return found;
    },
    job,
  );
  return matches.flat();
}

/** The change in correction that would make the tracker agree with the images, if they match. */
function fitStep(
  step: Step,
  matches: readonly (BlockMatch | undefined)[],
  geometry: ImageGeometry,
): MotionFit | undefined {
  const { blocks, layout, pixelMm } = geometry;
  const observations = matches.flatMap((match, n) => {
    if (!match || match.correlation < MIN_CORRELATION) return [];
    const tracked = trackedShift(step, blocks[n].centre);
    return termsAt(geometry.normalise(...blocks[n].centre)).map((terms, axis) => ({
      terms,
      mm: (tracked[axis] - match.shift[axis] * layout.factors[axis]) * pixelMm[axis],
      weight: match.weights[axis] / (layout.factors[axis] * pixelMm[axis]) ** 2,
    }));
  });
  return observations.length / 2 >= Math.max(4, blocks.length / 2)
    ? fitMotion(observations)
    : undefined;
}

function filterSigmaFramesOf({ frames }: Sweep): number {
  const frameS = median(
    frames.slice(1).map(({ timeS = NaN }, n) => timeS - (frames[n].timeS ?? NaN)),
  );
  return frameS > 0
    ? clamp(SIGMA_S / frameS, MIN_SIGMA_FRAMES, MAX_SIGMA_FRAMES)
    : DEFAULT_SIGMA_FRAMES;
}

/** By frame number. */
function correctionsOf(
  sweep: Sweep,
  fits: readonly (MotionFit | undefined)[],
): Map<number, Motion> {
  const sigma = filterSigmaFramesOf(sweep);
  const corrections = new Map<number, Motion>();
  let run: MotionFit[] = [];
  [...fits, undefined].forEach((fit, at) => {
    if (fit) return run.push(fit);
    if (run.length + 1 >= SHORTEST_RUN) {
      const frames = placedFrames(sweep).slice(at - run.length);
      highPassMotion(run, sigma).forEach((motion, n) => corrections.set(frames[n].index, motion));
    }
    run = [];
  });
  return corrections;
}

/** Applies the affine terms to the pose. `shiftRows` applies the others to the pixels. */
function correctPose(
  frame: TrackedFrame,
  motion: Motion,
  { pixelMm, normalise }: ImageGeometry,
): TrackedFrame {
  const [origin, right, below] = [
    [0, 0],
    [1, 0],
    [0, 1],
  ].map(([x, y]) => {
    const [across, down] = termsAt(normalise(x, y)).map((terms) =>
      dotTerms(terms.slice(0, AFFINE_TERMS), motion),
    );
    return [x + across / pixelMm[0], y + down / pixelMm[1]];
  });
  const correction = fromColumns(
    [right[0] - origin[0], right[1] - origin[1], 0],
    [below[0] - origin[0], below[1] - origin[1], 0],
    [0, 0, 1],
    [origin[0], origin[1], 0],
  );
  return { ...frame, imageToReference: compose(frame.imageToReference, correction) };
}

function reportOf(
  sweep: Sweep,
  corrections: Map<number, Motion>,
  geometry?: ImageGeometry,
): SteadyReport {
  const blockTerms =
    geometry?.blocks.map(({ centre }) => termsAt(geometry.normalise(...centre))) ?? [];
  const movesMm = [...corrections.values()].flatMap((motion) =>
    blockTerms.map(([across, down]) =>
      Math.hypot(dotTerms(across, motion), dotTerms(down, motion)),
    ),
  );
  const rounded = (mm: number): number => Number(mm.toFixed(3));
  return {
    framesMoved: corrections.size,
    framesLeft: sweep.frames.filter(isTracked).length - corrections.size,
    movedRmsMm: rounded(Math.sqrt(dotTerms(movesMm, movesMm) / movesMm.length) || 0),
    movedMostMm: rounded(movesMm.reduce((a, b) => Math.max(a, b), 0)),
  };
}

/** The frames keep their number and order. The result is the same for any number of workers. */
export async function steadySweep(
  sweep: Sweep,
  job: Job,
): Promise<{ sweep: Sweep; report: SteadyReport }> {
  const steps = stepsOf(sweep);
  const geometry = steps.length + 1 >= SHORTEST_RUN ? imageGeometryOf(sweep, steps[0]) : undefined;
  if (!geometry?.blocks.length) return { sweep, report: reportOf(sweep, new Map()) };
  const matches = await matchSteps(sweep, geometry, partOf(job, 0, 0.9));
  const yieldIfDue = createYielder(job.signal);
  const fits = [];
  for (const [at, step] of steps.entries()) {
    fits.push(fitStep(step, matches[at], geometry));
    await yieldIfDue();
  }
  const corrections = correctionsOf(sweep, fits);

  const spans = maskSpans(sweep);
  const curvedTerms = spans.map((_, row) =>
    termsAt(geometry.normalise(0, row))[1].fill(0, 0, AFFINE_TERMS),
  );
  const frames: Frame[] = [];
  for (const [index, frame] of sweep.frames.entries()) {
    const motion = corrections.get(index);
    if (!motion || !isTracked(frame)) {
      frames.push(frame);
      continue;
    }
    const moved = correctPose(frame, motion, geometry);
    const rowsDown = curvedTerms.map((terms, row) =>
      spans[row].length > 0 ? Math.round(dotTerms(terms, motion) / geometry.pixelMm[1]) : 0,
    );
    const shift = (pixels: Uint8Array): Uint8Array => shiftRows(pixels, spans, rowsDown);
    frames.push(
      rowsDown.some(Boolean)
        ? { ...moved, pixels: shift(moved.pixels), ...(moved.flow && { flow: shift(moved.flow) }) }
        : moved,
    );
    await yieldIfDue();
  }
  job.onProgress?.(1);
  return { sweep: { ...sweep, frames }, report: reportOf(sweep, corrections, geometry) };
}
