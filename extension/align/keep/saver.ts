import { InputError } from '../../../src/common/errors';
import { writeAlignmentTask } from '../../../src/formats/alignmentTasks';
import type { Affine } from '../../../src/geometry/affine';
import { runInWorker, type Job } from '../../../src/workers/job';
import { storeInstance } from '../../host/archive';
import { download } from '../../panel/download';
import { createActivity, type Activity } from '../../session/activity';
import {
  ctImages,
  recordedImages,
  storedUltrasound,
  type Alignment,
} from '../../session/alignment';
import type { Workbench } from '../workbench';

/** Writes the alignment as a Spatial Registration, in the CT's study. */
export interface Saver {
  readonly activity: Activity;
  store(): void;
  download(): void;
}

export function createSaver({ session: { host, pool, state }, history }: Workbench): Saver {
  const activity = createActivity(pool);
  // Written once for each alignment, so that a second try sends the same instance and no duplicate.
  let written = new WeakMap<Affine, Blob>();
  state.watch(['storedImportUids'], () => (written = new WeakMap()));
  state.watch(['ct', 'recordings'], activity.reset);

  async function write({ usToCt, method, trusted }: Alignment, job: Job): Promise<Blob> {
    const now = state.get();
    if (!now.ct || method === 'shared' || method === 'unstated')
      throw new InputError('There is no new alignment to save.');
    const images = {
      ct: ctImages(now.ct),
      ultrasound: storedUltrasound(now) ?? recordedImages(now),
    };
    const alignment = { usToCt, method, untrusted: !trusted };
    const blob =
      written.get(usToCt) ?? (await runInWorker(writeAlignmentTask, { alignment, images }, job));
    written.set(usToCt, blob);
    return blob;
  }

  async function store(alignment: Alignment, job: Job): Promise<void> {
    if (!storedUltrasound(state.get())) {
      throw new InputError(
        'The registration would refer to a sweep that the PACS does not have. First press Store in study, under Recording.',
      );
    }
    const blob = await write(alignment, job);
    job.signal?.throwIfAborted();
    await storeInstance(host, blob);
  }

  return {
    activity,
    store() {
      const { alignment } = state.get();
      if (alignment)
        activity.run(
          'Storing',
          (job) => store(alignment, job),
          () => history.markSaved(alignment, 'stored'),
        );
    },
    download() {
      const { alignment } = state.get();
      if (!alignment) return;
      activity.run(
        'Writing',
        (job) => write(alignment, job),
        (blob) => {
          download(blob, 'registration.dcm');
          history.markSaved(alignment, 'downloaded');
        },
      );
    },
  };
}
