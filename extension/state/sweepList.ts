// How the recordings are divided into sweeps, and what is done with each.
import { InputError } from '../../src/common/errors';
import type { Recording } from '../../src/recording/readRecordings';
import { compose, IDENTITY, type Affine } from '../../src/geometry/affine';
import type { CorrectedRange } from '../../src/register/corrections';
import type { SweepCorrection } from '../../src/register/sweeps/alignSweeps';
import { findSweeps, sweepIn, type FrameRange } from '../../src/sweep/split';
import { isTracked } from '../../src/sweep/sweep';

export interface SweepEntry extends FrameRange {
  /** An index into the recordings. */
  readonly recording: number;
  readonly role: 'baseline' | 'used' | 'left out';
  /** Onto the other sweeps. */
  readonly correction?: Affine;
  /** Set where the user placed it: by hand, or against what the images said. */
  readonly status?: 'unchecked' | 'untrusted';
  /** What the search for it found. A restored correction has none. */
  readonly fit?: SweepCorrection;
}

export type SweepList = readonly SweepEntry[];

/** Distinct from each other, and from the red and yellow of the probe's path. */
const COLOURS = ['#5acce6', '#7ee787', '#d2a8ff', '#ffa657', '#f778ba', '#8b9dff', '#e6edf3'];
export const sweepColour = (at: number): string => COLOURS[at % COLOURS.length];

const UNCORRECTED = { correction: undefined, fit: undefined, status: undefined };

export const isUsed = ({ role }: SweepEntry): boolean => role !== 'left out';

export const usedColours = (list: SweepList): string[] =>
  list.flatMap((entry, at) => (isUsed(entry) ? sweepColour(at) : []));

export const withoutCorrections = (list: SweepList): SweepList =>
  list.map((entry) => ({ ...entry, ...UNCORRECTED }));

export const usedRanges = (list: SweepList): CorrectedRange[] =>
  list.filter(isUsed).map(({ recording, firstFrame, lastFrame, role, correction = IDENTITY }) => ({
    recording,
    firstFrame,
    lastFrame,
    isBaseline: role === 'baseline',
    correction,
  }));

export const fromRanges = (ranges: readonly CorrectedRange[]): SweepList =>
  ranges.map(({ isBaseline, correction, ...range }, at) => ({
    ...range,
    role: (ranges.some((each) => each.isBaseline) ? isBaseline : at === 0) ? 'baseline' : 'used',
    correction: `${correction}` === `${IDENTITY}` ? undefined : correction,
  }));

/** Adds the sweeps of those recordings that the list does not name yet. */
export function listSweeps(recordings: readonly Recording[], before: SweepList = []): SweepList {
  const list = recordings.flatMap(({ sweep }, recording): SweepEntry[] => {
    const kept = before.filter((entry) => entry.recording === recording);
    if (kept.length > 0) return kept;
    return findSweeps(sweep).map((range) => ({ ...range, recording, role: 'used' }));
  });
  return list.some(({ role }) => role === 'baseline') ? list : withBaseline(list, 0);
}

/** No sweep moves, so all that was drawn on them stays valid. */
export function withBaseline(list: SweepList, baseline: number): SweepList {
  return list.map((entry, at) => ({
    ...entry,
    role: at === baseline ? 'baseline' : isUsed(entry) ? 'used' : 'left out',
  }));
}

export function withUse(list: SweepList, at: number, use: boolean): SweepList {
  const { fit, status } = list[at];
  const changed = list.with(at, {
    ...list[at],
    role: use ? 'used' : 'left out',
    status: fit?.outcome === 'contradicts' ? 'untrusted' : status,
  });
  return list[at].role === 'baseline' ? withBaseline(changed, changed.findIndex(isUsed)) : changed;
}

/** Both parts keep the sweep's correction, which is still valid for them. */
export function splitAt(
  list: SweepList,
  at: number,
  frame: number,
  recordings: readonly Recording[],
): SweepList {
  const entry = list[at];
  const parts: SweepEntry[] = [
    { ...entry, lastFrame: frame - 1 },
    { ...entry, firstFrame: frame, role: isUsed(entry) ? 'used' : 'left out' },
  ];
  if (!(Number.isInteger(frame) && frame > entry.firstFrame && frame <= entry.lastFrame)) {
    throw new InputError(`Give a frame from ${entry.firstFrame + 2} to ${entry.lastFrame + 1}.`);
  }
  const { sweep } = recordings[entry.recording];
  if (!parts.every((part) => sweepIn(sweep, part).frames.some(isTracked))) {
    throw new InputError('One part would have no tracked frame. Give another frame.');
  }
  return list.toSpliced(at, 1, ...parts);
}

export const canJoin = (list: SweepList, at: number): boolean =>
  list[at].recording === list[at + 1]?.recording;

/** With the next sweep, and any frames between them. */
export function joinNext(list: SweepList, at: number): SweepList {
  const [first, second] = [list[at], list[at + 1]];
  const role = [first.role, second.role].includes('baseline') ? 'baseline' : 'used';
  const { correction, status } = second.role === 'baseline' ? second : first;
  const joined = { ...first, lastFrame: second.lastFrame, fit: undefined, correction, status };
  return list.toSpliced(at, 2, { ...joined, role });
}

const movedBy = ({ correction }: SweepEntry, motion: Affine): Affine | undefined =>
  motion === IDENTITY ? correction : compose(motion, correction ?? IDENTITY);

/**
 * `fits` has one for each sweep in use, as it lies now. Only a trusted one moves its sweep, and a
 * sweep that contradicts the others is left out.
 */
export function withFits(list: SweepList, fits: readonly SweepCorrection[]): SweepList {
  const used = list.filter(isUsed);
  return list.map((entry) => {
    if (entry.role !== 'used') return entry;
    const fit = fits[used.indexOf(entry)];
    return {
      ...entry,
      fit,
      role: fit.outcome === 'contradicts' ? 'left out' : 'used',
      correction: movedBy(entry, fit.correction),
      status: fit.verdict.trusted ? undefined : entry.status,
    };
  });
}

/** Moves a sweep on the user's word: by hand, or to a fit that is not trusted. */
export function withMove(
  list: SweepList,
  at: number,
  motion: Affine,
  by: 'hand' | 'best fit',
): SweepList {
  const entry = list[at];
  const hasFailed = entry.status === 'untrusted' || by === 'best fit';
  return list.with(at, {
    ...entry,
    role: isUsed(entry) ? entry.role : 'used',
    correction: movedBy(entry, motion),
    fit: undefined,
    status: hasFailed ? 'untrusted' : 'unchecked',
  });
}

/** What must go with every result that is made from these sweeps. */
export const doubtsOfSweeps = (list: SweepList): string[] =>
  list.flatMap((entry, at) => {
    if (!isUsed(entry) || !entry.status) return [];
    return entry.status === 'untrusted'
      ? `NOT TRUSTED: sweep ${at + 1} is included, although it could not be joined to the others.`
      : `NOT CHECKED: sweep ${at + 1} was moved by hand.`;
  });
