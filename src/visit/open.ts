// From files to a visit.
import { readBlobsTask, type ReadRequest } from '../blobs/blobTasks';
import { codeOf, InputError } from '../common/errors';
import { formatDateTime } from '../formats/dicom/dateTime';
import { unidentified, UNIDENTIFIED_NAME } from '../formats/dicom/derivedNames';
import type { Identity } from '../formats/dicom/identity';
import { newUid } from '../formats/dicom/uids';
import type { Recording } from '../formats/values/recording';
import { column, fromColumns, fromRows, invert, type Affine } from '../geometry/affine';
import { cornersOfGrid, moveVolume, type Grid } from '../geometry/grid';
import { centroid, isRigid } from '../geometry/rigid';
import { cross, normalize, scale } from '../geometry/vector';
import type { UltrasoundVolume } from '../register/images';
import { areOnePatient, isSamePatient } from '../register/patient';
import { showsSpeckle } from '../sweep/cine/likeness';
import { runInWorker, type Job } from '../workers/job';
import { listSweeps } from './sweepList';
import { EMPTY_VISIT, type Visit } from './visit';

export interface ReadUltrasound {
  /** None for a finished volume. */
  readonly recordings: readonly Recording[];
  readonly volume?: UltrasoundVolume;
}

/** A volume that we saved in a fixed image's coordinates goes back to its own. */
function inOwnFrame(volume: UltrasoundVolume): UltrasoundVolume {
  const { trackerToFrame, trackerFrameUid, ...record } = volume.record ?? {};
  const toFrame = trackerToFrame && fromRows(trackerToFrame);
  if (!toFrame || !trackerFrameUid || !isRigid(toFrame)) return volume;
  const own = { frameOfReferenceUid: trackerFrameUid, source: undefined, slices: undefined };
  return { ...volume, ...moveVolume(volume, invert(toFrame)), ...own, record };
}

async function readFinished(request: ReadRequest, job: Job): Promise<ReadUltrasound> {
  const { readUltrasoundVolumeTask } = await import('../register/imageTasks');
  const volume = await runInWorker(readUltrasoundVolumeTask, request, job);
  return { recordings: [], volume: inOwnFrame(volume) };
}

/** Recordings, or the finished volume that the files turn out to be. */
export async function readUltrasound(request: ReadRequest, job: Job): Promise<ReadUltrasound> {
  try {
    const recordings = await runInWorker(readBlobsTask, request, job);
    if (!recordings.every(({ isVolume }) => isVolume)) return { recordings };
  } catch (error) {
    // Our axial slices are stored as MR.
    if (codeOf(error) === 'NO_ULTRASOUND')
      return readFinished(request, job).catch(() => Promise.reject(error));
    if (codeOf(error) !== 'IS_VOLUME') throw error;
  }
  return readFinished(request, job);
}

export function checkOneFrameOfReference(recordings: readonly Recording[]): void {
  const uids = new Set(recordings.flatMap(({ sweep }) => sweep.frameOfReferenceUid ?? []));
  if (uids.size <= 1 && (recordings.length === 1 || !recordings.some(({ travel }) => travel)))
    return;
  throw new InputError(
    'These recordings were tracked in unrelated coordinates: their frames of reference differ. Open one at a time.',
  );
}

export const isNameless = ({ PatientID, PatientName }: Identity): boolean =>
  PatientName === UNIDENTIFIED_NAME || (!PatientID && !PatientName);

/** Each has an ID of its own, or an archive would file all nameless recordings under one patient. */
function newPatient(): Identity {
  const [uid, now] = [newUid(), formatDateTime(new Date())];
  return {
    ...unidentified(uid, 'Freehand 3D ultrasound'),
    StudyInstanceUID: uid,
    StudyDate: now.slice(0, 8),
    StudyTime: now.slice(8, 14),
  };
}

/** With the open study, or else with the first file that names its patient, or under a new one. */
export function filingOf(
  { recordings, volume }: ReadUltrasound,
  study?: Identity,
): Pick<Visit, 'identity' | 'isIdentityAssumed'> {
  const read = volume ? [volume] : recordings;
  const named = read.filter(({ identity }) => !isNameless(identity));
  const code = 'OTHER_PATIENT';
  if (!areOnePatient(named))
    throw new InputError('The files are of different patients. Give those of one.', { code });
  if (study && !named.every(({ identity }) => isSamePatient(identity, study))) {
    throw new InputError(
      'A file has another patient ID, name or birth date. Open it in its own study.',
      { code },
    );
  }
  const isVouchedFor = ({ identity }: { identity: Identity }): boolean =>
    !isNameless(identity) || identity.StudyInstanceUID === study?.StudyInstanceUID;
  if (study) return { identity: study, isIdentityAssumed: !read.every(isVouchedFor) };
  const { identity } = named[0] ?? read.find(({ source }) => source) ?? read[0];
  return {
    identity: identity.StudyInstanceUID ? identity : { ...newPatient(), ...identity },
    isIdentityAssumed: false,
  };
}

/** Takes a grid's rows to x, its columns down z, and its middle to the origin. */
function uprightPoseOf(grid: Grid): Affine {
  const right = normalize(column(grid.indexToWorld, 0));
  const along = normalize(cross(right, column(grid.indexToWorld, 1)));
  const up = scale(cross(along, right), -1);
  return invert(fromColumns(right, along, up, centroid(cornersOfGrid(grid))));
}

export interface VisitOrigin extends Partial<Pick<Visit, 'imported' | 'options'>> {
  /** The study that is open, if one is. */
  readonly study?: Identity;
}

/** A visit with no work on it yet. Its recordings are split into sweeps, as they were tracked. */
export function newVisit(read: ReadUltrasound, origin: VisitOrigin = {}): Visit {
  const { recordings, volume } = read;
  const { study, imported, options = {} } = origin;
  const filing = filingOf(read, study);
  checkOneFrameOfReference(recordings);
  const { frameOfReferenceUid = newUid() } = volume ?? recordings[0].sweep;
  // Nothing else takes the hand's tremor out of a cine. With no speckle, it would bend the anatomy.
  const steady = recordings.some(({ travel, sweep }) => travel && showsSpeckle(sweep));
  const inputs = { recordings, sweepList: listSweeps(recordings), steady, options };
  const visit = { ...EMPTY_VISIT, ...filing, ...inputs, frameOfReferenceUid };
  if (!volume) return { ...visit, imported };
  // Nothing that is saved may refer to a file that the archive does not hold.
  const finished = imported ? { ...volume, source: undefined } : volume;
  const referenceToWorld = uprightPoseOf(volume.grid);
  const ultrasound = { inputs, sweeps: [], volume: finished, seconds: 0, referenceToWorld };
  return { ...visit, finished, ultrasound };
}
