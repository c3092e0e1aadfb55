import type { Types } from '@cornerstonejs/core';
import { transformPoint } from '../../src/geometry/affine';
import { middleMm, slideThrough } from '../../src/sweep/planes';
import { showPanes } from '../host/layout';
import { findView, refreshCrosshairs, setSight, sightOf, type Sight } from '../host/viewports';
import { HANDLERS, PLANE_VIEWS, VIEWS } from '../ids';
import type { Session } from '../session/session';
import { sightOfSweeps } from '../session/sightOfSweeps';
import { createOwnSeries } from './ownSeries';
import { choosePanes, STATUS_UID } from './panes';

interface Look {
  readonly sight: Sight;
  readonly voiRange?: Types.VOIRange;
}

const VOLUME_VIEWS = [...PLANE_VIEWS, VIEWS.reslice];

function saveLooks({ host }: Session): Map<string, Look> {
  return new Map(
    VOLUME_VIEWS.flatMap((id) => {
      const view = findView(host, id);
      return view ? [[id, { sight: sightOf(view), voiRange: view.getProperties()?.voiRange }]] : [];
    }),
  );
}

/** A new volume of the same sweeps takes the old one's place; the first is fitted to the views. */
function restoreLooks({ host, state }: Session, looks: Map<string, Look>): void {
  for (const id of VOLUME_VIEWS) {
    const [view, look] = [findView(host, id), looks.get(id)];
    if (view && look) {
      view.setProperties({ voiRange: look.voiRange });
      setSight(view, look.sight);
    } else if (view && id !== VIEWS.reslice) {
      const { referenceToWorld, sweeps } = state.get();
      const middle = transformPoint(referenceToWorld, middleMm(sweeps));
      setSight(view, sightOfSweeps(view, slideThrough(sightOf(view).plane, middle), state.get()));
    }
  }
  refreshCrosshairs(host);
}

/** Keeps the host's views in step with the session. */
export function arrangeViews(session: Session): void {
  const { host, state, closed } = session;
  const ownSeries = createOwnSeries(session);
  let arranging: AbortController | undefined;
  let volumeUid: string | undefined;
  /** Held from a change of volume until the views have the new one. */
  let looks: Map<string, Look> | undefined;

  async function arrange(): Promise<void> {
    arranging?.abort();
    arranging = new AbortController();
    const uids = ownSeries.update();
    if (uids.volume !== volumeUid) looks = uids.volume ? (looks ?? saveLooks(session)) : undefined;
    volumeUid = uids.volume;
    const panes = choosePanes(uids, state.get().fourthView);
    state.set({ viewsReady: false });
    await showPanes(host, panes, Math.min(2, panes.length), arranging.signal);
    if (looks) restoreLooks(session, looks);
    looks = undefined;
    ownSeries.freeReplaced();
    state.set({ viewsReady: true });
  }

  closed.addEventListener('abort', () => arranging?.abort());
  state.watch(['study'], () => {
    if (host.services.displaySetService.getDisplaySetByUID(STATUS_UID)) return;
    host.services.displaySetService.addDisplaySets({
      displaySetInstanceUID: STATUS_UID,
      SOPClassHandlerId: HANDLERS.status,
      excludeFromThumbnailBrowser: true,
    });
  });
  state.watch(['study', 'sweeps', 'shown', 'fourthView'], () => void arrange());
}
