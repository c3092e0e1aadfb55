// Opening single stored objects: ours of any release, and other programs'.
import { readRegistrationTask } from '../../../src/blobs/alignmentTasks';
import type { BlobFile } from '../../../src/blobs/blobTasks';
import { InputError } from '../../../src/common/errors';
import { FIRST_SERIES_NUMBER } from '../../../src/formats/dicom/derivedNames';
import type { Corrections } from '../../../src/formats/dicom/registration';
import type { Recording } from '../../../src/formats/values/recording';
import type { ListedFile } from '../../../src/formats/visit/manifest';
import { sourcesOf, withStoredRegistration } from '../../../src/visit/align';
import { openResult, withResult } from '../../../src/visit/results';
import { readResultTask } from '../../../src/visit/tasks';
import { partOf, runInWorker, type Job } from '../../../src/workers/job';
import type { FoundSeries } from '../../host/search';
import { fixedCandidates, otherSweeps } from '../derived';
import { fetchFoundSeries, readSeries } from '../readSeries';
import type { Session } from '../session';
import type { State } from '../state';
import { run, stop } from './activity';
import { commit, set, setDisplay, withoutNewWork } from './change';
import { showLayout } from './display';
import { isOpenFixed, readFixed, showFixed } from './fixed';
import { openSource } from './open';

const CONTOURS = ['SEG', 'RTSTRUCT'];

/** Of the open study and the fixed image's, newest first. Ours are numbered from 1001. */
export function savedResultsOf({ found = [], identity, fixed }: State): FoundSeries[] {
  const studies = [identity.StudyInstanceUID, fixed?.identity.StudyInstanceUID];
  const isResult = ({ modality, seriesNumber = 0, studyUid }: FoundSeries): boolean =>
    studies.includes(studyUid) &&
    ([...CONTOURS, 'SR'].includes(modality) ||
      (['US', 'MR'].includes(modality) && seriesNumber >= FIRST_SERIES_NUMBER));
  return found.filter(isResult).sort((a, b) => (b.seriesNumber ?? 0) - (a.seriesNumber ?? 0));
}

export const contoursOfFixed = (state: State): FoundSeries[] =>
  savedResultsOf(state).filter(
    ({ modality, studyUid }) =>
      CONTOURS.includes(modality) && studyUid === state.fixed?.identity.StudyInstanceUID,
  );

/** The study's other series that these corrections were made with. */
async function recordingsFor(
  session: Session,
  { sweeps = [] }: Partial<Corrections> = {},
  job: Job,
): Promise<Recording[]> {
  const needed = new Set(sweeps.map(({ sopInstanceUid }) => sopInstanceUid));
  const more: Recording[] = [];
  for (const series of otherSweeps(session.store.getState()).related) {
    if (series.instances.some(({ SOPInstanceUID }) => needed.has(SOPInstanceUID)))
      more.push(...(await readSeries(session.host, series, job)).recordings);
  }
  return more;
}

/** One from the PACS has `uids`, and is no unsaved work. */
async function applyRegistration(
  session: Session,
  file: BlobFile & { readonly uids?: readonly string[] },
  job: Job,
): Promise<void> {
  const { store } = session;
  const candidates = fixedCandidates(store.getState());
  const named = candidates.find(({ seriesUid }) => file.uids?.includes(seriesUid));
  // A registration need not name its series. Reading it checks the frame of reference of this guess.
  const series = named ?? (store.getState().fixed ? undefined : candidates[0]);
  if (series && !isOpenFixed(series, store.getState().fixed)) {
    const image = await readFixed(session, series, partOf(job, 0, 0.8));
    job.signal?.throwIfAborted();
    showFixed(session, image);
  }
  const [{ fixed, opened }, rest] = [store.getState(), partOf(job, 0.8, 1)];
  if (!fixed || !opened) throw new InputError('Open the CT or MR of this registration first.');
  const sources = sourcesOf(store.getState(), fixed);
  const stored = await runInWorker(readRegistrationTask, { file, sources }, rest);
  const more = await recordingsFor(session, stored.corrections, rest);
  job.signal?.throwIfAborted();
  const state = store.getState();
  if (state.fixed !== fixed) throw new InputError('Another image was opened meanwhile.');
  const recordings = more.length > 0 ? [...state.recordings, ...more] : state.recordings;
  const aligned = withStoredRegistration({ ...state, recordings }, stored);
  if (file.uids) withoutNewWork(session, () => commit(session, aligned));
  else commit(session, aligned);
  stop(session, 'align', 'sweeps');
  set(session, { lastResult: undefined });
  showLayout(session, 'fused');
  setDisplay(session, { focus: { image: 'both' } });
}

