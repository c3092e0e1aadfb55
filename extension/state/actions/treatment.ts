// A treatment fraction: its plan, target and room, and who approves.
import { listRegistrationsTask, readPlanningTask } from '../../../src/blobs/alignmentTasks';
import type { BlobFile } from '../../../src/blobs/blobTasks';
import { codeOf, InputError } from '../../../src/common/errors';
import type { Isocentre } from '../../../src/formats/dicom/plan';
import type { Planning } from '../../../src/formats/dicom/readPlanning';
import { readRoomCalibration } from '../../../src/formats/transforms/roomFile';
import { toRows } from '../../../src/geometry/affine';
import { courseOf, type ListedFraction } from '../../../src/visit/course';
import { roomOfPhantom, treatmentOf, withTreatment } from '../../../src/visit/fraction';
import {
  describeIsocentre,
  earlierSourcesOf,
  withContours,
  withPlanning,
  type PlanChoices,
} from '../../../src/visit/planning';
import { withApproval, withMakerNamed, type Subject } from '../../../src/visit/signatures';
import { onImage, type Visit } from '../../../src/visit/visit';
import { partOf, runInWorker, type Job } from '../../../src/workers/job';
import { seriesOfPatient, type FoundSeries } from '../../host/search';
import { EXTENSION_ID } from '../../ids';
import { fetchFoundSeries } from '../readSeries';
import type { Session } from '../session';
import type { State } from '../state';
import { deleteRoom, storedRooms, storeRoom, type Room } from '../storedRooms';
import { currentVisit, declined, run } from './activity';
import { align } from './align';
import { ask, commit, set, userNameOf } from './change';

const ofModality = ({ found = [] }: State, modality: string): FoundSeries[] =>
  found.filter((each) => each.modality === modality);

/** Plans or, for a patient who has none, the structure sets of other programs, whose points may hold an isocentre. */
export function planChoicesOf(state: State): FoundSeries[] {
  const plans = ofModality(state, 'RTPLAN');
  return plans.length > 0
    ? plans
    : ofModality(state, 'RTSTRUCT').filter(({ manufacturer }) => manufacturer !== EXTENSION_ID);
}

async function fetchAll(
  { host }: Session,
  series: readonly FoundSeries[],
  job: Job,
): Promise<BlobFile[]> {
  const files: BlobFile[] = [];
  for (const [at, each] of series.entries())
    files.push(
      ...(await fetchFoundSeries(
        host,
        each,
        partOf(job, at / series.length, (at + 1) / series.length),
      )),
    );
  return files;
}

/** Asks where the plan leaves a choice. */
async function planned(
  session: Session,
  planning: Planning,
  choices: PlanChoices,
  job: Job,
): Promise<Visit> {
  try {
    return await withPlanning(session.store.getState(), planning, choices, job);
  } catch (error) {
    if (codeOf(error) !== 'SEVERAL_ISOCENTRES') throw error;
    const { isocentres } = (error as InputError).details as { isocentres: Isocentre[] };
    const answer = await ask(session, {
      title: 'Which isocentre?',
      text: 'The plan has several.',
      answers: isocentres.map(describeIsocentre),
    });
    if (answer === undefined) throw declined();
    return planned(session, planning, { isocentreMm: isocentres[answer].pointMm }, job);
  }
}

/** With its structure set, and the registration that leads from an earlier ultrasound to its CT. */
export function openPlan(session: Session, from: FoundSeries | readonly BlobFile[]): void {
  const before = session.store.getState();
  async function work(job: Job): Promise<Visit> {
    const earlier = earlierSourcesOf(before);
    const chosen = 'modality' in from ? [from] : [];
    const sets = chosen[0]?.modality === 'RTPLAN' ? ofModality(before, 'RTSTRUCT') : [];
    const series = [...chosen, ...sets, ...(earlier ? ofModality(before, 'REG') : [])];
    const files = [
      ...('modality' in from ? [] : from),
      ...(await fetchAll(session, series, partOf(job, 0, 0.5))),
    ];
    const planning = await runInWorker(readPlanningTask, { files, earlier }, partOf(job, 0.5, 0.7));
    const visit = await planned(session, planning, {}, partOf(job, 0.7, 1));
    if (session.store.getState().fixed === before.fixed) return visit;
    throw new InputError('Another image was opened meanwhile.');
  }
  run(session, 'plan', 'Reading the plan', work, (visit) => {
    const own = session.store.getState().outlines.filter(({ image }) => image !== visit.fixed?.id);
    const { treatments } = withTreatment(visit, { toleranceMm: session.host.site.toleranceMm });
    commit(session, {
      treatments,
      outlines: [...own, ...onImage(visit.outlines, visit.fixed?.id)],
    });
  });
}

