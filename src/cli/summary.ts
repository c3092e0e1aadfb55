import type { Recording } from '../recording/readRecordings';
import { countLiftedFrames, findSweeps, type FrameRange } from '../sweep/split';
import { countFrames, type SkipReason } from '../sweep/sweep';

interface FrameSummary {
  /** The frames are those of an untracked cine. */
  readonly approximate: boolean;
  readonly frames: number;
  readonly framesUsed: number;
  readonly framesSkipped: number;
  readonly skipReasons: Partial<Record<SkipReason | 'probe lifted', number>>;
}

export function summarizeFrames(recordings: readonly Recording[]): FrameSummary {
  const sweeps = recordings.map(({ sweep }) => sweep);
  const { used, skipped } = countFrames(sweeps);
  const skipReasons: FrameSummary['skipReasons'] = {};
  for (const { skipReason } of sweeps.flatMap((sweep) => sweep.frames)) {
    if (skipReason) skipReasons[skipReason] = (skipReasons[skipReason] ?? 0) + 1;
  }
  const lifted = sweeps.reduce((sum, sweep) => sum + countLiftedFrames(sweep), 0);
  if (lifted > 0) skipReasons['probe lifted'] = lifted;
  return {
    approximate: recordings.some(({ travel }) => travel),
    frames: used + skipped,
    framesUsed: used - lifted,
    framesSkipped: skipped + lifted,
    skipReasons,
  };
}

export function describeFrames({ framesUsed, framesSkipped, skipReasons }: FrameSummary): string {
  const reasons = Object.entries(skipReasons).map(([reason, count]) => `${count} ${reason}`);
  const why = framesSkipped ? ` (${reasons.join(', ')})` : '';
  return `${framesUsed} frames used, ${framesSkipped} skipped${why}`;
}

/** An entry of `sweeps` in a command's JSON. Frames count from 0 within their recording. */
interface SweepEntry extends FrameRange {
  readonly file: string;
}

export const sweepEntries = ({ name, sweep }: Recording): SweepEntry[] =>
  findSweeps(sweep).map((range) => ({ file: name, ...range }));

export const brief = (value: number): number => Number(value.toPrecision(3));