export function openRegistration(session: Session, file: BlobFile): void {
  run(session, 'restore', 'Restoring', (job) => applyRegistration(session, file, job));
}

/** Outlines and measurements are added. Images replace the ultrasound. */
async function addResult(
  session: Session,
  from: FoundSeries | BlobFile[],
  job: Job,
): Promise<void> {
  const { host, store } = session;
  const isFiles = Array.isArray(from);
  const files = isFiles ? from : await fetchFoundSeries(host, from, partOf(job, 0, 0.5));
  const result = await runInWorker(readResultTask, files, partOf(job, 0.5, 0.6));
  if (!result) return void openSource(session, { files });
  const opened = await openResult(store.getState(), result, partOf(job, 0.6, 1));
  job.signal?.throwIfAborted();
  const { outlines, calipers } = withResult(store.getState(), opened);
  function add(): void {
    commit(session, { outlines });
    // Calipers have undo steps of their own.
    set(session, { calipers });
  }
  if (isFiles) add();
  else withoutNewWork(session, add);
  const { found = [] } = store.getState();
  const segmentation = found.find(({ seriesUid }) => seriesUid === result.segmentationSeriesUid);
  if (segmentation) await addResult(session, segmentation, job);
}

export function openSavedSeries(session: Session, series: FoundSeries): void {
  run(session, 'restore', 'Opening', (job) => addResult(session, series, job));
}

export async function addResultFiles(
  session: Session,
  files: readonly ListedFile[],
  job: Job,
): Promise<void> {
  if (files.length === 0) throw new InputError('There is no DICOM here. Choose what Save wrote.');
  const uidOf = ({ series }: ListedFile): string => series.seriesInstanceUid;
  const all = [...new Set(files.map(uidOf))].map((uid) => files.filter((f) => uidOf(f) === uid));
  // A volume among other results would replace the ultrasound that they belong to.
  const results = all.filter(([{ modality }]) => [...CONTOURS, 'SR', 'REG'].includes(modality));
  for (const series of results.length > 0 ? results : all.slice(0, 1)) {
    if (series[0].modality === 'REG') await applyRegistration(session, series[0], job);
    else await addResult(session, series, job);
  }
}

const savedOutlinesOf = (state: State): FoundSeries | undefined =>
  savedResultsOf(state).find(
    ({ modality, studyUid, seriesNumber = 0 }) =>
      modality === 'SEG' &&
      studyUid === state.study?.StudyInstanceUID &&
      seriesNumber >= FIRST_SERIES_NUMBER,
  );

export const hasSavedResults = (state: State): boolean =>
  state.savedRegistrations.length > 0 || Boolean(savedOutlinesOf(state));

/** The newest registration and outlines, which is all that version 0.1 stored of a visit. */
export async function addNewestResults(session: Session, job: Job): Promise<void> {
  const state = session.store.getState();
  const [[registration], outlines] = [state.savedRegistrations, savedOutlinesOf(state)];
  if (registration) await applyRegistration(session, registration, partOf(job, 0, 0.7));
  if (outlines) await addResult(session, outlines, partOf(job, 0.7, 1));
}
