// Finding what was saved, and opening single objects: ours of any release, and other programs'.
import { InputError } from '../../../src/common/errors';
import { listRegistrationsTask, readRegistrationTask } from '../../../src/blobs/alignmentTasks';
import type { BlobFile } from '../../../src/blobs/blobTasks';
import { FIRST_SERIES_NUMBER } from '../../../src/formats/dicom/derivedNames';
import { instancesOf } from '../../../src/formats/dicom/registration';
import type { ListedFile } from '../../../src/formats/visit/manifest';
import { listDicomFilesTask } from '../../../src/formats/visit/tasks';
import { readResultTask } from '../../../src/measure/resultTasks';
import { rangesOf } from '../../../src/register/corrections';
import { sourcesOfVolume } from '../../../src/register/images';
import { fromStored } from '../../../src/register/registration';
import { partOf, runInWorker, type Job } from '../../../src/workers/job';
import type { FoundSeries } from '../../host/search';
import { fixedCandidates, movingSourcesOf, otherSweeps, savableFacts } from '../derived';
import { calipersOf, outlinesOf } from '../readResults';
import { fetchFoundSeries, readSeries } from '../readSeries';
import type { Session } from '../session';
import type { UndoableFacts, NamedOutline, SavedVisit, State } from '../state';
import { fromRanges } from '../sweepList';
import { declined, run, stop } from './activity';
import { commit, set, setDisplay } from './change';
import { showLayout } from './display';
import { isOpenFixed, mayReplaceFixed, readFixed, replaceFixed } from './fixed';
import { openSource, withFiles } from './open';
import { restoreVisit } from './restore';

const CONTOURS = ['SEG', 'RTSTRUCT'];

