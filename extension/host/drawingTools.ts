// The host's brush, eraser and live-wire, in the ultrasound's three planes.
import { IDENTITY, invert, transformPoint, type Affine } from '../../src/geometry/affine';
import type { Volume } from '../../src/geometry/grid';
import type { Vec3 } from '../../src/geometry/vector';
import { TOOL_GROUPS } from '../ids';
import type { Host } from './host';
import { withStandIns } from './standIns';
import { findView, type VolumeView } from './viewports';
import { paintWholeBall } from './wholeBall';

const DRAWING_TOOLS = {
  brush: 'SphereBrush',
  eraser: 'SphereEraser',
  trace: 'LivewireContour',
} as const;
export type DrawingTool = keyof typeof DRAWING_TOOLS;

type Group = ReturnType<Host['tools']['ToolGroupManager']['getToolGroup']>;
const groupOf = ({ tools }: Host): Group => tools.ToolGroupManager.getToolGroup(TOOL_GROUPS.planes);

/** Calls `run` while the view passes a picture of its own plane off as its volume. */
function withPlaneAsVolume(
  view: VolumeView,
  { grid, voxels }: Volume<Float32Array>,
  run: () => void,
): void {
  const [width, height] = grid.size;
  const through = (matrix: Affine) => (point: Vec3) => [...transformPoint(matrix, point)];
  const standIns = {
    getSliceViewInfo: () => ({
      width,
      height,
      sliceToIndexMatrix: IDENTITY,
      indexToSliceMatrix: IDENTITY,
    }),
    getImageData: () => ({
      imageData: {
        worldToIndex: through(invert(grid.indexToWorld)),
        indexToWorld: through(grid.indexToWorld),
      },
      voxelManager: { getSliceData: () => voxels },
    }),
  };
  withStandIns(view, standIns, run);
}

/** Of the plane's steepest edge. A step along an edge this steep costs half as much as one across even tissue. */
const FAIR_EDGE = 0.1;

/** The host's costs reward only sharp edges, and only the steepest, so on ultrasound its wire runs straight. */
function followSoftEdges({
  gradMagnitude: costs,
  laplace,
}: {
  gradMagnitude: Float32Array;
  laplace: Float32Array;
}): void {
  costs.set(costs.map((cost) => FAIR_EDGE / (FAIR_EDGE + 1 - cost)));
  laplace.fill(0);
}

/** `pictureOf` gives the plane that a view shows, in world coordinates, with its rows along the screen's. */
export function addDrawingTools(
  host: Host,
  pictureOf: (view: VolumeView) => Volume<Float32Array>,
): void {
  const group = groupOf(host);
  if (!group) return;
  group.addToolInstance(DRAWING_TOOLS.brush, 'Brush', { activeStrategy: 'FILL_INSIDE_SPHERE' });
  group.addToolInstance(DRAWING_TOOLS.eraser, 'Brush', { activeStrategy: 'ERASE_INSIDE_SPHERE' });
  for (const name of [DRAWING_TOOLS.brush, DRAWING_TOOLS.eraser]) {
    const brush = group.getToolInstance(name);
    paintWholeBall(host, brush);
    // Its keys fill in between slices of the voxels, which are not the planes on screen.
    brush.configuration.actions = {};
  }
  group.addTool(DRAWING_TOOLS.trace, { calculateStats: false, getTextLines: () => [] });
  // The live-wire refuses a plane that is oblique to the voxels, as ours nearly always are.
  const livewire = group.getToolInstance(DRAWING_TOOLS.trace);
  const setUp = livewire.setupBaseEditData.bind(livewire);
  livewire.setupBaseEditData = (point: Vec3, element: HTMLDivElement, ...more: unknown[]) => {
    const view = host.core.getEnabledElement(element)?.viewport as VolumeView;
    withPlaneAsVolume(view, pictureOf(view), () => setUp(point, element, ...more));
    for (const scissors of [livewire.scissors, livewire.scissorsNext])
      if (scissors) followSoftEdges(scissors);
  };
}

export function activeDrawingTool(host: Host): DrawingTool | undefined {
  const name = groupOf(host)?.getActivePrimaryMouseButtonTool();
  return (Object.keys(DRAWING_TOOLS) as DrawingTool[]).find((tool) => DRAWING_TOOLS[tool] === name);
}

/** With none, the left mouse button goes back to the crosshairs. */
export function chooseDrawingTool(host: Host, tool: DrawingTool | undefined): void {
  const [group, active] = [groupOf(host), activeDrawingTool(host)];
  if (!group || tool === active) return;
  const before = group.getActivePrimaryMouseButtonTool();
  if (before) group.setToolPassive(before);
  // Even when passive, the crosshairs would take a stroke that starts on one of their lines.
  if (tool) group.setToolEnabled('Crosshairs');
  const bindings = [{ mouseButton: host.tools.Enums.MouseBindings.Primary }];
  group.setToolActive(tool ? DRAWING_TOOLS[tool] : 'Crosshairs', { bindings });
  host.services.toolbarService.refreshToolbarState({
    viewportId: host.services.viewportGridService.getState().activeViewportId,
  });
}

export function setBrushRadius({ tools }: Host, radiusMm: number): void {
  tools.utilities.segmentation.setBrushSizeForToolGroup(TOOL_GROUPS.planes, radiusMm);
}

type Annotation = ReturnType<Host['tools']['annotation']['state']['getAllAnnotations']>[number];

export const annotationsOf = ({ tools }: Host, toolName: string): Annotation[] =>
  tools.annotation.state
    .getAllAnnotations()
    .filter(({ metadata }) => metadata?.toolName === toolName);

/** The closed live-wire contours, in world coordinates. */
export function tracedContours(host: Host): Vec3[][] {
  return annotationsOf(host, DRAWING_TOOLS.trace).flatMap(({ data: { contour } }) =>
    contour?.closed && contour.polyline && contour.polyline.length >= 3
      ? [contour.polyline.map(([x, y, z]): Vec3 => [x, y, z])]
      : [],
  );
}

export function removeTracedContours(host: Host): void {
  const livewire = groupOf(host)?.getToolInstance(DRAWING_TOOLS.trace);
  const views =
    groupOf(host)
      ?.getViewportIds()
      .flatMap((id) => findView(host, id) ?? []) ?? [];
  // Cancelling lets go of one view's events, and any of them may hold the open contour.
  for (const { element } of livewire?.editData ? views : [])
    Object.assign(livewire, { isDrawing: true }).cancel(element);
  for (const { annotationUID = '' } of annotationsOf(host, DRAWING_TOOLS.trace))
    host.tools.annotation.state.removeAnnotation(annotationUID);
  for (const view of views) view.render();
}
