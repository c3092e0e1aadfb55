// How the recordings are divided into sweeps, and what is done with each. Values are never changed
// in place, so an earlier one is an exact undo.
import { InputError } from '../../src/common/errors';
import { memoize } from '../../src/common/memo';
import { IDENTITY } from '../../src/geometry/affine';
import type { SweepCorrection } from '../../src/register/sweeps/alignSweeps';
import { findSweeps, sweepIn, type FrameRange } from '../../src/sweep/split';
import { isTracked, moveSweep, type Sweep } from '../../src/sweep/sweep';

export interface Entry extends FrameRange {
  readonly recording: Sweep;
  readonly role: 'baseline' | 'used' | 'left out';
  /** To the baseline. */
  readonly fit?: SweepCorrection;
}

export type Arrangement = readonly Entry[];

export const isUsed = ({ role }: Entry): boolean => role !== 'left out';
export const isCorrected = ({ role, fit }: Entry): boolean =>
  role === 'used' && fit?.verdict.trusted === true;

export const asTracked = memoize((entry: Entry): Sweep => sweepIn(entry.recording, entry));
export const asCorrected = memoize((entry: Entry): Sweep =>
  isCorrected(entry)
    ? moveSweep(asTracked(entry), entry.fit?.correction ?? IDENTITY)
    : asTracked(entry),
);

/** A recording with the same frames, as after a change of mask, keeps its sweeps. */
export function arrange(recordings: readonly Sweep[], before: Arrangement): Arrangement {
  const entries = recordings.flatMap((recording): Entry[] => {
    const kept = before.filter((entry) => entry.recording.frames === recording.frames);
    return kept.length > 0
      ? kept.map((entry) => ({ ...entry, recording }))
      : findSweeps(recording).map((range) => ({ ...range, recording, role: 'used' }));
  });
  const hasBaseline = entries.some(({ role }) => role === 'baseline');
  return hasBaseline ? entries : withBaseline(entries, 0);
}

/** The corrections led to the old baseline, so they go. */
export function withBaseline(entries: Arrangement, baseline: number): Arrangement {
  return entries.map((entry, at) => ({
    ...entry,
    role: at === baseline ? 'baseline' : isUsed(entry) ? 'used' : 'left out',
    fit: undefined,
  }));
}

export function withUse(entries: Arrangement, at: number, use: boolean): Arrangement {
  const changed = entries.with(at, { ...entries[at], role: use ? 'used' : 'left out' });
  return entries[at].role === 'baseline'
    ? withBaseline(changed, changed.findIndex(isUsed))
    : changed;
}

/** Both parts keep the whole's correction, which still holds for them. */
export function splitAt(entries: Arrangement, at: number, frame: number): Arrangement {
  const entry = entries[at];
  const parts: Entry[] = [
    { ...entry, lastFrame: frame - 1 },
    { ...entry, firstFrame: frame, role: isUsed(entry) ? 'used' : 'left out' },
  ];
  if (!(Number.isInteger(frame) && frame > entry.firstFrame && frame <= entry.lastFrame)) {
    throw new InputError(`Give a frame from ${entry.firstFrame + 2} to ${entry.lastFrame + 1}.`);
  }
  if (!parts.every((part) => asTracked(part).frames.some(isTracked))) {
    throw new InputError('One part would have no tracked frame. Give another frame.');
  }
  if (entry.role === 'baseline') parts[1] = { ...parts[1], fit: undefined };
  return entries.toSpliced(at, 1, ...parts);
}

export const canJoin = (entries: Arrangement, at: number): boolean =>
  entries[at].recording === entries[at + 1]?.recording;

/** With the next sweep, and any frames between them. */
export function joinNext(entries: Arrangement, at: number): Arrangement {
  const [first, second] = [entries[at], entries[at + 1]];
  const role = [first.role, second.role].includes('baseline') ? 'baseline' : 'used';
  return entries.toSpliced(at, 2, { ...first, lastFrame: second.lastFrame, role, fit: undefined });
}

/** `fits` has one for each sweep in use. */
export function withFits(entries: Arrangement, fits: readonly SweepCorrection[]): Arrangement {
  const used = entries.filter(isUsed);
  return entries.map((entry) =>
    isUsed(entry) ? { ...entry, fit: fits[used.indexOf(entry)] } : entry,
  );
}
