import { dropGraphics, onGraphicsLost } from '../host/graphics';
import { showPanes } from '../host/layout';
import { HANDLERS } from '../ids';
import type { Session } from '../session/session';
import { restoreSights, restoreWindow, saveSights, saveWindow, type Sights } from './looks';
import { createOwnSeries } from './ownSeries';
import { choosePanes, STATUS_UID } from './panes';

/** Keeps the host's views in step with the session. */
export function arrangeViews(session: Session): void {
  const { host, state, closed } = session;
  const ownSeries = createOwnSeries(session);
  let arranging: AbortController | undefined;
  let volumeUid: string | undefined;
  let lastLayout = state.get().layout;
  let hadLostGraphics: boolean | undefined;
  /** Held until the views have their new images, which would reset both. */
  let sights: Sights | undefined;
  let voiRange: ReturnType<typeof saveWindow>;

  async function arrange(): Promise<void> {
    arranging?.abort();
    arranging = new AbortController();
    const uids = ownSeries.update();
    const { layout, fourthView, graphicsLost } = state.get();
    if (uids.volume !== volumeUid || layout !== lastLayout || graphicsLost)
      sights = uids.volume ? (sights ?? saveSights(session)) : undefined;
    voiRange = uids.volume ? (voiRange ?? saveWindow(session)) : undefined;
    volumeUid = uids.volume;
    lastLayout = layout;
    const panes = graphicsLost
      ? choosePanes({}, layout, 'frames')
      : choosePanes(uids, layout, fourthView);
    if (hadLostGraphics && !graphicsLost) dropGraphics(host);
    hadLostGraphics = graphicsLost;
    state.set({ viewsReady: false });
    await showPanes(
      host,
      panes,
      panes.length > 4 ? 3 : Math.min(2, panes.length),
      arranging.signal,
    );
    if (graphicsLost) return;
    if (sights) restoreSights(session, sights);
    if (voiRange) restoreWindow(session, voiRange);
    sights = voiRange = undefined;
    ownSeries.freeReplaced();
    state.set({ viewsReady: true });
  }

  onGraphicsLost(host, () => state.set({ graphicsLost: true }));
  closed.addEventListener('abort', () => arranging?.abort());
  state.watch(['study'], () => {
    if (host.services.displaySetService.getDisplaySetByUID(STATUS_UID)) return;
    host.services.displaySetService.addDisplaySets({
      displaySetInstanceUID: STATUS_UID,
      SOPClassHandlerId: HANDLERS.status,
      excludeFromThumbnailBrowser: true,
    });
  });
  state.watch(
    ['study', 'sweeps', 'shown', 'ct', 'layout', 'fourthView', 'graphicsLost'],
    () => void arrange(),
  );
}
