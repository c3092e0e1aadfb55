// The host's live-wire, in the ultrasound's three planes.
import type { Volume } from '../../src/geometry/grid';
import type { Vec3 } from '../../src/geometry/vector';
import { TOOL_GROUPS } from '../ids';
import { annotationsOf } from './annotations';
import type { Host } from './host';
import { cancelLivewire, patchLivewire } from './patches';

export const LIVEWIRE = 'LivewireContour';

type Group = ReturnType<Host['tools']['ToolGroupManager']['getToolGroup']>;
const groupOf = ({ tools }: Host): Group => tools.ToolGroupManager.getToolGroup(TOOL_GROUPS.planes);

/**
 * `sliceImageOf` gives the plane that a viewport shows, in world coordinates, with its rows along the
 * screen's. False if this host cannot trace.
 */
export function addLivewire(
  host: Host,
  sliceImageOf: (viewportId: string) => Volume<Float32Array>,
): boolean {
  const group = groupOf(host);
  group?.addTool(LIVEWIRE, { calculateStats: false, getTextLines: () => [] });
  return patchLivewire(host, group?.getToolInstance(LIVEWIRE), sliceImageOf);
}

/** The closed contours, in world coordinates. */
export function tracedContours(host: Host): Vec3[][] {
  return annotationsOf(host, [LIVEWIRE]).flatMap(({ data: { contour } }) =>
    contour?.closed && contour.polyline && contour.polyline.length >= 3
      ? [contour.polyline.map(([x, y, z]): Vec3 => [x, y, z])]
      : [],
  );
}

export function removeTracedContours(host: Host): void {
  const { core, tools } = host;
  const group = groupOf(host);
  if (!group) return;
  const viewports = group
    .getViewportIds()
    .flatMap((id) => core.getEnabledElementByViewportId(id)?.viewport ?? []);
  cancelLivewire(
    group.getToolInstance(LIVEWIRE),
    viewports.map(({ element }) => element),
  );
  for (const { annotationUID = '' } of annotationsOf(host, [LIVEWIRE]))
    tools.annotation.state.removeAnnotation(annotationUID);
  for (const viewport of viewports) viewport.render();
}
