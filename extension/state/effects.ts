// Effects that run when the state changes.
import { onFilesDropped } from '../host/drops';
import { clearUndoHistory } from '../host/history';
import { notify } from '../host/host';
import { askBeforeLeaving } from '../host/leaving';
import { onSeriesPicked, seriesUidOf } from '../host/studySeries';
import { prepareCine } from './actions/cine';
import { showFourthView } from './actions/display';
import { openSeries, rebuildUltrasound } from './actions/open';
import { openFiles, restore, searchSaved } from './actions/restore';
import { openSavedSeries, savedResultsOf } from './actions/savedResults';
import { inspectCandidates } from './actions/study';
import { joinIfDisagreeing } from './actions/sweeps';
import { showPlanContours } from './actions/treatment';
import { shownInputsOf, unsavedWorkOf } from './derived';
import { watch, type Session } from './session';

function pickThumbnail(session: Session, displaySetUid: string): void {
  const state = session.store.getState();
  const series = state.series.find(({ uid }) => uid === displaySetUid);
  const seriesUid = seriesUidOf(session.host, displaySetUid);
  const result = savedResultsOf(state).find((each) => each.seriesUid === seriesUid);
  const save = state.saves?.find(({ manifest }) => manifest.seriesInstanceUid === seriesUid);
  if (series?.kind === 'tracked' || series?.kind === 'volume') openSeries(session, series);
  else if (result) openSavedSeries(session, result);
  else if (save) restore(session, save);
  else if (series) showFourthView(session, series);
  else
    notify(session.host, 'info', 'Not shown', 'Only images of the open study can be shown here.');
}

export function startEffects(session: Session): void {
  const { host, store, closed } = session;
  watch(
    session,
    (state) => Object.values(shownInputsOf(state)),
    () => rebuildUltrasound(session),
  );
  watch(
    session,
    ({ found, opened }) => [found, opened],
    () => searchSaved(session),
  );
  watch(
    session,
    ({ opened }) => [opened],
    // What was restored stays as it was saved.
    () => store.getState().activities.restore?.is !== 'running' && joinIfDisagreeing(session),
  );
  watch(
    session,
    ({ found, opened, fixed }) => [found, opened, fixed],
    () => showPlanContours(session),
  );
  watch(
    session,
    ({ found, display }) => [display.tab === 'Align' && found],
    ({ display }) => void (display.tab === 'Align' && inspectCandidates(session)),
  );
  let preparing: AbortController | undefined;
  watch(
    session,
    ({ requested }) => [requested?.cine],
    () => {
      preparing?.abort();
      prepareCine(session, (preparing = new AbortController()).signal);
    },
  );
  onFilesDropped(host, (files) => openFiles(session, files));
  onSeriesPicked(host, (uid) => pickThumbnail(session, uid));
  // The undo history outlives the mode, and would keep our pixels in memory.
  clearUndoHistory(host);
  closed.addEventListener('abort', () => clearUndoHistory(host));

  // Where nothing can be saved, a question would only be in the way.
  const unsaved = (): string[] => (host.site.allowSaving ? unsavedWorkOf(store.getState()) : []);
  askBeforeLeaving(
    () => unsaved().length > 0,
    () => unsaved().length === 0 || confirm(`Not saved yet: ${unsaved().join(', ')}. Leave?`),
    closed,
  );
}
