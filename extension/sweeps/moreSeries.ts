// The study's other tracked series. They may be from another day or posture, so they are added only
// at the user's wish.
import { InputError } from '../../src/common/errors';
import type { Series } from '../host/studySeries';
import { readSeries } from '../session/readSeries';
import type { Session, SessionState } from '../session/session';
import { partOf } from '../../src/workers/job';
import type { Editor } from './editor';

/** Only those in the open recording's frame of reference can be combined with it. */
export function otherSeries({ series, recordings, storedImportUids = [] }: SessionState): {
  related: Series[];
  unrelated: Series[];
} {
  const open = [...recordings.map(({ source }) => source?.seriesInstanceUid), ...storedImportUids];
  const others = series.filter(
    ({ kind, instances }) => kind === 'tracked' && !open.includes(instances[0].SeriesInstanceUID),
  );
  const uid = recordings[0]?.sweep.frameOfReferenceUid;
  const related = others.filter(({ instances }) => uid && instances[0].FrameOfReferenceUID === uid);
  return { related, unrelated: others.filter((each) => !related.includes(each)) };
}

export function addAndAlign(session: Session, editor: Editor): void {
  const { state } = session;
  const { related } = otherSeries(state.get());
  editor.activity.run(
    'Loading the sweeps',
    async (job) => {
      const added = [];
      for (const [at, series] of related.entries()) {
        const part = partOf(job, at / related.length, (at + 1) / related.length);
        added.push(...(await readSeries(session.host, series, part)));
      }
      return added;
    },
    (added) => {
      const recordings = [...state.get().recordings, ...added];
      if (new Set(recordings.map(({ sweep }) => sweep.frameOfReferenceUid)).size > 1) {
        throw new InputError(
          'These sweeps were tracked in unrelated coordinates. Open one at a time.',
        );
      }
      state.set({ recordings });
      editor.align();
    },
  );
}
