import { invert, transformPoint } from '../../src/geometry/affine';
import { distance, type Vec3 } from '../../src/geometry/vector';
import { placeFrame } from '../../src/sweep/footprint';
import { framePlane, nearestFrame, type Plane } from '../../src/sweep/planes';
import type { Sweep } from '../../src/sweep/sweep';
import { findView, onCrosshairs, onViewMade, type StackView } from '../host/viewports';
import { TOOL_GROUPS, VIEWS } from '../ids';
import type { Session } from '../session/session';
import { frameAt } from './frameSlices';

/** Cameras are single precision, so a pan alone makes the crosshairs' centre tremble. */
export const TREMBLE_MM = 0.01;

export function trackCrosshairs({ host, state }: Session): void {
  let centreInWorld: Vec3 | undefined;
  function publish(): void {
    const { viewsReady, shown, referenceToWorld, crosshairsMm } = state.get();
    if (!viewsReady || !shown || !centreInWorld || !findView(host, VIEWS.across)) return;
    const centreMm = transformPoint(invert(referenceToWorld), centreInWorld);
    if (crosshairsMm && distance(crosshairsMm, centreMm) < TREMBLE_MM) return;
    state.set({ crosshairsMm: centreMm });
  }
  onCrosshairs(host, TOOL_GROUPS.planes, (centre) => {
    centreInWorld = centre;
    publish();
  });
  state.watch(['viewsReady', 'referenceToWorld'], publish);
}

/** Undefined for a frame that was skipped. */
function planeAt(sweeps: readonly Sweep[], position: number): Plane | undefined {
  const at = frameAt(sweeps, position);
  return at && framePlane(placeFrame(at.sweep, at.index, at.frame.imageToReference));
}

/** The recorded frames go to the one nearest the crosshairs, and tell the session their plane. */
export function linkFrames({ host, state }: Session): void {
  state.watch(['crosshairsMm', 'viewsReady'], ({ sweeps, crosshairsMm, viewsReady }) => {
    const view = findView<StackView>(host, VIEWS.frames);
    if (!view || !viewsReady || !crosshairsMm) return;
    const imageIndex = nearestFrame(sweeps, crosshairsMm).position;
    void host.core.utilities.jumpToSlice(view.element, { imageIndex });
  });

  onViewMade<StackView>(host, VIEWS.frames, (view, signal) => {
    const publish = (): void => {
      state.set({ currentPlane: planeAt(state.get().sweeps, view.getCurrentImageIdIndex()) });
    };
    view.element.addEventListener(host.core.Enums.Events.STACK_NEW_IMAGE, publish, { signal });
    signal.addEventListener('abort', () => state.set({ currentPlane: undefined }));
  });
}
