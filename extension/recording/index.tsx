import type { ReactElement } from 'react';
import { isResult, seriesOfDisplaySet } from '../host/search';
import { onSeriesPicked, type Series } from '../host/studySeries';
import { addStyles } from '../panel/addStyles';
import type { Session } from '../session/session';
import { createStore } from '../session/store';
import { createKeeper, type Keeper } from './keeper';
import { openSource, type SourceStore } from './open';
import css from './recording.css';
import { RecordingSection } from './RecordingSection';

/** Opens the study's first sweep with no click, and lets the user choose or import another. */
export function startRecording(session: Session): ReactElement {
  const { host, state, closed } = session;
  const sources: SourceStore = createStore({}, closed);
  const keeping = createStore<{ keeper?: Keeper }>({}, closed);
  const openSeries = (series: Series): void => openSource(session, sources, { series, files: [] });
  addStyles(css, closed);

  state.watch(['series'], ({ series }) => {
    const { asked, open } = sources.get();
    const isOnlyCine = !open && asked?.series?.kind === 'cine' && asked.files.length === 0;
    if (asked && !isOnlyCine) return;
    // A cine is tried too: its file says for certain whether it has poses, and if not, what to do.
    const cine = asked ? undefined : series.find((s) => s.kind === 'cine');
    const first = series.find((s) => s.kind === 'tracked') ?? cine;
    if (!first) return;
    openSeries(first);
    if (first === cine) state.set({ fourthView: first });
  });

  state.watch(['openings'], ({ study }) => {
    const { imported } = sources.get();
    const keeper = study && imported && createKeeper(session, study, imported);
    keeping.set({ keeper });
    state.set({ storeImport: keeper?.storeFirst });
  });

  onSeriesPicked(host, (uid) => {
    const series = state.get().series.find((each) => each.uid === uid);
    const found = seriesOfDisplaySet(host, uid);
    if (series?.kind === 'tracked') openSeries(series);
    else if (found && isResult(found) && state.get().shown) state.set({ pickedResult: found });
    else if (series) state.set({ fourthView: series });
    else {
      const message = 'Only images of the study that you opened can be shown here.';
      host.services.uiNotificationService.show({ title: 'Not shown', message, type: 'info' });
    }
  });

  return <RecordingSection session={session} sources={sources} keeping={keeping} />;
}
