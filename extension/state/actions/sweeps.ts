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
import { centreOf } from '../../../src/register/extent';
import type { SweepAlignmentOptions } from '../../../src/register/sweeps/alignSweeps';
import { sweepIn } from '../../../src/sweep/split';
import { agreeingSweepList, joinedSweepList } from '../../../src/visit/joinSweeps';
import { withRecordings, withSweepList } from '../../../src/visit/joinSweeps';
import { withMove, type SweepList } from '../../../src/visit/sweepList';
import type { Visit } from '../../../src/visit/visit';
import { partOf, type Job } from '../../../src/workers/job';
import { otherSweeps } from '../derived';
import { readSeries } from '../readSeries';
import type { Session } from '../session';
import { run, stop } from './activity';
import { commit, setDisplay, withoutNewWork } from './change';

function change(session: Session, changes: Partial<Visit>): void {
  // A running alignment applies only to the previous sweeps.
  stop(session, 'sweeps');
  commit(session, changes);
  setDisplay(session, { showsUncorrected: false });
}

export const setSweepList = (session: Session, sweepList: SweepList): void =>
  change(session, withSweepList(session.store.getState(), sweepList));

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

export function startSweepAlignment(
  session: Session,
  method: SweepAlignmentOptions['method'],
): void {
  const work = (job: Job): Promise<SweepList> =>
    joinedSweepList(session.store.getState(), method, job);
  run(session, 'sweeps', 'Aligning the sweeps', work, (list) => setSweepList(session, list));
}

/** For a recording that has just been opened: its passes are averaged only if they agree. */
export function joinIfDisagreeing(session: Session): void {
  const state = session.store.getState();
  if (state.sweepList.length < 2) return;
  const work = (job: Job): Promise<SweepList> => agreeingSweepList(state, job);
  run(session, 'sweeps', 'Comparing the sweeps', work, (list) => {
    if (list !== state.sweepList) withoutNewWork(session, () => setSweepList(session, list));
  });
}

/** They may be from another day or posture, so they are added only at the user's wish. */
export function addRelatedSweeps(session: Session): void {
  async function work(job: Job): Promise<Pick<Visit, 'recordings' | 'sweepList'>> {
    const state = session.store.getState();
    const [{ related }, more] = [otherSweeps(state), [] as Recording[]];
    for (const [at, series] of related.entries()) {
      const part = partOf(job, (0.5 * at) / related.length, (0.5 * (at + 1)) / related.length);
      more.push(...(await readSeries(session.host, series, part)).recordings);
    }
    const visit = withRecordings(state, more);
    const sweepList = await joinedSweepList(visit, 'auto', partOf(job, 0.5, 1));
    return { recordings: visit.recordings, sweepList };
  }
  run(session, 'sweeps', 'Adding the sweeps', work, ({ recordings, sweepList }) =>
    change(session, withSweepList({ ...session.store.getState(), recordings }, sweepList)),
  );
}
