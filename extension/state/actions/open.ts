// Opening the study and its ultrasound.
import { InputError } from '../../../src/common/errors';
import type { BlobFile } from '../../../src/blobs/blobTasks';
import { UNIDENTIFIED_NAME, type Identity } from '../../../src/formats/dicom/identity';
import { newUid } from '../../../src/formats/dicom/uids';
import { isHiddenFile } from '../../../src/formats/common/inputFile';
import { optionRequestOf } from '../../../src/formats/values/readOptions';
import type { Recording } from '../../../src/recording/readRecordings';
import type { Volume } from '../../../src/geometry/grid';
import { areOnePatient, isSamePatient } from '../../../src/register/patient';
import { partOf, type Job } from '../../../src/workers/job';
import { clearUndoHistory } from '../../host/history';
import type { Series } from '../../host/studySeries';
import { buildOnArrival, confirmed } from '../buildOnArrival';
import { buildUltrasound, ultrasoundOfVolume } from '../buildUltrasound';
import { volumeInputsOf, savableFacts, unsavedOf } from '../derived';
import { fetchFiles, readSeries, readUltrasound, type ReadUltrasound } from '../readSeries';
import { NO_ULTRASOUND, type Session } from '../session';
import type { Opened, Source, State, Ultrasound } from '../state';
import { listSweeps } from '../sweepList';
import { run, stop } from './activity';
import { mayDiscard, set } from './change';

export interface LoadedUltrasound extends ReadUltrasound {
  readonly opened: Opened;
  /** Built during the download. */
  readonly early?: Ultrasound;
}

export function checkOneFrameOfReference(recordings: readonly Recording[]): void {
  if (new Set(recordings.map(({ sweep }) => sweep.frameOfReferenceUid)).size <= 1) return;
  throw new InputError(
    'These recordings were tracked in unrelated coordinates. Open one at a time.',
  );
}

const isNameless = ({ PatientID, PatientName }: Identity): boolean =>
  PatientName === UNIDENTIFIED_NAME || (!PatientID && !PatientName);

/** Files that name nobody belong to the open study, or with none to a study of their own. */
function identityFor({ recordings, volume }: ReadUltrasound, study?: Identity): Identity {
  const read = volume ? [volume] : recordings;
  const named = read.filter(({ identity }) => !isNameless(identity));
  const isOther = ({ identity }: { identity: Identity }): boolean =>
    study !== undefined && !isSamePatient(identity, study);
  if (named.some(isOther) || !areOnePatient(named)) {
    throw new InputError(
      'A file has another patient ID, name or birth date. Open it in its own study.',
      { code: 'OTHER_PATIENT' },
    );
  }
  const own = { PatientName: UNIDENTIFIED_NAME, StudyInstanceUID: newUid() };
  return study ?? { ...own, ...(named[0] ?? read[0]).identity };
}

export function loadedUltrasoundOf(
  read: ReadUltrasound,
  source: Source,
  study: Identity | undefined,
  imported?: Opened['imported'],
): LoadedUltrasound {
  const { recordings } = read;
  checkOneFrameOfReference(recordings);
  // Nothing that is saved may refer to a file that the PACS does not hold.
  const volume = read.volume && imported ? { ...read.volume, source: undefined } : read.volume;
  const { frameOfReferenceUid = newUid() } = volume ?? recordings[0].sweep;
  const identity = identityFor(read, study);
  const opened = { source, identity, frameOfReferenceUid, volume };
  return { recordings, volume, opened: { ...opened, imported: volume ? undefined : imported } };
}

/** Shows its planes as they are reconstructed, unless another ultrasound is on screen. */
async function loadSeries(
  session: Session,
  series: Series,
  job: Job,
): Promise<ReadUltrasound & Pick<LoadedUltrasound, 'early'>> {
  const { host, store } = session;
  const onPlane = (firstPlane: Volume): unknown =>
    job.signal?.aborted || store.getState().ultrasound || set(session, { firstPlane });
  let early: Promise<Ultrasound | undefined> | undefined;
  const read = await readSeries(host, series, job, (arriving) => {
    const { study, options } = store.getState();
    // Throws for another patient, of whom nothing may be shown.
    identityFor({ recordings: [arriving.recording] }, study);
    early = buildOnArrival(host, arriving, options, job, onPlane);
  });
  return { ...read, early: await early };
}

async function readSource(session: Session, source: Source, job: Job): Promise<LoadedUltrasound> {
  const { series, files, options } = source;
  const { host, store } = session;
  const { study } = store.getState();
  if (series && files.length === 0) {
    const { early, ...read } = await loadSeries(session, series, job);
    return { ...loadedUltrasoundOf(read, source, study), early };
  }
  const cine = series ? await fetchFiles(host, series, partOf(job, 0, 0.9)) : [];
  const imported = { files: [...cine, ...files], options };
  const read = await readUltrasound(imported, partOf(job, series ? 0.9 : 0, 1));
  return loadedUltrasoundOf(read, source, study, imported);
}

