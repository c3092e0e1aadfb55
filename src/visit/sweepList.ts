// How the recordings are divided into sweeps, and what is done with each.
import { InputError } from '../common/errors';
import type { Recording } from '../formats/values/recording';
import type { Corrections } from '../formats/dicom/registration';
import { compose, fromRows, IDENTITY, toRows, type Affine } from '../geometry/affine';
import { isRigid } from '../geometry/rigid';
import type { CorrectedRange } from '../register/carryLandmarks';
import type { SweepCorrection } from '../register/sweeps/alignSweeps';
import { findSweeps, sweepIn, type FrameRange } from '../sweep/split';
import { isTracked } from '../sweep/sweep';

export interface SweepEntry extends FrameRange {
  /** An index into the recordings. */
  readonly recording: number;
  readonly role: 'baseline' | 'used' | 'left out';
  /** Onto the other sweeps. */
  readonly correction?: Affine;
  /** Set where the user placed it: by hand, or against what the images said. */
  readonly status?: 'unchecked' | 'untrusted';
  /** Set where it could not be joined to the others. */
  readonly failure?: 'unconfirmed' | 'contradicts';
  /** What the search for it found. A restored correction has none. */
  readonly fit?: SweepCorrection;
}

export type SweepList = readonly SweepEntry[];

const UNCORRECTED = {
  correction: undefined,
  fit: undefined,
  failure: undefined,
  status: undefined,
};

export const isUsed = ({ role }: SweepEntry): boolean => role !== 'left out';

export const withoutCorrections = (list: SweepList): SweepList =>
  list.map((entry) => ({ ...entry, ...UNCORRECTED }));

export const usedRanges = (list: SweepList): CorrectedRange[] =>
  list.filter(isUsed).map((entry) => ({ ...entry, correction: entry.correction ?? IDENTITY }));

interface Corrected {
  readonly sweepList: SweepList;
  readonly steady: boolean;
}

type HasSource = Pick<Recording, 'source'>;

const firstUidOf = (recording?: HasSource): string | undefined =>
  recording?.source?.instances[0]?.sopInstanceUid;

/** As files hold them. `stored` has each recording's series, by which it is found again. */
export const correctionsOf = (
  { sweepList, steady }: Corrected,
  stored: readonly HasSource[],
): Corrections => ({
  steady,
  sweeps: sweepList.map(({ recording, firstFrame, lastFrame, role, ...entry }) => ({
    recording,
    sopInstanceUid: firstUidOf(stored[recording]),
    firstFrame,
    lastFrame,
    isBaseline: role === 'baseline',
    leftOut: role === 'left out' || undefined,
    status: entry.status,
    failure: entry.failure,
    correction: toRows(entry.correction ?? IDENTITY),
  })),
});

/** As a registration carries them. A finished volume has none. */
export function usedCorrectionsOf(
  { sweepList, steady }: Corrected,
  stored: readonly HasSource[],
): Corrections | undefined {
  const used = sweepList.filter(isUsed);
  return used.length > 0 ? correctionsOf({ sweepList: used, steady }, stored) : undefined;
}

/** Finds the stored sweeps in the recordings, whatever their order now. */
export function sweepListOf({ sweeps }: Corrections, recordings: readonly Recording[]): SweepList {
  const list = sweeps.map(({ sopInstanceUid, isBaseline, leftOut, ...stored }): SweepEntry => {
    const isNamed = (each: HasSource): boolean => firstUidOf(each) === sopInstanceUid;
    const isInPlace =
      !sopInstanceUid || !recordings.some(firstUidOf) || isNamed(recordings[stored.recording]);
    const recording = isInPlace ? stored.recording : recordings.findIndex(isNamed);
    const correction = fromRows(stored.correction);
    if (!(stored.lastFrame < recordings[recording]?.sweep.frames.length)) {
      throw new InputError(
        'It was made with a recording that is not open. Open all of its recordings.',
        { code: 'MISSING_RECORDING', details: { sopInstanceUid } },
      );
    }
    if (!isRigid(correction) || stored.firstFrame > stored.lastFrame)
      throw new InputError('The stored corrections of the sweeps are damaged. Align again.');
    return {
      ...stored,
      recording,
      role: leftOut ? 'left out' : isBaseline ? 'baseline' : 'used',
      correction: `${correction}` === `${IDENTITY}` ? undefined : correction,
    };
  });
  return list.some(({ role }) => role === 'baseline') ? list : withBaseline(list, 0);
}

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
  const { failure, status } = list[at];
  const changed = list.with(at, {
    ...list[at],
    role: use ? 'used' : 'left out',
    status: failure === 'contradicts' ? 'untrusted' : status,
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
  const joined = {
    ...first,
    lastFrame: second.lastFrame,
    fit: undefined,
    failure: undefined,
    correction,
    status,
  };
  return list.toSpliced(at, 2, { ...joined, role });
}

const FAILURES = ['unconfirmed', 'contradicts'] as const;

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
      failure: FAILURES.find((each) => each === fit.outcome),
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
    failure: undefined,
    status: hasFailed ? 'untrusted' : 'unchecked',
  });
}

/** What must go with every result that is made from these sweeps. */
export const doubtsOfSweeps = (list: SweepList): string[] =>
  list.flatMap((entry, at) => {
    const [{ status, failure }, number] = [entry, at + 1];
    if (!isUsed(entry))
      return failure === 'contradicts'
        ? `Sweep ${number} disagrees with the others and could not be joined, so it is left out.`
        : [];
    if (status === 'untrusted')
      return `NOT TRUSTED: sweep ${number} is included, although it could not be joined to the others.`;
    if (status === 'unchecked') return `NOT CHECKED: sweep ${number} was moved by hand.`;
    return failure
      ? `Sweep ${number} keeps the tracker's poses, as it could not be checked against the others.`
      : [];
  });
