import type { Types } from '@cornerstonejs/tools';
import { TOOL_GROUPS } from '../ids';
import type { Host } from './host';

export const PLANE_TOOL = 'FreehandPlane';

type Point = readonly number[];

interface PlaneGestures {
  /** In CSS pixels within the viewport. */
  onDrag(start: Point, from: Point, to: Point): void;
  onWheel(notches: number): void;
}

/** Adds the tool that moves the free plane. */
export function addPlaneTool({ tools, closed }: Host, { onDrag, onWheel }: PlaneGestures): void {
  // Made here because the class that it extends is the host's.
  class PlaneTool extends tools.BaseTool {
    static override toolName = PLANE_TOOL;

    constructor(props = {}) {
      super(props, { supportedInteractionTypes: ['Mouse', 'Touch'] });
    }

    mouseDragCallback({ detail }: Types.EventTypes.MouseDragEventType): void {
      onDrag(detail.startPoints.canvas, detail.lastPoints.canvas, detail.currentPoints.canvas);
    }

    touchDragCallback = this.mouseDragCallback;

    mouseWheelCallback({ detail }: Types.EventTypes.MouseWheelEventType): void {
      onWheel(detail.wheel.direction);
    }
  }

  tools.addTool(PlaneTool);
  closed.addEventListener('abort', () => tools.removeTool(PlaneTool));
  const { Primary, Wheel } = tools.Enums.MouseBindings;
  const group = tools.ToolGroupManager.getToolGroup(TOOL_GROUPS.reslice);
  group?.addTool(PLANE_TOOL);
  group?.setToolActive(PLANE_TOOL, {
    bindings: [{ mouseButton: Primary }, { mouseButton: Wheel }],
  });
}
