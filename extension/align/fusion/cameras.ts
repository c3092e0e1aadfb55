import { invert, transformPoint } from '../../../src/geometry/affine';
import { centroid } from '../../../src/geometry/rigid';
import { distance, perAxis, type Vec3 } from '../../../src/geometry/vector';
import { fitPlane, sweptCornersMm, type Plane } from '../../../src/sweep/planes';
import {
  findView,
  onCrosshairs,
  onViewMade,
  refreshCrosshairs,
  setSight,
  sightOf,
  type Sight,
  type VolumeView,
} from '../../host/viewports';
import { BESIDE_VIEWS, CT_VIEWS, TOOL_GROUPS } from '../../ids';
import type { Session, SessionState } from '../../session/session';
import { TREMBLE_MM } from '../../views/follow';
import type { Desk } from '../desk';

/** In LPS, as radiologists look at them. In the order of `CT_VIEWS`. */
const AXES: readonly Omit<Plane, 'centreMm'>[] = [
  { right: [1, 0, 0], down: [0, 1, 0] },
  { right: [0, 1, 0], down: [0, 0, -1] },
  { right: [1, 0, 0], down: [0, 0, -1] },
];

/** Corners of the aligned ultrasound with some CT around it, or else of the whole CT. */
function subjectOf({ ct, alignment, sweeps, layout }: SessionState): {
  cornersMm: Vec3[];
  margin: number;
} {
  if (!ct || (alignment && layout !== 'apart')) {
    const toCt = (point: Vec3): Vec3 =>
      alignment ? transformPoint(alignment.usToCt, point) : point;
    return { cornersMm: sweptCornersMm(sweeps).map(toCt), margin: 1.35 };
  }
  const { size, indexToWorld } = ct.grid;
  const corner = (n: number): Vec3 => perAxis((axis) => ((n >> axis) & 1) * (size[axis] - 1));
  return {
    cornersMm: Array.from({ length: 8 }, (_, n) => transformPoint(indexToWorld, corner(n))),
    margin: 1.1,
  };
}

function fittedSight({ element }: VolumeView, n: number, state: SessionState): Sight {
  const { cornersMm, margin } = subjectOf(state);
  const { plane, widthMm, heightMm } = fitPlane(
    { ...AXES[n], centreMm: centroid(cornersMm) },
    cornersMm,
  );
  return {
    plane,
    heightMm: margin * Math.max(heightMm, (widthMm * element.clientHeight) / element.clientWidth),
  };
}

/** Keeps the CT's cameras across layouts, and fits them anew when the desk asks. */
function keepSights({ host, state }: Session, desk: Desk): void {
  let sights: readonly Sight[] = [];
  let isRefitDue = false;
  const views = (): VolumeView[] => CT_VIEWS.flatMap((id) => findView<VolumeView>(host, id) ?? []);

  function restore(): void {
    if (!state.get().viewsReady || views().length < 3) return;
    if (isRefitDue) sights = [];
    isRefitDue = false;
    views().forEach((view, n) => setSight(view, sights[n] ?? fittedSight(view, n, state.get())));
    refreshCrosshairs(host, TOOL_GROUPS.ct);
  }
  function refit(): void {
    isRefitDue = true;
    restore();
  }

  state.watch(['viewsReady'], ({ viewsReady }) => {
    if (viewsReady) restore();
    else if (views().length === 3) sights = views().map(sightOf);
  });
  state.watch(['ct', 'viewResets'], refit);
  desk.watch(['refits'], refit);
}

/** Side by side, each plane of the ultrasound shares its camera with the CT's below it. */
function linkCameras({ host, state }: Session): void {
  let isCopying = false;
  function copy(fromId: string, toId: string): void {
    const [from, to] = [findView(host, fromId), findView(host, toId)];
    if (isCopying || !from || !to || !state.get().viewsReady) return;
    isCopying = true;
    setSight(to, sightOf(from));
    isCopying = false;
  }
  CT_VIEWS.forEach((ctId, n) => {
    for (const [from, to] of [
      [ctId, BESIDE_VIEWS[n]],
      [BESIDE_VIEWS[n], ctId],
    ]) {
      onViewMade(host, from, ({ element }, signal) =>
        element.addEventListener(host.core.Enums.Events.CAMERA_MODIFIED, () => copy(from, to), {
          signal,
        }),
      );
    }
  });
}

/** Fused, the CT's crosshairs lead the fourth view. */
function trackCtCrosshairs({ host, state }: Session, desk: Desk): void {
  function publish(): void {
    const { layout, alignment, viewsReady, crosshairsMm } = state.get();
    const { ctCrosshairsMm } = desk.get();
    if (layout !== 'fused' || !alignment || !viewsReady || !ctCrosshairsMm) return;
    const centreMm = transformPoint(invert(alignment.usToCt), ctCrosshairsMm);
    if (crosshairsMm && distance(crosshairsMm, centreMm) < TREMBLE_MM) return;
    state.set({ crosshairsMm: centreMm });
  }
  onCrosshairs(host, TOOL_GROUPS.ct, (ctCrosshairsMm) => desk.set({ ctCrosshairsMm }));
  desk.watch(['ctCrosshairsMm'], publish);
  state.watch(['alignment', 'viewsReady'], publish);
}

export function steerCameras(session: Session, desk: Desk): void {
  keepSights(session, desk);
  linkCameras(session);
  trackCtCrosshairs(session, desk);
}
