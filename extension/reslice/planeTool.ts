import type { Types } from '@cornerstonejs/tools';
import { rotation } from '../../src/geometry/affine';
import { add, scale, type Vec3 } from '../../src/geometry/vector';
import { normalOf, slideThrough, transformPlane, type Plane } from '../../src/sweep/planes';
import type { Host } from '../host/host';
import { addToolButtons } from '../host/toolbar';
import { findView, onViewMade, setSight, sightOf } from '../host/viewports';
import { TOOL_GROUPS, VIEWS } from '../ids';

const TOOL = 'FreehandPlane';
const TILT_DEG_PER_PIXEL = 0.25;
/** Of the view's height, as drawn by reslice.css. */
const RING_RADIUS = 0.4;
/** Of the view's height, for one notch of the wheel, so that zooming in gives finer steps. */
const SLIDE_STEP = 1 / 200;

type Point = readonly number[];

/** As if the drag rolled a ball with the plane through it. */
function tilt(plane: Plane, [x, y]: Point, pivotMm: Vec3): Plane {
  const axis = add(scale(plane.right, y), scale(plane.down, -x));
  return transformPlane(rotation(axis, TILT_DEG_PER_PIXEL * Math.hypot(x, y), pivotMm), plane);
}

/** So that the picture follows the mouse around the view's centre. */
function turn(plane: Plane, from: Point, to: Point): Plane {
  const angleDeg = ((Math.atan2(from[1], from[0]) - Math.atan2(to[1], to[0])) * 180) / Math.PI;
  return transformPlane(rotation(normalOf(plane), angleDeg, plane.centreMm), plane);
}

interface PlaneToolOptions {
  /** In world coordinates. The plane tilts about its nearest point to this. */
  pivotMm(): Vec3;
  onMoved(): void;
}

/** Adds the tool that tilts and turns the direct reslice by a drag, and slides it by the wheel. */
export function addPlaneTool(host: Host, { pivotMm, onMoved }: PlaneToolOptions): void {
  const { tools, services, closed } = host;

  function move(change: (plane: Plane, heightMm: number) => Plane): void {
    const view = findView(host, VIEWS.reslice);
    if (!view) return;
    const { plane, heightMm } = sightOf(view);
    onMoved();
    setSight(view, { plane: change(plane, heightMm), heightMm });
  }

  // Made here because the class that it extends is the host's.
  class PlaneTool extends tools.BaseTool {
    static override toolName = TOOL;

    constructor(props = {}) {
      super(props, { supportedInteractionTypes: ['Mouse', 'Touch'] });
    }

    mouseDragCallback({ detail }: Types.EventTypes.MouseDragEventType): void {
      const { element, startPoints, lastPoints, currentPoints, deltaPoints } = detail;
      const { clientWidth, clientHeight } = element;
      const [start, last, current] = [startPoints, lastPoints, currentPoints].map(({ canvas }) => [
        canvas[0] - clientWidth / 2,
        canvas[1] - clientHeight / 2,
      ]);
      move((plane) => {
        if (Math.hypot(...start) > RING_RADIUS * clientHeight) return turn(plane, last, current);
        const pivot = slideThrough({ ...plane, centreMm: pivotMm() }, plane.centreMm).centreMm;
        return tilt(plane, deltaPoints.canvas, pivot);
      });
    }

    touchDragCallback = this.mouseDragCallback;

    mouseWheelCallback({ detail }: Types.EventTypes.MouseWheelEventType): void {
      move((plane, heightMm) => {
        const step = scale(normalOf(plane), detail.wheel.direction * SLIDE_STEP * heightMm);
        return { ...plane, centreMm: add(plane.centreMm, step) };
      });
    }
  }

  tools.addTool(PlaneTool);
  closed.addEventListener('abort', () => tools.removeTool(PlaneTool));
  const { Primary, Wheel } = tools.Enums.MouseBindings;
  const group = tools.ToolGroupManager.getToolGroup(TOOL_GROUPS.reslice);
  group?.addTool(TOOL);
  group?.setToolActive(TOOL, { bindings: [{ mouseButton: Primary }, { mouseButton: Wheel }] });
  onViewMade(host, VIEWS.reslice, ({ element }, signal) => {
    const showRing = (): boolean =>
      element.classList.toggle(
        'fus-moves-plane',
        group?.getActivePrimaryMouseButtonTool() === TOOL,
      );
    element.addEventListener('pointerenter', showRing, { signal });
  });
  addToolButtons(services, [
    {
      tool: TOOL,
      label: 'Move plane',
      tooltip: 'Tilt, turn and slide the direct reslice',
      icon: 'tool-3d-rotate',
    },
  ]);
}
