// Finding saved work, and restoring a whole visit.
import { listRegistrationsTask } from '../../../src/blobs/alignmentTasks';
import type { BlobFile } from '../../../src/blobs/blobTasks';
import { instancesOf } from '../../../src/formats/dicom/registration';
import { registrationOf } from '../../../src/visit/align';
import { restoreVisit } from '../../../src/visit/restore';
import { findSaves, listFiles, looksSaved, newestFirst, type Save } from '../../../src/visit/saves';
import { movingSourcesOf } from '../../../src/visit/visit';
import { partOf, runInWorker, type Job } from '../../../src/workers/job';
import { displayLimits } from '../../host/graphics';
import { visitOf } from '../derived';
import { archiveOf, fetchFoundSeries } from '../readSeries';
import type { Session } from '../session';
import type { State } from '../state';
import { declined, run, stop } from './activity';
import { mayDiscard, set } from './change';
import { FOR_NEW_FIXED } from './fixed';
import { openRecordingFiles, replaceVisit } from './open';
import { addNewestResults, addResultFiles, hasSavedResults } from './savedResults';

/** Asks the PACS for the study's saves. Gives the fault of any that could not be read. */
async function updateSaves(session: Session, job: Job): Promise<unknown> {
  const [archive, studyUid] = [
    archiveOf(session),
    session.store.getState().study?.StudyInstanceUID,
  ];
  if (!archive || !studyUid) return undefined;
  const { saves, failure } = await findSaves(archive, studyUid, job);
  job.signal?.throwIfAborted();
  const downloads = (session.store.getState().saves ?? []).filter(({ files }) => files);
  set(session, { saves: newestFirst([...saves, ...downloads]) });
  return failure;
}

/** Registrations are small, so all are read. One that fails must not hide the others. */
async function updateRegistrations(session: Session, { pool, signal }: Job): Promise<unknown> {
  const [state, job] = [session.store.getState(), { pool, signal }];
  const moving = movingSourcesOf(state);
  const own = [moving.frameOfReferenceUid, ...instancesOf(moving).map((i) => i.sopInstanceUid)];
  let failure: unknown;
  const lists = (state.found ?? [])
    .filter(({ modality }) => modality === 'REG' && state.opened)
    .map((series) =>
      fetchFoundSeries(session.host, series, job)
        .then((files) => runInWorker(listRegistrationsTask, files, job))
        .catch((error) => ((failure ??= error), [])),
    );
  const savedRegistrations = (await Promise.all(lists))
    .flat()
    .filter(({ uids }) => uids.some((uid) => own.includes(uid)))
    .sort((a, b) => b.seriesNumber - a.seriesNumber || b.createdAt.localeCompare(a.createdAt));
  signal?.throwIfAborted();
  set(session, { savedRegistrations });
  return failure;
}

export function searchSaved(session: Session): void {
  if (!session.store.getState().found) return;
  run(session, 'searchSaved', 'Looking for saved work', async (job) => {
    const failures = [await updateSaves(session, job), await updateRegistrations(session, job)];
    if (failures.some(Boolean)) throw failures.find(Boolean);
  });
}

export const canRestore = (state: State): boolean =>
  Boolean(state.saves?.length) || hasSavedResults(state);

async function restoreSave(session: Session, save: Save, job: Job): Promise<void> {
  const { host, store } = session;
  set(session, { givenUp: undefined });
  if (!(await mayDiscard(session))) throw declined();
  stop(session, 'open');
  const state = store.getState();
  const newest = state.saves?.find(({ files }) => !files);
  const settings = {
    ...{ archive: archiveOf(session), study: state.study, open: visitOf(state), newest },
    limits: displayLimits(host.site.memoryLimitMb),
  };
  const { visit, missing } = await restoreVisit(save, settings, job);
  job.signal?.throwIfAborted();
  if (!(await mayDiscard(session))) throw declined();
  const { series, display, saves = [] } = store.getState();
  const uid = visit.recordings[0]?.source?.instances[0].sopInstanceUid;
  const joined = visit.fixed?.modality === 'US' ? 'beside' : 'fused';
  const isEarlier = newest && newestFirst([save, newest])[0] !== save;
  replaceVisit(session, visit, {
    opened: {
      series: series.find(({ instances }) => instances.some((i) => i.SOPInstanceUID === uid)),
      files: visit.imported?.files ?? [],
    },
    display: {
      ...display,
      ...FOR_NEW_FIXED,
      layout: registrationOf(visit) ? joined : 'ultrasound',
    },
    // A download joins the list only now that it is known to be this patient's.
    saves: save.files && !saves.includes(save) ? newestFirst([save, ...saves]) : saves,
    notes: [
      ...missing.map(
        (label) =>
          `Part of the work is on ${label}, which is not in the PACS. Open it under Align, and restore again.`,
      ),
      ...(isEarlier ? ['This is an earlier save. Save makes it the current one.'] : []),
    ],
  });
}

/** By default the newest save, which someone may have stored a moment ago. */
export function restore(session: Session, chosen?: Save): void {
  run(session, 'restore', 'Restoring', async (job) => {
    const failure = await updateSaves(session, job);
    // The one that could not be read may be the newest.
    if (failure && !chosen) throw failure;
    const save = chosen ?? session.store.getState().saves?.[0];
    await (save ? restoreSave(session, save, job) : addNewestResults(session, job));
  });
}

/** Files of saved work: a whole visit, or single results. */
export function openSavedFiles(session: Session, chosen: readonly BlobFile[]): void {
  run(session, 'restore', 'Opening', async (job) => {
    const { files, saves } = await listFiles(chosen, partOf(job, 0, 0.2));
    const rest = partOf(job, 0.2, 1);
    await (saves[0] ? restoreSave(session, saves[0], rest) : addResultFiles(session, files, rest));
  });
}

/** Whatever the user drops or chooses: a recording, a volume, or a download of saved work. */
export function openFiles(session: Session, files: readonly BlobFile[]): void {
  if (looksSaved(files)) openSavedFiles(session, files);
  else if (files.length > 0) openRecordingFiles(session, files);
}
