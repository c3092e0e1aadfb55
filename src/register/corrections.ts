// The corrections between sweeps, as a saved registration carries them.
import { InputError } from '../common/errors';
import type { Corrections } from '../formats/dicom/registration';
import type { Recording } from '../recording/readRecordings';
import { fromRows, toRows, type Affine } from '../geometry/affine';
import { isRigid } from '../geometry/rigid';
import { sweepIn, type FrameRange } from '../sweep/split';
import { moveSweep, type Sweep } from '../sweep/sweep';

/** One sweep that is used: a run of a recording's frames, and how it is moved onto the baseline. */
export interface CorrectedRange extends FrameRange {
  /** An index into the recordings. */
  readonly recording: number;
  readonly isBaseline?: boolean;
  readonly correction: Affine;
}

type HasSource = Pick<Recording, 'source'>;

const firstUidOf = ({ source }: HasSource): string | undefined =>
  source?.instances[0]?.sopInstanceUid;

export function toCorrections(
  ranges: readonly CorrectedRange[],
  recordings: readonly HasSource[],
  steady: boolean,
): Corrections {
  const sweeps = ranges.map(({ recording, firstFrame, lastFrame, isBaseline, correction }) => ({
    recording,
    sopInstanceUid: firstUidOf(recordings[recording]),
    firstFrame,
    lastFrame,
    isBaseline,
    correction: toRows(correction),
  }));
  return { steady, sweeps };
}

/** Finds the saved sweeps in the recordings, whatever their order now. */
export function rangesOf(
  { sweeps }: Corrections,
  recordings: readonly Recording[],
): CorrectedRange[] {
  return sweeps.map(({ sopInstanceUid, correction: rows, ...range }) => {
    const byUid = sopInstanceUid !== undefined && recordings.some(firstUidOf);
    const recording = byUid
      ? recordings.findIndex((each) => firstUidOf(each) === sopInstanceUid)
      : range.recording;
    const correction = fromRows(rows);
    if (!(range.lastFrame < recordings[recording]?.sweep.frames.length)) {
      throw new InputError(
        'The registration was made with a recording that is not open. Open all of its recordings.',
        { code: 'MISSING_RECORDING', details: { sopInstanceUid } },
      );
    }
    if (!isRigid(correction) || range.firstFrame > range.lastFrame) {
      throw new InputError("The registration's corrections are damaged. Align again.");
    }
    return { ...range, recording, correction };
  });
}

/** `recorded` holds each recording's whole sweep, steadied if the corrections say so. */
export const correctedSweeps = (
  ranges: readonly CorrectedRange[],
  recorded: readonly Sweep[],
): Sweep[] =>
  ranges.map((range) => moveSweep(sweepIn(recorded[range.recording], range), range.correction));
