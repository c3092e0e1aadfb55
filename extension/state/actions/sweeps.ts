// The mask, the sweeps and the settings of the reconstruction.
import { checkOptions } from '../../../src/common/options';
import type { Recording } from '../../../src/recording/readRecordings';
import { IDENTITY, invert, transformPoint, transformVector } from '../../../src/geometry/affine';
import { rigidMotion } from '../../../src/geometry/rigid';
import type { Vec3 } from '../../../src/geometry/vector';
import {
  reconstructOptionsSchema,
  type ReconstructOptions,
} from '../../../src/reconstruct/options';
import { carryLandmarks } from '../../../src/register/carryLandmarks';
import { centreOf } from '../../../src/register/extent';
import {
  alignSweeps,
  sweepsDisagree,
  type SweepAlignmentOptions,
} from '../../../src/register/sweeps/alignSweeps';
import { sweepIn } from '../../../src/sweep/split';
import { partOf, type Job } from '../../../src/workers/job';
import { sweepsOf } from '../buildUltrasound';
import { otherSweeps } from '../derived';
import { readSeries } from '../readSeries';
import type { Session } from '../session';
import type { UndoableFacts, VolumeInputs } from '../state';
import { isUsed, listSweeps, usedRanges, withFits, withMove, type SweepList } from '../sweepList';
import { run, stop } from './activity';
import { commit, setDisplay } from './change';
import { checkOneFrameOfReference } from './open';

type Method = SweepAlignmentOptions['method'];

function change(session: Session, changes: Partial<UndoableFacts>): void {
  // A running alignment applies only to the previous sweeps.
  stop(session, 'sweeps');
  const { landmarks, recordings, sweepList } = session.store.getState();
  const recorded = recordings.map(({ sweep }) => sweep);
  const [before, after] = [sweepList, changes.sweepList ?? sweepList].map(usedRanges);
  const carried = carryLandmarks(landmarks, recorded, before, after);
  const hasMoved = carried.some((pair, at) => pair !== landmarks[at]);
  commit(session, hasMoved ? { ...changes, landmarks: carried } : changes);
  setDisplay(session, { showsUncorrected: false });
}

export const setSweepList = (session: Session, sweepList: SweepList): void =>
  change(session, { sweepList });

/** Along and about the axes of the ultrasound's own views, through the sweep's middle. */
export function moveSweepBy(session: Session, at: number, shiftMm: Vec3, turnDeg: Vec3): void {
  const { sweepList, recordings, ultrasound } = session.store.getState();
  if (!ultrasound) return;
  const { recording, correction = IDENTITY } = sweepList[at];
  const trackedMm = centreOf({ sweeps: [sweepIn(recordings[recording].sweep, sweepList[at])] });
  const toReference = (along: Vec3): Vec3 =>
    transformVector(invert(ultrasound.referenceToWorld), along);
  const motion = rigidMotion(
    toReference(shiftMm),
    toReference(turnDeg),
    transformPoint(correction, trackedMm),
  );
  setSweepList(session, withMove(sweepList, at, motion, 'hand'));
}

export const setSteady = (session: Session, steady: boolean): void => change(session, { steady });

/** Used when its mask changes. */
export function replaceRecording(session: Session, at: number, recording: Recording): void {
  change(session, { recordings: session.store.getState().recordings.with(at, recording) });
}

/** Throws if a value is wrong. */
export function setOptions(session: Session, changes: ReconstructOptions): void {
  const options = { ...session.store.getState().options, ...changes };
  checkOptions(reconstructOptionsSchema, options);
  commit(session, { options });
}

async function alignedSweepList(
  inputs: VolumeInputs,
  method: Method,
  job: Job,
): Promise<SweepList> {
  const { sweepList } = inputs;
  const baseline = sweepList.filter(isUsed).findIndex(({ role }) => role === 'baseline');
  const { sweeps } = await sweepsOf(inputs, partOf(job, 0, 0.1));
  return withFits(sweepList, await alignSweeps(sweeps, { method, baseline }, partOf(job, 0.1, 1)));
}

export function startSweepAlignment(session: Session, method: Method): void {
  const work = (job: Job): Promise<SweepList> =>
    alignedSweepList(session.store.getState(), method, job);
  run(session, 'sweeps', 'Aligning the sweeps', work, (list) => setSweepList(session, list));
}

/** For a recording that has just been opened: its passes are averaged only if they agree. */
export function joinIfDisagreeing(session: Session): void {
  const state = session.store.getState();
  if (state.sweepList.length < 2) return;
  async function work(job: Job): Promise<SweepList | undefined> {
    const { sweeps } = await sweepsOf(state, partOf(job, 0, 0));
    if (!(await sweepsDisagree(sweeps, partOf(job, 0, 0.1)))) return undefined;
    return alignedSweepList(state, 'auto', partOf(job, 0.1, 1));
  }
  run(
    session,
    'sweeps',
    'Comparing the sweeps',
    work,
    (list) => list && setSweepList(session, list),
  );
}

/** They may be from another day or posture, so they are added only at the user's wish. */
export function addRelatedSweeps(session: Session): void {
  async function work(job: Job): Promise<Partial<UndoableFacts>> {
    const state = session.store.getState();
    const { related } = otherSweeps(state);
    const recordings = [...state.recordings];
    for (const [at, series] of related.entries()) {
      const part = partOf(job, (0.5 * at) / related.length, (0.5 * (at + 1)) / related.length);
      recordings.push(...(await readSeries(session.host, series, part)).recordings);
    }
    checkOneFrameOfReference(recordings);
    const inputs = { ...state, recordings, sweepList: listSweeps(recordings, state.sweepList) };
    return {
      recordings,
      sweepList: await alignedSweepList(inputs, 'auto', partOf(job, 0.5, 1)),
    };
  }
  run(session, 'sweeps', 'Adding the sweeps', work, (changes) => change(session, changes));
}
