import type { Recording } from '../formats/recording';
import { countFrames, type SkipReason } from '../sweep/sweep';

export interface FrameSummary {
  readonly frames: number;
  readonly framesUsed: number;
  readonly framesSkipped: number;
  readonly skipReasons: Partial<Record<SkipReason, number>>;
}

export function summarizeFrames(recordings: readonly Recording[]): FrameSummary {
  const sweeps = recordings.map(({ sweep }) => sweep);
  const { used, skipped } = countFrames(sweeps);
  const skipReasons: FrameSummary['skipReasons'] = {};
  for (const { skipReason } of sweeps.flatMap((sweep) => sweep.frames)) {
    if (skipReason) skipReasons[skipReason] = (skipReasons[skipReason] ?? 0) + 1;
  }
  return { frames: used + skipped, framesUsed: used, framesSkipped: skipped, skipReasons };
}

export function describeFrames({ framesUsed, framesSkipped, skipReasons }: FrameSummary): string {
  const reasons = Object.entries(skipReasons).map(([reason, count]) => `${count} ${reason}`);
  const why = framesSkipped ? ` (${reasons.join(', ')})` : '';
  return `${framesUsed} frames used, ${framesSkipped} skipped${why}`;
}

/** The entry of `sweeps` in a command's JSON. Frames count from 0 within their recording. */
export const sweepEntry = ({ name, sweep }: Recording): object => ({
  file: name,
  firstFrame: 0,
  lastFrame: sweep.frames.length - 1,
});

export const brief = (value: number): number => Number(value.toPrecision(3));
