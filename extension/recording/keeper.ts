import { convertBlobsTask, type Converted, type Reading } from '../../src/formats/blobTasks';
import { runInWorker, type Job } from '../../src/workers/job';
import { loadStoredSeries, storeInstance } from '../host/archive';
import { identityOfInstance } from '../host/identity';
import type { Instance } from '../host/ohif';
import { download } from '../panel/download';
import { createActivity, type Activity } from '../session/activity';
import type { Session } from '../session/session';
import { createStore, type Store } from '../session/store';

/** Turns imported files into DICOM of the open study. */
export interface Keeper {
  readonly activity: Activity;
  readonly state: Store<{
    /** As they were when it was last stored. */
    readonly storedMasks?: readonly Uint8Array[];
  }>;
  store(): void;
  /** For work that refers to it. Does nothing if the PACS has it with today's masks. */
  storeFirst(job: Job): Promise<void>;
  download(): void;
}

export function createKeeper(session: Session, study: Instance, reading: Reading): Keeper {
  const { host, pool } = session;
  const { recordings, openings } = session.state.get();
  const activity = createActivity(pool);
  const state: Keeper['state'] = createStore({}, pool.closed);
  // Made once for each mask, so that a second try sends the same instances and no duplicates.
  let converted: Converted[] | undefined;
  let masks: Uint8Array[] = [];
  const convert = async (job: Job): Promise<Converted[]> => {
    const now = recordings.map((_, at) => session.state.get().recordings[at].sweep.mask);
    if (now.some((mask, at) => mask !== masks[at])) converted = undefined;
    masks = now;
    const input = { ...reading, masks, identity: identityOfInstance(study) };
    return (converted ??= await runInWorker(convertBlobsTask, input, job));
  };

  async function store(job: Job): Promise<void> {
    for (const { blob, seriesUid } of await convert(job)) {
      job.signal?.throwIfAborted();
      await storeInstance(host, blob);
      if (!pool.closed.aborted) await loadStoredSeries(host, study.StudyInstanceUID, seriesUid);
    }
  }

  function onStored(): void {
    state.set({ storedMasks: masks });
    if (session.state.get().openings !== openings) return;
    session.state.set({ storedImportUids: converted?.map(({ seriesUid }) => seriesUid) });
  }

  return {
    activity,
    state,
    store: () => activity.run('Storing', store, onStored),
    async storeFirst(job) {
      const { storedMasks } = state.get();
      const now = session.state.get().recordings;
      if (storedMasks?.every((mask, at) => mask === now[at].sweep.mask)) return;
      await store(job);
      onStored();
    },
    download: () =>
      activity.run('Converting', convert, (all) => {
        for (const { blob, name } of all) download(blob, name);
      }),
  };
}