/** Drops all work on the previous ultrasound. What belongs to the fixed image stays. */
export function replaceUltrasound(
  session: Session,
  loaded: LoadedUltrasound,
  more?: Partial<State>,
): void {
  const { host, store } = session;
  const { opened, recordings, volume } = loaded;
  const { display, outlines, calipers, options } = store.getState();
  stop(session, 'reconstruct', 'sweeps', 'align', 'outline', 'save');
  clearUndoHistory(host);
  const inputs = { recordings, sweepList: listSweeps(recordings), steady: false, options };
  // An untracked cine was shown only because the study had no sweep.
  const wasCine = typeof display.fourthView === 'object' && display.fourthView.kind === 'cine';
  const state: State = {
    ...store.getState(),
    ...NO_ULTRASOUND,
    ...inputs,
    opened,
    requested: undefined,
    ultrasound: volume ? ultrasoundOfVolume(volume, inputs) : confirmed(loaded.early, inputs),
    outlines: outlines.filter(({ image }) => image === 'fixed'),
    calipers: calipers.filter(({ image }) => image !== 'ultrasound'),
    display: {
      ...display,
      fourthView: wasCine ? 'frames' : display.fourthView,
      focus: { image: 'both' },
      usWindow: undefined,
      crosshairsMm: undefined,
      frameIndex: undefined,
      showsUncorrected: false,
      isPlaying: false,
      tool: undefined,
    },
    ...more,
  };
  set(session, { ...state, savedFacts: new Set(savableFacts(state).map(([value]) => value)) });
}

/** What is open stays, with all work on it, until the new ultrasound has been read. */
export async function openSource(session: Session, source: Source): Promise<void> {
  const { requested, ...state } = session.store.getState();
  // The user has already confirmed this on the first try of the same import.
  const isRetry = requested !== undefined && requested.files[0] === source.files[0];
  if (!(isRetry && source.files[0]) && !(await mayDiscard(session, unsavedOf(state)))) return;
  set(session, { requested: source, optionRequest: undefined, firstPlane: undefined });
  stop(session, 'restore');
  const label = source.files.length > 0 ? 'Reading the recording' : 'Loading the sweep';
  const read = (job: Job): Promise<LoadedUltrasound> =>
    readSource(session, source, job).catch((error) => {
      if (!job.signal?.aborted) set(session, { optionRequest: optionRequestOf(error) });
      throw error;
    });
  run(session, 'open', label, read, (loaded) => replaceUltrasound(session, loaded));
}

export const openSeries = (session: Session, series: Series): void =>
  void openSource(session, { series, files: [] });

/**
 * Adds files, except the operating system's hidden ones. Each replaces an earlier one of its name.
 */
export function withFiles(source: Source, chosen: readonly BlobFile[]): Source {
  const added = chosen.filter(({ name }) => !isHiddenFile(name.replace(/.*\//, '')));
  const names = new Set(added.map(({ name }) => name));
  return { ...source, files: [...source.files.filter(({ name }) => !names.has(name)), ...added] };
}

export function dismissOptionRequest(session: Session): void {
  set(session, { optionRequest: undefined });
}

/** Reconstructs the volume if its inputs have changed. */
export function rebuildUltrasound(session: Session): void {
  const { host, store } = session;
  const [inputs, { ultrasound }] = [volumeInputsOf(store.getState()), store.getState()];
  const keys = ['recordings', 'sweepList', 'steady', 'options'] as const;
  if (
    inputs.recordings.length === 0 ||
    keys.every((key) => ultrasound?.inputs[key] === inputs[key])
  )
    return stop(session, 'reconstruct');
  run(
    session,
    'reconstruct',
    'Reconstructing',
    async (job) => {
      // Yields first, because applying the change and planning the volume in one task would block
      // the page.
      await new Promise((resolve) => setTimeout(resolve));
      job.signal.throwIfAborted();
      const onPlane = (firstPlane: Volume): unknown =>
        job.signal.aborted || store.getState().firstPlane || set(session, { firstPlane });
      return buildUltrasound(host, inputs, ultrasound, job, ultrasound ? undefined : onPlane);
    },
    (built) => {
      // A running search and the last result apply only to the previous sweeps.
      const isSame = built.sweeps === ultrasound?.sweeps;
      if (ultrasound && !isSame) stop(session, 'align');
      stop(session, 'outline');
      set(session, { ultrasound: built, ...(!isSame && { lastResult: undefined }) });
    },
  );
}
