// The left mouse button, while one of our tools has it.
import { column, invert, rotation, transformPoint } from '../../src/geometry/affine';
import { transformVector, translation, type Affine } from '../../src/geometry/affine';
import { distance, lerp, type Vec3 } from '../../src/geometry/vector';
import type { Viewport } from '../host/viewport';
import { FIXED_VIEWS, PLANE_VIEWS, VIEWS } from '../ids';
import { clickLandmark, clickToPlace, startMoving } from '../state/actions/align';
import {
  correctBorder,
  outlineByClick,
  outlineByStroke,
  paintOutline,
} from '../state/actions/outline';
import type { State } from '../state/state';
import { pointerIn, type ViewportContext } from './context';
import { holdsFixed, screenToFixed, screenToUltrasound } from './coordinates';
import { mmPerPixel } from './drawOutlines';
import { drawLine, type Context2D, type Point } from './canvas';

export const TOOL_COLOUR = '#5ae0ff';
/** Of the viewport's smaller side. Inside the ring a drag shifts the ultrasound; outside it turns it. */
const RING_RADIUS = 0.42;
/** A hand that clicks may move this far. */
const CLICK_PIXELS = 8;

/** From the screen to the image that the tool works on. Undefined where it cannot work. */
function targetOf(viewport: Viewport, state: State): Affine | undefined {
  const { tool } = state.display;
  if (!tool || tool.name === 'trace' || viewport.id === VIEWS.rendering) return undefined;
  if (tool.name === 'move') return screenToFixed(viewport, state);
  if (tool.name !== 'place' && tool.name !== 'landmark') return screenToUltrasound(viewport, state);
  if (tool.name === 'landmark' && !tool.usMm)
    return PLANE_VIEWS.includes(viewport.id) ? screenToUltrasound(viewport, state) : undefined;
  return FIXED_VIEWS.includes(viewport.id) ? screenToFixed(viewport, state) : undefined;
}

export const takesPointer = (viewport: Viewport, state: State): boolean =>
  targetOf(viewport, state) !== undefined;

/** Takes what was under `from` to `to`: by a shift inside the ring, by a turn outside it. */
function dragMotion({ element }: Viewport, toFixed: Affine, from: Point, to: Point): Affine {
  const [x, y] = [element.clientWidth / 2, element.clientHeight / 2];
  if (Math.hypot(from[0] - x, from[1] - y) <= 2 * RING_RADIUS * Math.min(x, y))
    return translation(transformVector(toFixed, [to[0] - from[0], to[1] - from[1], 0]));
  const radians = Math.atan2(to[1] - y, to[0] - x) - Math.atan2(from[1] - y, from[0] - x);
  return rotation(
    column(toFixed, 2),
    (radians * 180) / Math.PI,
    transformPoint(toFixed, [x, y, 0]),
  );
}

/** Points along the path, no farther apart than `stepMm`. */
function densify(pathMm: readonly Vec3[], stepMm: number): Vec3[] {
  const points = [pathMm[0]];
  for (const next of pathMm) {
    const last = points[points.length - 1];
    const steps = Math.floor(distance(last, next) / stepMm);
    for (let n = 1; n <= steps; n++) points.push(lerp(last, next, n / steps));
  }
  return points;
}

/** Gives the function that draws the gesture in progress. */
export function handlePointer(
  context: ViewportContext,
  viewport: Viewport,
  canvas: HTMLCanvasElement,
  repaint: () => void,
): (ctx: Context2D, state: State) => void {
  const { store } = context;
  let [path, hover] = [[] as Point[], undefined as Point | undefined];

  function press(event: PointerEvent, toImage: Affine): void {
    const { tool, brushMm } = store.getState().display;
    const inImage = ([x, y]: Point): Vec3 => transformPoint(toImage, [x, y, 0]);
    const from = pointerIn(viewport, event);
    const click = {
      click: outlineByClick,
      place: clickToPlace,
      landmark: clickLandmark,
    };
    if (!tool) return;
    if (tool.name in click) return click[tool.name as keyof typeof click](context, inImage(from));
    const move = tool.name === 'move' ? startMoving(context) : undefined;
    path = [from];
    canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove = (moved) => {
      path.push(pointerIn(viewport, moved));
      const motion = move && dragMotion(viewport, toImage, from, path[path.length - 1]);
      // Where the ultrasound cannot be seen to move, the fixed image follows the pointer.
      if (motion) move(holdsFixed(viewport) ? motion : invert(motion));
    };
    canvas.onlostpointercapture = () => {
      const [x, y] = path[path.length - 1];
      const isDrag = Math.hypot(x - from[0], y - from[1]) > CLICK_PIXELS;
      const pathMm = path.splice(0).map(inImage);
      const ends = [pathMm[0], pathMm[pathMm.length - 1]] as const;
      canvas.onpointermove = null;
      repaint();
      if (store.getState().display.tool !== tool || tool.name === 'move') return;
      if (tool.name === 'stroke') outlineByStroke(context, ends);
      else if (tool.name === 'border') correctBorder(context, isDrag ? ends : ends[0]);
      else paintOutline(context, densify(pathMm, brushMm / 4), tool.name === 'brush' ? 1 : 0);
    };
  }

  canvas.addEventListener('pointerdown', (event) => {
    // Otherwise the host would use this press only to activate the viewport.
    event.stopPropagation();
    viewport.activate();
    const toImage = event.button === 0 && targetOf(viewport, store.getState());
    if (!toImage) return;
    // This keeps the press from the host's tools. The wheel and the other buttons stay theirs.
    event.preventDefault();
    press(event, toImage);
  });
  for (const type of ['pointermove', 'pointerleave'] as const) {
    canvas.addEventListener(type, (event) => {
      hover = type === 'pointermove' ? pointerIn(viewport, event) : undefined;
      if (/^(stroke|border|brush|eraser)$/.test(store.getState().display.tool?.name ?? ''))
        repaint();
    });
  }

  return (ctx, state) => {
    const [{ tool, brushMm }, toImage] = [state.display, targetOf(viewport, state)];
    if (!tool || !toImage) return;
    const circle = ([x, y]: Point, radius: number): void => {
      ctx.beginPath();
      ctx.arc(x, y, radius, 0, 2 * Math.PI);
      Object.assign(ctx, { strokeStyle: TOOL_COLOUR, lineWidth: 1 }).stroke();
    };
    if ((tool.name === 'stroke' || tool.name === 'border') && path.length > 1)
      drawLine(ctx, [path[0], path[path.length - 1]], TOOL_COLOUR, 2);
    if (tool.name === 'brush' || tool.name === 'eraser') {
      const diameter = brushMm / mmPerPixel(toImage);
      drawLine(ctx, path, `${TOOL_COLOUR}50`, diameter);
      if (hover) circle(hover, diameter / 2);
    }
    if (tool.name === 'move') {
      const { clientWidth, clientHeight } = viewport.element;
      ctx.setLineDash([5, 5]);
      circle(
        [clientWidth / 2, clientHeight / 2],
        RING_RADIUS * Math.min(clientWidth, clientHeight),
      );
    }
  };
}
