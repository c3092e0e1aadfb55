import { InputError } from '../../src/common/errors';
import { readBlobsTask, type BlobFile, type Reading } from '../../src/formats/blobTasks';
import { UNIDENTIFIED_NAME } from '../../src/formats/dicom/identity';
import { isHiddenFile } from '../../src/formats/inputFile';
import type { Recording } from '../../src/formats/recording';
import { IDENTITY } from '../../src/geometry/affine';
import { uprightPose } from '../../src/sweep/planes';
import { partOf, runInWorker, type Job } from '../../src/workers/job';
import { identityOfInstance, isSamePatient } from '../host/identity';
import type { Instance } from '../host/ohif';
import type { Series } from '../host/studySeries';
import { fetchFiles, readSeries } from '../session/readSeries';
import type { Session } from '../session/session';
import type { Store } from '../session/store';
import { mayDiscard } from '../session/structures';

/** Where a recording comes from: a series of the study, chosen files, or a cine with files for its poses. */
export interface Source {
  readonly series?: Series;
  readonly files: readonly BlobFile[];
  readonly lagMs?: number;
}

export type SourceStore = Store<{
  /** The last that was asked for, which may have failed. */
  readonly asked?: Source;
  readonly open?: Source;
  /** All that was read for the open recording, if it is an import. */
  readonly imported?: Reading;
}>;

interface Read {
  readonly recordings: Recording[];
  readonly imported?: Reading;
}

function checkOneFrameOfReference(recordings: readonly Recording[]): void {
  if (new Set(recordings.map(({ sweep }) => sweep.frameOfReferenceUid)).size === 1) return;
  throw new InputError(
    'These recordings were tracked in unrelated coordinates. Open one at a time.',
  );
}

/** A file that names nobody is the user's to place, as a PLUS recording is. */
function checkPatient({ name, identity }: Recording, study: Instance): void {
  const { PatientID, PatientName } = identity;
  const isNameless = PatientName === UNIDENTIFIED_NAME || (!PatientID && !PatientName);
  if (isNameless || isSamePatient(identity, identityOfInstance(study))) return;
  throw new InputError(
    `${name} has another patient ID, name or birth date. Open it in its own study.`,
  );
}

async function read(
  { host, state }: Session,
  { series, files, lagMs }: Source,
  job: Job,
): Promise<Read> {
  if (series && files.length === 0) return { recordings: await readSeries(host, series, job) };
  const cine = series ? await fetchFiles(host, series, partOf(job, 0, 0.9)) : [];
  const imported = { files: [...cine, ...files], options: { lagMs } };
  const recordings = await runInWorker(readBlobsTask, imported, partOf(job, 0.9, 1));
  for (const recording of recordings) checkPatient(recording, state.get().study as Instance);
  return { recordings, imported };
}

/** What is open stays, with all work on it, until the new recording has been read. */
export function openSource(session: Session, sources: SourceStore, asked: Source): void {
  const { state, loading } = session;
  if (!mayDiscard(state.get())) return;
  function show({ recordings, imported }: Read): void {
    checkOneFrameOfReference(recordings);
    const { fourthView, openings } = state.get();
    state.set({
      recordings: [],
      referenceToWorld: IDENTITY,
      shown: undefined,
      crosshairsMm: undefined,
      storedImportUids: undefined,
    });
    sources.set({ open: asked, imported });
    // An untracked cine was only there for want of anything better.
    const wasCine = typeof fourthView === 'object' && fourthView.kind === 'cine';
    state.set({
      recordings,
      openings: openings + 1,
      referenceToWorld: uprightPose(recordings.map(({ sweep }) => sweep)),
      fourthView: wasCine ? 'frames' : fourthView,
    });
  }
  sources.set({ asked });
  state.set({ isOpening: true });
  const label = asked.files.length > 0 ? 'Reading the recording' : 'Loading the sweep';
  loading.run(label, (job) => read(session, asked, job), show);
}

/** Without what a system hides in its folders. Each replaces an earlier one of its name. */
export function withFiles(source: Source, chosen: readonly File[]): Source {
  const added = chosen
    .map((file) => ({ name: file.webkitRelativePath || file.name, blob: file }))
    .filter(({ name }) => !isHiddenFile(name.replace(/.*\//, '')));
  const names = new Set(added.map(({ name }) => name));
  return { ...source, files: [...source.files.filter(({ name }) => !names.has(name)), ...added] };
}
