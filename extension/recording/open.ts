import { InputError } from '../../src/common/errors';
import { readBlobsTask, type BlobFile } from '../../src/formats/blobTasks';
import type { Recording } from '../../src/formats/recording';
import { IDENTITY } from '../../src/geometry/affine';
import { uprightPose } from '../../src/sweep/planes';
import { runInWorker, type Job } from '../../src/workers/job';
import { identityOfInstance } from '../host/identity';
import type { Series } from '../host/studySeries';
import { readSeries } from '../session/readSeries';
import type { Session } from '../session/session';
import type { Store } from '../session/store';

/** Where the recording comes from: a series of the study, or imported files. */
export type SourceStore = Store<{ readonly seriesUid?: string; readonly files?: BlobFile[] }>;

function checkOneFrameOfReference(recordings: readonly Recording[]): void {
  if (new Set(recordings.map(({ sweep }) => sweep.frameOfReferenceUid)).size === 1) return;
  throw new InputError(
    'These recordings were tracked in unrelated coordinates. Open one at a time.',
  );
}

function open(
  { state, loading }: Session,
  label: string,
  read: (job: Job) => Promise<Recording[]>,
): void {
  const nothing = { recordings: [], referenceToWorld: IDENTITY };
  state.set({ ...nothing, shown: undefined, crosshairsMm: undefined });
  loading.run(label, read, (recordings) => {
    checkOneFrameOfReference(recordings);
    const sweeps = recordings.map(({ sweep }) => sweep);
    const { fourthView } = state.get();
    // An untracked cine was only there for want of anything better.
    const wasCine = typeof fourthView === 'object' && fourthView.kind === 'cine';
    state.set({
      recordings,
      referenceToWorld: uprightPose(sweeps),
      fourthView: wasCine ? 'frames' : fourthView,
    });
  });
}

export function openSeries(session: Session, source: SourceStore, series: Series): void {
  source.set({ seriesUid: series.uid, files: undefined });
  open(session, 'Loading the sweep', (job) => readSeries(session.host, series, job));
}

export function importFiles(session: Session, source: SourceStore, chosen: readonly File[]): void {
  const files = chosen.map((file) => ({ name: file.name, blob: file }));
  source.set({ seriesUid: undefined, files });
  open(session, 'Reading the recording', async (job) => {
    const recordings = await runInWorker(readBlobsTask, files, job);
    const { study } = session.state.get();
    const patientId = study && identityOfInstance(study).PatientID;
    const foreign = recordings.find((each) => each.source && each.identity.PatientID !== patientId);
    if (!foreign) return recordings;
    throw new InputError(`${foreign.name} has another patient ID. Open it in its own study.`);
  });
}
