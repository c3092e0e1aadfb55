import { invert, transformPoint } from '../../src/geometry/affine';
import { distance, type Vec3 } from '../../src/geometry/vector';
import { placeFrame } from '../../src/sweep/footprint';
import { framePlane, nearestFrame, type Plane } from '../../src/sweep/planes';
import type { Sweep } from '../../src/sweep/sweep';
import { findView, onCrosshairs, onViewMade, type StackView } from '../host/viewports';
import { VIEWS } from '../ids';
import type { Session } from '../session/session';

/** Cameras are single precision, so a pan alone makes the crosshairs' centre tremble. */
const TREMBLE_MM = 0.01;

export function trackCrosshairs({ host, state }: Session): void {
  let centreInWorld: Vec3 | undefined;
  function publish(): void {
    const { viewsReady, shown, referenceToWorld, crosshairsMm } = state.get();
    if (!viewsReady || !shown || !centreInWorld) return;
    const centreMm = transformPoint(invert(referenceToWorld), centreInWorld);
    if (crosshairsMm && distance(crosshairsMm, centreMm) < TREMBLE_MM) return;
    state.set({ crosshairsMm: centreMm });
  }
  onCrosshairs(host, (centre) => {
    centreInWorld = centre;
    publish();
  });
  state.watch(['viewsReady', 'referenceToWorld'], publish);
}

/** Undefined for a frame that was skipped. */
function planeAt([sweep, ...later]: readonly Sweep[], position: number): Plane | undefined {
  if (!sweep) return undefined;
  if (position >= sweep.frames.length) return planeAt(later, position - sweep.frames.length);
  const pose = sweep.frames[position].imageToReference;
  return pose && framePlane(placeFrame(sweep, position, pose));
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
