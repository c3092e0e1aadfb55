import type { Types } from '@cornerstonejs/core';
import { transformPoint } from '../../src/geometry/affine';
import { middleMm, slideThrough } from '../../src/sweep/planes';
import { findView, refreshCrosshairs, setSight, sightOf, type Sight } from '../host/viewports';
import { PLANE_VIEWS, TOOL_GROUPS, VIEWS } from '../ids';
import type { Session } from '../session/session';
import { sightOfSweeps } from '../session/sightOfSweeps';

/** By view id. */
export type Sights = ReadonlyMap<string, Sight>;

const VOLUME_VIEWS = [...PLANE_VIEWS, VIEWS.reslice];

export function saveSights({ host }: Session): Sights {
  const views = VOLUME_VIEWS.flatMap((id) => findView(host, id) ?? []);
  return new Map(views.map((view) => [view.id, sightOf(view)]));
}

/** Planes with no saved sight go through the middle of the sweeps, and are fitted to them. */
export function restoreSights({ host, state }: Session, sights: Sights): void {
  const { referenceToWorld, sweeps } = state.get();
  const middle = transformPoint(referenceToWorld, middleMm(sweeps));
  for (const id of VOLUME_VIEWS) {
    const [view, sight] = [findView(host, id), sights.get(id)];
    if (view && sight) setSight(view, sight);
    else if (view && id !== VIEWS.reslice) {
      setSight(view, sightOfSweeps(view, slideThrough(sightOf(view).plane, middle), state.get()));
    }
  }
  refreshCrosshairs(host, TOOL_GROUPS.planes);
}

/** The window that the volume's views share. */
export function saveWindow({ host }: Session): Types.VOIRange | undefined {
  const view = VOLUME_VIEWS.map((id) => findView(host, id)).find(Boolean);
  return view?.getProperties()?.voiRange;
}

export function restoreWindow({ host }: Session, voiRange: Types.VOIRange): void {
  for (const view of VOLUME_VIEWS.flatMap((id) => findView(host, id) ?? [])) {
    view.setProperties({ voiRange });
    view.render();
  }
}

/** The host's own reset would fit the volume's box, which is far larger than the swept region. */
export function resetViews(session: Session): void {
  const { host, state } = session;
  if (!state.get().shown || !state.get().viewsReady) return;
  state.set({ viewsReady: false });
  for (const view of Object.values(VIEWS).flatMap((id) => findView(host, id) ?? [])) {
    view.resetProperties();
    view.resetCamera();
    view.render();
  }
  restoreSights(session, new Map());
  state.set({ viewsReady: true, viewResets: state.get().viewResets + 1 });
}