/** Of the open study and the fixed image's, newest first. Ours are numbered from 1001. */
export function savedResultsOf({ found = [], opened, fixed }: State): FoundSeries[] {
  const studies = [opened?.identity.StudyInstanceUID, fixed?.identity.StudyInstanceUID];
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

const visitsIn = (files: readonly ListedFile[]): SavedVisit[] =>
  files
    .toSorted((a, b) => b.savedAt.localeCompare(a.savedAt) || b.seriesNumber - a.seriesNumber)
    .flatMap(({ visit, savedAt }) => (visit ? { visit, savedAt } : []));

/** Manifests and registrations are small, so all are read. One that fails must not hide the others. */
export function searchSaved(session: Session): void {
  const { host, store } = session;
  async function search(job: Job): Promise<void> {
    const state = store.getState();
    const { found = [], study, opened } = state;
    const moving = opened && movingSourcesOf({ ...state, opened });
    const own = moving
      ? [moving.frameOfReferenceUid, ...instancesOf(moving).map((i) => i.sopInstanceUid)]
      : [];
    const failures: unknown[] = [];
    async function readAll<Item>(
      shouldRead: (series: FoundSeries) => boolean,
      read: (files: BlobFile[]) => Promise<Item[]>,
    ): Promise<Item[]> {
      const lists = found.filter(shouldRead).map((series) =>
        fetchFoundSeries(host, series, { ...job, onProgress: undefined })
          .then(read)
          .catch((error) => (failures.push(error), [])),
      );
      return (await Promise.all(lists)).flat();
    }
    const manifests = await readAll(
      ({ modality, studyUid }) => modality === 'KO' && studyUid === study?.StudyInstanceUID,
      (files) => runInWorker(listDicomFilesTask, files, job),
    );
    const registrations = await readAll(
      ({ modality }) => modality === 'REG' && own.length > 0,
      (files) => runInWorker(listRegistrationsTask, files, job),
    );
    job.signal?.throwIfAborted();
    set(session, {
      savedVisits: [...state.savedVisits.filter(({ files }) => files), ...visitsIn(manifests)],
      savedRegistrations: registrations
        .filter(({ uids }) => uids.some((uid) => own.includes(uid)))
        .sort((a, b) => b.createdAt.localeCompare(a.createdAt)),
    });
    if (failures.length > 0) throw failures[0];
  }
  run(session, 'searchSaved', 'Looking for saved work', search);
}

/** Applies a change, and marks the values that it adds as already saved. */
function applyAsSaved(session: Session, change: () => void): void {
  const valuesNow = (): unknown[] => savableFacts(session.store.getState()).map(([value]) => value);
  const before = new Set(valuesNow());
  change();
  const added = valuesNow().filter((value) => !before.has(value));
  set(session, { savedFacts: new Set([...session.store.getState().savedFacts, ...added]) });
}

/**
 * Also reads the sweep corrections that the registration was made with, and the series that they
 * need.
 */
async function readRegistration(
  session: Session,
  file: BlobFile,
  job: Job,
): Promise<Partial<UndoableFacts>> {
  const state = session.store.getState();
  const { opened, fixed } = state;
  if (!opened || !fixed) throw new InputError('Open the CT or MR of this registration first.');
  const sources = { moving: movingSourcesOf({ ...state, opened }), fixed: sourcesOfVolume(fixed) };
  const stored = await runInWorker(readRegistrationTask, { file, sources }, job);
  const { corrections } = stored;
  if (!corrections || opened.volume) return { registration: fromStored(stored) };
  const needed = new Set(corrections.sweeps.map(({ sopInstanceUid }) => sopInstanceUid));
  let { recordings } = state;
  for (const series of otherSweeps(state).related) {
    if (!series.instances.some(({ SOPInstanceUID }) => needed.has(SOPInstanceUID))) continue;
    recordings = [...recordings, ...(await readSeries(session.host, series, job)).recordings];
  }
  const sweepList = fromRanges(rangesOf(corrections, recordings));
  return { registration: fromStored(stored), recordings, sweepList, steady: corrections.steady };
}

async function applyRegistration(
  session: Session,
  file: BlobFile & { readonly uids?: readonly string[] },
  job: Job,
): Promise<void> {
  const state = session.store.getState();
  const candidates = fixedCandidates(state);
  const named = candidates.find(({ seriesUid }) => file.uids?.includes(seriesUid));
  // A registration need not name its series. Reading it checks the frame of reference of this guess.
  const series = named ?? (state.fixed ? undefined : candidates[0]);
  if (series && !isOpenFixed(series, state.fixed)) {
    if (!(await mayReplaceFixed(session))) throw declined();
    const fixed = await readFixed(session, series, partOf(job, 0, 0.8));
    job.signal?.throwIfAborted();
    replaceFixed(session, fixed);
  }
  const { fixed } = session.store.getState();
  const facts = await readRegistration(session, file, partOf(job, 0.8, 1));
  job.signal?.throwIfAborted();
  if (session.store.getState().fixed !== fixed)
    throw new InputError('Another image was opened meanwhile.');
  stop(session, 'align', 'sweeps');
  applyAsSaved(session, () => commit(session, facts));
  set(session, { lastResult: undefined });
  showLayout(session, 'fused');
  setDisplay(session, { focus: { image: 'both' } });
}

export function openRegistration(session: Session, file: BlobFile): void {
  run(session, 'restore', 'Restoring', (job) => applyRegistration(session, file, job));
}

const isSameOutline = (a: NamedOutline, b: NamedOutline): boolean =>
  a.image === b.image &&
  a.name === b.name &&
  Math.abs(a.metrics.volumeMl / b.metrics.volumeMl - 1) < 1e-6;

async function addResult(session: Session, files: readonly BlobFile[], job: Job): Promise<void> {
  const result = await runInWorker(readResultTask, files, partOf(job, 0, 0.3));
  if (result.volume) return void openSource(session, { files });
  const { found = [] } = session.store.getState();
  const segmentation = found.find((s) => s.seriesUid === result.report?.segmentationSeriesUid);
  const read = await outlinesOf(result, session.store.getState(), partOf(job, 0.3, 1));
  job.signal?.throwIfAborted();
  const state = session.store.getState();
  const outlines = read.filter((each) => !state.outlines.some((old) => isSameOutline(old, each)));
  const calipers = calipersOf(result, state).filter(
    ({ uid }) => !state.calipers.some((old) => old.trackingUid === uid),
  );
  applyAsSaved(session, () => {
    if (outlines.length > 0) commit(session, { outlines: [...state.outlines, ...outlines] });
    set(session, { calipers: [...state.calipers, ...calipers] });
  });
  if (segmentation)
    await addResult(session, await fetchFoundSeries(session.host, segmentation, job), job);
}

export function openSavedSeries(session: Session, series: FoundSeries): void {
  run(session, 'restore', 'Opening', async (job) => {
    const files = await fetchFoundSeries(session.host, series, partOf(job, 0, 0.5));
    await addResult(session, files, partOf(job, 0.5, 1));
  });
}

const savedOutlinesOf = (state: State): FoundSeries | undefined =>
  savedResultsOf(state).find(
    ({ modality, studyUid, seriesNumber = 0 }) =>
      modality === 'SEG' &&
      studyUid === state.study?.StudyInstanceUID &&
      seriesNumber >= FIRST_SERIES_NUMBER,
  );

export const canRestore = (state: State): boolean =>
  state.savedVisits.length + state.savedRegistrations.length > 0 || Boolean(savedOutlinesOf(state));

/**
 * Restores the newest visit or, for version 0.1, which wrote no manifest, the newest registration
 * and outlines.
 */
export function restore(session: Session): void {
  const state = session.store.getState();
  const [[visit], [registration]] = [state.savedVisits, state.savedRegistrations];
  if (visit) return void restoreVisit(session, visit);
  const outlines = savedOutlinesOf(state);
  run(session, 'restore', 'Restoring', async (job) => {
    const [first, second] = [partOf(job, 0, 0.7), partOf(job, 0.7, 1)];
    if (registration) await applyRegistration(session, registration, first);
    if (outlines)
      await addResult(session, await fetchFoundSeries(session.host, outlines, second), second);
  });
}

/** Files of saved work: a whole visit, or single results. */
export function openSavedFiles(session: Session, chosen: readonly BlobFile[]): void {
  run(session, 'restore', 'Opening', async (job) => {
    const files = await runInWorker(listDicomFilesTask, chosen, partOf(job, 0, 0.2));
    const [visit] = visitsIn(files);
    if (visit) {
      const saved = { ...visit, files };
      set(session, { savedVisits: [saved, ...session.store.getState().savedVisits] });
      return void restoreVisit(session, saved);
    }
    if (files.length === 0) throw new InputError('There is no DICOM here. Choose what Save wrote.');
    const all = [...new Set(files.map(({ seriesUid }) => seriesUid))].map((uid) =>
      files.filter(({ seriesUid }) => seriesUid === uid),
    );
    // A volume among other results would replace the ultrasound that they belong to.
    const results = all.filter(([{ modality }]) => [...CONTOURS, 'SR', 'REG'].includes(modality));
    for (const series of results.length > 0 ? results : all.slice(0, 1)) {
      if (series[0].modality === 'REG') await applyRegistration(session, series[0], job);
      else await addResult(session, series, job);
    }
  });
}

/** Whatever the user drops or chooses: a recording, a volume, or a download of saved work. */
export function openFiles(session: Session, files: readonly BlobFile[]): void {
  if (files.length === 0) return;
  const isSaved = files.some(({ name }) => /(\.zip|(^|\/)manifest\.dcm)$/i.test(name));
  if (isSaved) openSavedFiles(session, files);
  else void openSource(session, withFiles({ files: [] }, files));
}
