import type { ReactElement } from 'react';
import { onSeriesPicked } from '../host/studySeries';
import type { Session } from '../session/session';
import { createStore } from '../session/store';
import { createKeeper, type Keeper } from './keeper';
import { openSeries, type SourceStore } from './open';
import { RecordingSection } from './RecordingSection';

/** Opens the study's first sweep with no click, and lets the user choose or import another. */
export function startRecording(session: Session): ReactElement {
  const { host, state, closed } = session;
  const source: SourceStore = createStore({}, closed);
  const keeping = createStore<{ keeper?: Keeper }>({}, closed);

  state.watch(['study'], ({ series }) => {
    // A cine is tried too: its file says for certain whether it has poses, and if not, what to do.
    const first = series.find((s) => s.kind === 'tracked') ?? series.find((s) => s.kind === 'cine');
    if (!first) return;
    openSeries(session, source, first);
    if (first.kind === 'cine') state.set({ fourthView: first });
  });

  state.watch(['recordings'], ({ study, recordings }) => {
    const { files } = source.get();
    state.set({ storedImportUids: undefined });
    const isNew = study && files && recordings.length > 0;
    keeping.set({ keeper: isNew ? createKeeper(session, study, files) : undefined });
  });

  onSeriesPicked(host, (uid) => {
    const series = state.get().series.find((each) => each.uid === uid);
    if (series?.kind === 'tracked') openSeries(session, source, series);
    else if (series) state.set({ fourthView: series });
    else {
      const message = 'Only images of the study that you opened can be shown here.';
      host.services.uiNotificationService.show({ title: 'Not shown', message, type: 'info' });
    }
  });

  return <RecordingSection session={session} source={source} keeping={keeping} />;
}
