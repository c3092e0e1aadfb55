import type { Types } from '@cornerstonejs/core';
import { add, cross, scale, type Vec3 } from '../../src/geometry/vector';
import { normalOf, type Plane } from '../../src/sweep/planes';
import { onCornerstoneEvent, type Host } from './host';

export type VolumeView = Types.IVolumeViewport;
export type StackView = Types.IStackViewport;

/** What a view shows, in world coordinates. */
export interface Sight {
  readonly plane: Plane;
  readonly heightMm: number;
}

/** Undefined while the view is not on screen. */
export function findView<View extends VolumeView | StackView = VolumeView>(
  { core }: Host,
  viewId: string,
): View | undefined {
  return core.getEnabledElementByViewportId(viewId)?.viewport as View | undefined;
}

export function sightOf(view: VolumeView): Sight {
  const { focalPoint, viewUp, viewPlaneNormal, parallelScale } =
    view.getCamera() as Required<Types.ICamera>;
  const right = cross(viewUp, viewPlaneNormal);
  return {
    plane: { centreMm: focalPoint, right, down: cross(right, viewPlaneNormal) },
    heightMm: 2 * parallelScale,
  };
}

/** In a parallel projection any distance does, so long as the camera is outside the body. */
const CAMERA_DISTANCE_MM = 1000;

export function setSight(view: VolumeView, { plane, heightMm }: Sight): void {
  const toViewer = scale(normalOf(plane), -1);
  view.setCamera({
    focalPoint: [...plane.centreMm],
    position: [...add(plane.centreMm, scale(toViewer, CAMERA_DISTANCE_MM))],
    viewPlaneNormal: [...toViewer],
    viewUp: [...scale(plane.down, -1)],
    parallelScale: heightMm / 2,
  });
  view.render();
}

/**
 * Cornerstone forgets to turn a view's slab when its camera turns about its own up axis and focal
 * point, as under fresh crosshairs. It would go on showing the old plane, foreshortened.
 */
export function turnSlabWithCamera({ core }: Host, view: VolumeView, gone: AbortSignal): void {
  function onCamera({ detail }: CustomEvent<Types.EventTypes.CameraModifiedEventDetail>): void {
    const { camera, previousCamera } = detail;
    if (`${camera.viewPlaneNormal}` === `${previousCamera?.viewPlaneNormal}`) return;
    void view['updateClippingPlanesForActors'](view.getCamera());
  }
  const { CAMERA_MODIFIED } = core.Enums.Events;
  view.element.addEventListener(CAMERA_MODIFIED, onCamera as EventListener, { signal: gone });
}

interface Crosshairs {
  readonly toolCenter: Vec3;
  computeToolCenter(): void;
}

/** Undefined while the tool group's three planes are not on screen. */
function crosshairs({ tools }: Host, groupId: string): Crosshairs | undefined {
  const group = tools.ToolGroupManager.getToolGroup(groupId);
  return group?.getViewportIds().length === 3 ? group.getToolInstance('Crosshairs') : undefined;
}

/** Puts the crosshairs where the three planes meet. */
export function refreshCrosshairs(host: Host, groupId: string): void {
  crosshairs(host, groupId)?.computeToolCenter();
}

/** The listener gets the crosshairs' centre in world coordinates, at times unchanged. */
export function onCrosshairs(
  host: Host,
  groupId: string,
  listener: (centreMm: Vec3) => void,
): void {
  onCornerstoneEvent(host, host.tools.Enums.Events.CROSSHAIR_TOOL_CENTER_CHANGED, () => {
    const centre = crosshairs(host, groupId)?.toolCenter;
    if (centre) listener([centre[0], centre[1], centre[2]]);
  });
}

/**
 * Calls `attach` whenever the host makes this view, as it does anew after a change of layout or
 * images. `gone` aborts when that one goes.
 */
export function onViewMade<View extends VolumeView | StackView = VolumeView>(
  host: Host,
  viewId: string,
  attach: (view: View, gone: AbortSignal) => void,
): void {
  const { Events } = host.core.Enums;
  let life: AbortController | undefined;
  type Detail = { viewportId: string };
  onCornerstoneEvent(host, Events.ELEMENT_ENABLED, ({ viewportId }: Detail) => {
    const view = viewportId === viewId && findView<View>(host, viewId);
    if (!view) return;
    life?.abort();
    life = new AbortController();
    attach(view, life.signal);
  });
  onCornerstoneEvent(host, Events.ELEMENT_DISABLED, ({ viewportId }: Detail) => {
    if (viewportId === viewId) life?.abort();
  });
  host.closed.addEventListener('abort', () => life?.abort());
}