/** A restored visit names its plan's structure set, but does not hold it. */
export function showPlanContours(session: Session): void {
  const state = session.store.getState();
  const [{ structureSetUid }, sets] = [treatmentOf(state), ofModality(state, 'RTSTRUCT')];
  if (!structureSetUid || sets.length === 0 || onImage(state.outlines, state.fixed?.id).length > 0)
    return;
  async function work(job: Job): Promise<Visit> {
    const files = await fetchAll(session, sets, partOf(job, 0, 0.5));
    const { structureSets } = await runInWorker(
      readPlanningTask,
      { files, structureSetUid },
      partOf(job, 0.5, 0.7),
    );
    return withContours({ ...state, outlines: [] }, structureSets, {}, partOf(job, 0.7, 1));
  }
  run(session, 'plan', "Reading the plan's contours", work, ({ outlines }) => {
    const now = session.store.getState();
    if (now.fixed === state.fixed) set(session, { outlines: [...now.outlines, ...outlines] });
  });
}

/** With no name, the whole image. */
export function chooseTarget(session: Session, name: string | undefined): void {
  commit(
    session,
    withTreatment(session.store.getState(), { target: name === undefined ? undefined : { name } }),
  );
  align(session);
}

export const chooseRoom = (session: Session, room: Room | undefined): void =>
  void commit(session, withTreatment(session.store.getState(), { room }));

async function keepRoom(session: Session, room: Room): Promise<void> {
  const isTaken = storedRooms().some(({ name }) => name === room.name);
  const question = {
    title: 'Replace the room calibration?',
    text: `There is one named ${room.name}.`,
    answers: ['Replace it'],
  };
  if (isTaken && (await ask(session, question)) === undefined) throw declined();
  storeRoom(room);
  chooseRoom(session, room);
}

export function openRoom(session: Session, { name, blob }: BlobFile): void {
  run(session, 'plan', 'Reading the calibration', async () => {
    const referenceToRoom = toRows(readRoomCalibration(new Uint8Array(await blob.arrayBuffer())));
    await keepRoom(session, { name: name.replace(/\.\w+$/, ''), referenceToRoom });
  });
}

/** The open visit must be the scan of a phantom that lies exactly as planned. */
export function calibrateRoom(session: Session, name: string): void {
  run(session, 'plan', 'Calibrating', async () =>
    keepRoom(session, { name, referenceToRoom: toRows(roomOfPhantom(currentVisit(session))) }),
  );
}

export async function forgetRoom(session: Session, room: Room): Promise<void> {
  if (
    (await ask(session, {
      title: 'Delete the room calibration?',
      text: room.name,
      answers: ['Delete it'],
    })) === undefined
  )
    return;
  deleteRoom(room);
  chooseRoom(session, undefined);
}

export function loadCourse(session: Session, onLoaded: (course: ListedFraction[]) => void): void {
  async function work(job: Job): Promise<ListedFraction[]> {
    const { identity, found = [] } = session.store.getState();
    // What was saved since the last search is not among the found series.
    const all = identity.PatientID
      ? await seriesOfPatient(session.host, identity.PatientID)
      : found;
    const files = await fetchAll(
      session,
      all.filter(({ modality }) => modality === 'REG'),
      job,
    );
    return courseOf(await runInWorker(listRegistrationsTask, files, partOf(job, 1, 1)));
  }
  run(session, 'dialog', 'Reading the fractions', work, onLoaded);
}

const PAGE_OPENED_UTC = new Date().toISOString();

export function typeName(session: Session, typedName: string): void {
  const { signatures } = withMakerNamed(session.store.getState(), typedName, PAGE_OPENED_UTC);
  set(session, { typedName, signatures });
}

export function approve(session: Session, subject: Subject): void {
  run(session, 'plan', 'Approving', async () =>
    commit(session, withApproval(currentVisit(session), subject, userNameOf(session), new Date())),
  );
}
