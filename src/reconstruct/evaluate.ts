import * as z from 'zod';
import { createYielder } from '../common/yield';
import { InputError } from '../common/errors';
import { checkOptions } from '../common/options';
import { column, compose, invert, transformPoint, translation } from '../geometry/affine';
import { finestSpacingMm, type Grid, type Volume } from '../geometry/grid';
import { sampleCovered } from '../geometry/sample';
import { perAxis } from '../geometry/vector';
import { maskBounds, placedFrames, type PlacedFrame } from '../sweep/footprint';
import { stepsOf } from '../sweep/steps';
import type { Sweep } from '../sweep/sweep';
import { partOf, type Job } from '../workers/job';
import { fitGrid } from './fitGrid';
import { METHODS, storedOptionsSchema, type Method } from './options';
import { reconstruct } from './reconstruct';
import { usableSweeps } from './usableSweeps';

const evaluateOptionsSchema = z.object({
  ...storedOptionsSchema.shape,
  leaveOut: z.literal(['one', 'half'], 'Leave out "one" frame or "half" of them.').default('half'),
  /** All methods, if absent. */
  method: z.optional(storedOptionsSchema.shape.method.def.innerType),
});

type EvaluateOptions = z.input<typeof evaluateOptionsSchema>;

export interface MethodScore {
  readonly method: Method;
  /** In grey levels, over the pixels that the method could predict. */
  readonly rmse: number;
  readonly mae: number;
  /** The share of the left-out pixels that it could predict. */
  readonly coverage: number;
}

export interface Evaluation {
  readonly leaveOut: 'one' | 'half';
  readonly spacingMm: number;
  readonly framesScored: number;
  readonly methods: readonly MethodScore[];
}

/** One reconstruction, and the frames that it has to predict. */
interface Trial {
  readonly sweep: Sweep;
  readonly rest: Sweep;
  readonly grid: Grid;
  readonly leftOut: readonly PlacedFrame[];
}

/** Each left-out frame costs a reconstruction, and more would barely change the mean. */
const MAX_SINGLE_FRAMES = 16;
const MAX_PIXELS_PER_FRAME = 30_000;

/** Frames with a tracked neighbour on each side. Others could only be extrapolated. */
function enclosedFrames(sweep: Sweep): PlacedFrame[] {
  const steps = stepsOf(sweep);
  const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b);
  return placedFrames(sweep).filter((_, at) => {
    const [before, after] = [steps[at - 1], steps[at]];
    if (!before || !after || before.interrupted || after.interrupted) return false;
    return sum(before.behindMm) * sum(after.aheadMm) <= 0;
  });
}

/** The part of the grid around a frame, which has the same voxels as the whole grid has there. */
function gridAround(frame: PlacedFrame, grid: Grid): Grid {
  const corners = frame.cornersMm.map((corner) =>
    transformPoint(invert(grid.indexToWorld), corner),
  );
  const first = perAxis((axis) => Math.floor(Math.min(...corners.map((at) => at[axis]))));
  const last = perAxis((axis) => Math.ceil(Math.max(...corners.map((at) => at[axis]))));
  return {
    size: perAxis((axis) => last[axis] - first[axis] + 1),
    indexToWorld: compose(grid.indexToWorld, translation(first)),
  };
}

function trialsFor(sweep: Sweep, leaveOut: 'one' | 'half', grid: Grid): Trial[] {
  const enclosed = enclosedFrames(sweep);
  const keeping = (keeps: (index: number) => boolean): Sweep => ({
    ...sweep,
    frames: sweep.frames.filter((_, index) => keeps(index)),
  });
  if (leaveOut === 'half') {
    const leftOut = enclosed.filter(({ index }) => index % 2 === 1);
    return leftOut.length
      ? [{ sweep, rest: keeping((index) => index % 2 === 0), grid, leftOut }]
      : [];
  }
  const every = Math.ceil(enclosed.length / MAX_SINGLE_FRAMES);
  return enclosed
    .filter((_, at) => at % every === every >> 1)
    .map((frame) => ({
      sweep,
      rest: keeping((index) => index !== frame.index),
      grid: gridAround(frame, grid),
      leftOut: [frame],
    }));
}

interface Tally {
  pixels: number;
  covered: number;
  squares: number;
  absolutes: number;
}

function scoreFrame(sweep: Sweep, frame: PlacedFrame, volume: Volume, tally: Tally): void {
  const { left, top, right, bottom } = maskBounds(sweep);
  const stride = Math.ceil(
    Math.sqrt(((right - left + 1) * (bottom - top + 1)) / MAX_PIXELS_PER_FRAME),
  );
  const { pixels } = sweep.frames[frame.index];
  const imageToGrid = compose(invert(volume.grid.indexToWorld), frame.imageToReference);
  const [stepX, stepY, stepZ] = column(imageToGrid, 0);
  for (let row = top; row <= bottom; row += stride) {
    const [x, y, z] = transformPoint(imageToGrid, [0, row, 0]);
    for (let at = left; at <= right; at += stride) {
      if (!sweep.mask[row * sweep.width + at]) continue;
      tally.pixels++;
      const predicted = sampleCovered(volume, x + at * stepX, y + at * stepY, z + at * stepZ);
      if (predicted === 0) continue;
      // Volumes hold black as 1.
      const error = predicted - Math.max(1, pixels[row * sweep.width + at]);
      tally.covered++;
      tally.squares += error ** 2;
      tally.absolutes += Math.abs(error);
    }
  }
}

/**
 * Scores methods by how well their volume predicts frames that it was not given. The error rewards
 * blur, since speckle cannot be predicted: read it beside a measure of sharpness.
 */
export async function evaluate(
  sweeps: readonly Sweep[],
  options: EvaluateOptions,
  job: Job,
): Promise<Evaluation> {
  const { leaveOut, method: only, ...settings } = checkOptions(evaluateOptionsSchema, options);
  const usable = usableSweeps(sweeps);
  const spacingMm = finestSpacingMm(fitGrid(usable, settings.spacingMm));
  const trials = usable.flatMap((sweep) => trialsFor(sweep, leaveOut, fitGrid([sweep], spacingMm)));
  if (trials.length === 0) {
    throw new InputError(
      'No frame lies between two tracked neighbours, so none can be left out. Use a longer sweep.',
    );
  }
  const methods = only ? [only] : METHODS;
  const yieldIfDue = createYielder(job.signal);
  const scores: MethodScore[] = [];
  const total = methods.length * trials.length;
  let done = 0;
  for (const method of methods) {
    const tally = { pixels: 0, covered: 0, squares: 0, absolutes: 0 };
    for (const { sweep, rest, grid, leftOut } of trials) {
      const part = partOf(job, done / total, ++done / total);
      const { volume } = await reconstruct([rest], { ...settings, method, grid }, part);
      for (const frame of leftOut) {
        scoreFrame(sweep, frame, volume, tally);
        await yieldIfDue();
      }
    }
    const { pixels, covered, squares, absolutes } = tally;
    scores.push({
      method,
      rmse: Math.sqrt(squares / covered),
      mae: absolutes / covered,
      coverage: covered / pixels,
    });
  }
  const framesScored = trials.reduce((sum, trial) => sum + trial.leftOut.length, 0);
  return { leaveOut, spacingMm, framesScored, methods: scores };
}
