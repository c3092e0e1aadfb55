import { InputError } from '../../../src/common/errors';
import type { ListedRegistration } from '../../../src/formats/alignmentFiles';
import { listRegistrationsTask, readAlignmentTask } from '../../../src/formats/alignmentTasks';
import type { BlobFile } from '../../../src/formats/blobTasks';
import { instancesOf } from '../../../src/formats/dicom/registration';
import { runInWorker, type Job } from '../../../src/workers/job';
import { fetchSeries } from '../../host/archive';
import type { FoundSeries } from '../../host/search';
import { createActivity, type Activity } from '../../session/activity';
import {
  ctImages,
  recordedImages,
  storedUltrasound,
  type Alignment,
} from '../../session/alignment';
import { createStore, type Store } from '../../session/store';
import { isCt, type CtChooser } from '../ct/chooser';
import type { Workbench } from '../workbench';

export interface Offer extends ListedRegistration {
  readonly studyUid: string;
}

export interface Restorer {
  /** The stored registrations that name the open recordings, newest first. */
  readonly state: Store<{ readonly offers: readonly Offer[] }>;
  readonly activity: Activity;
  restore(offer: Offer): void;
  openFile(file: File): void;
}

export function createRestorer({ session, history }: Workbench, chooser: CtChooser): Restorer {
  const { host, pool, closed } = session;
  const state: Restorer['state'] = createStore({ offers: [] as readonly Offer[] }, closed);
  const activity = createActivity(pool);

  async function list(series: FoundSeries, job: Job): Promise<Offer[]> {
    const files = (await fetchSeries(host, series, job)).map((file) => ({
      ...file,
      name: series.description,
    }));
    const listed = await runInWorker(listRegistrationsTask, files, job);
    return listed.map((each) => ({ ...each, studyUid: series.studyUid }));
  }

  async function findOffers(all: readonly FoundSeries[], job: Job): Promise<void> {
    const images = recordedImages(session.state.get());
    const own = new Set([
      images.frameOfReferenceUid,
      ...instancesOf(images).map((each) => each.sopInstanceUid),
    ]);
    // One that cannot be read must not hide the others.
    const results = await Promise.allSettled(all.map((series) => list(series, job)));
    job.signal?.throwIfAborted();
    const offers = results
      .flatMap((result) => (result.status === 'fulfilled' ? result.value : []))
      .filter(({ uids }) => uids.some((uid) => own.has(uid)));
    state.set({ offers: offers.sort((a, b) => b.madeAt.localeCompare(a.madeAt)) });
    const failed = results.find((result) => result.status === 'rejected');
    if (failed) throw failed.reason;
  }

  function refresh(): void {
    const all = chooser.state.get().found?.filter(({ modality }) => modality === 'REG') ?? [];
    state.set({ offers: [] });
    if (all.length === 0 || session.state.get().recordings.length === 0) activity.reset();
    else
      activity.run(
        'Looking for saved alignments',
        (job) => findOffers(all, job),
        () => undefined,
      );
  }
  session.state.watch(['recordings'], refresh);
  chooser.state.watch(['found'], refresh);

  function apply(file: BlobFile, saved: Alignment['saved']): void {
    const read = async (job: Job): Promise<Alignment> => {
      const now = session.state.get();
      if (!now.ct)
        throw new InputError('That registration does not name its CT series. Open the CT first.');
      const images = {
        ct: ctImages(now.ct),
        ultrasound: storedUltrasound(now) ?? recordedImages(now),
      };
      const {
        usToCt,
        method = 'unstated',
        untrusted,
      } = await runInWorker(readAlignmentTask, { file, images }, job);
      if (session.state.get().ct !== now.ct)
        throw new InputError('Another CT was opened meanwhile.');
      return { usToCt, method, trusted: !untrusted, saved };
    };
    activity.run('Restoring', read, history.jumpTo);
  }

  function restore(offer: Offer): void {
    const { ct } = session.state.get();
    const cts = chooser.state.get().found?.filter(isCt) ?? [];
    const inItsStudy = cts.filter(({ studyUid }) => studyUid === offer.studyUid);
    const guess = !ct && inItsStudy.length === 1 ? inItsStudy[0] : undefined;
    const series = cts.find(({ seriesUid }) => offer.uids.includes(seriesUid)) ?? guess;
    if (!series || series.seriesUid === ct?.source?.seriesInstanceUid) apply(offer, 'stored');
    else chooser.open(series, () => apply(offer, 'stored'));
  }

  return {
    state,
    activity,
    restore,
    openFile: (blob) => apply({ name: blob.name, blob }, 'downloaded'),
  };
}
