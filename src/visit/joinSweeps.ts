// Changing which sweeps a visit uses, and where they lie.
import type { Recording } from '../formats/values/recording';
import { carryLandmarks } from '../register/carryLandmarks';
import { alignSweeps, sweepsDisagree } from '../register/sweeps/alignSweeps';
import type { SweepAlignmentOptions } from '../register/sweeps/alignSweeps';
import { partOf, type Job } from '../workers/job';
import { checkOneFrameOfReference, filingOf } from './open';
import { sweepsOf } from './reconstruct';
import { isUsed, listSweeps, usedRanges, withFits, type SweepList } from './sweepList';
import type { Visit } from './visit';

/** Landmarks move with the sweeps that they mark. */
export function withSweepList(visit: Visit, sweepList: SweepList): Visit {
  const recorded = visit.recordings.map(({ sweep }) => sweep);
  const [before, after] = [visit.sweepList, sweepList].map(usedRanges);
  const carried = carryLandmarks(visit.landmarks, recorded, before, after);
  const hasMoved = carried.some((pair, at) => pair !== visit.landmarks[at]);
  const landmarks = hasMoved
    ? visit.landmarks.map((pair, at) => ({ ...pair, ...carried[at] }))
    : visit.landmarks;
  return { ...visit, sweepList, landmarks };
}

/** More recordings of the same patient and tracker, as they were tracked. */
export function withRecordings(visit: Visit, more: readonly Recording[]): Visit {
  const recordings = [...visit.recordings, ...more];
  filingOf({ recordings });
  checkOneFrameOfReference(recordings);
  return { ...visit, recordings, sweepList: listSweeps(recordings, visit.sweepList) };
}

/** The sweeps in use, each aligned to the baseline where the images confirm how. */
export async function joinedSweepList(
  visit: Visit,
  method: SweepAlignmentOptions['method'],
  job: Job,
): Promise<SweepList> {
  const { sweepList } = visit;
  const baseline = sweepList.filter(isUsed).findIndex(({ role }) => role === 'baseline');
  const { sweeps } = await sweepsOf(visit, partOf(job, 0, 0.1));
  return withFits(sweepList, await alignSweeps(sweeps, { method, baseline }, partOf(job, 0.1, 1)));
}

/** Whether the sweeps in use show different tissue in one place. */
export async function hasDisagreeingSweeps(visit: Visit, job: Job): Promise<boolean> {
  return sweepsDisagree((await sweepsOf(visit, partOf(job, 0, 0))).sweeps, job);
}

/** For a visit that has just been opened: its passes are averaged only if they agree. */
export async function agreeingSweepList(visit: Visit, job: Job): Promise<SweepList> {
  if (!(await hasDisagreeingSweeps(visit, partOf(job, 0, 0.1)))) return visit.sweepList;
  return joinedSweepList(visit, 'auto', partOf(job, 0.1, 1));
}
