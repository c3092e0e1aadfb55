import type { NamedPlane } from '../../src/tracking/checkTracker';
import { DEFAULT_PROFILE, parseProfile, trainProfile } from '../../src/tracking/profile';
import type { TrackerProfile } from '../../src/tracking/profile';
import { testPlanesTask } from '../../src/tracking/tasks';
import { runInWorker } from '../../src/workers/job';
import { createActivity, type Activity } from '../session/activity';
import type { Session } from '../session/session';
import { createStore, type Store } from '../session/store';
import { keepProfile, keptProfile } from './keptProfile';

/** The recordings to check, and the two kinds to train on. */
type Kind = 'checked' | 'clean' | 'disturbed';
type Recordings = Record<Kind, readonly NamedPlane[]>;

export interface Checker {
  readonly store: Store<Recordings & { readonly profile: TrackerProfile }>;
  readonly activity: Activity;
  read(kind: Kind, files: readonly File[]): void;
  train(): void;
  /** With no file, goes back to the default. */
  openProfile(file?: File): void;
}

export function createChecker({ pool, closed }: Session): Checker {
  const empty = { checked: [], clean: [], disturbed: [], profile: DEFAULT_PROFILE };
  const store = createStore<ReturnType<Checker['store']['get']>>(empty, closed);
  const activity = createActivity(pool);
  const adopt = (label: string, find: () => Promise<TrackerProfile>): void =>
    activity.run(label, find, (profile) => {
      store.set({ profile });
      keepProfile(profile);
    });

  activity.run(
    'Opening the profile',
    async () => keptProfile(),
    (profile) => store.set({ profile }),
  );
  return {
    store,
    activity,
    read(kind, files) {
      store.set({ [kind]: [] });
      const blobs = files.map((file) => ({ name: file.name, blob: file }));
      activity.run(
        'Reading the poses',
        (job) => runInWorker(testPlanesTask, blobs, job),
        (planes) => store.set({ [kind]: planes }),
      );
    },
    train: () =>
      adopt('Training', async () => trainProfile(store.get().clean, store.get().disturbed)),
    openProfile: (file) =>
      adopt('Opening the profile', async () =>
        file ? parseProfile(await file.text()) : DEFAULT_PROFILE,
      ),
  };
}
