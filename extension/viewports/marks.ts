// The layer of lines over each viewport: outlines, landmarks, the probe's marks, and a tool at work.
import { memoizeLast } from '../../src/common/memo';
import { invert, transformPoint, type Affine } from '../../src/geometry/affine';
import type { Vec3 } from '../../src/geometry/vector';
import { nearestFrame } from '../../src/sweep/planes';
import { landmarksOf, usToFixedOf } from '../../src/visit/align';
import { isocentreOf } from '../../src/visit/fraction';
import { ULTRASOUND, ultrasoundOutlines } from '../../src/visit/visit';
import type { Viewport } from '../host/viewport';
import { BESIDE_VIEWS, FIXED_VIEWS, PLANE_VIEWS, VIEWS } from '../ids';
import { layoutOf, selectedOutline, shownOf } from '../state/derived';
import { usedColours } from '../state/format';
import type { State } from '../state/state';
import { drawLine, drawText, clearCanvas, type Context2D } from './canvas';
import { addPaintedLayer, type ViewportContext } from './context';
import { holdsFixed, screenToFixed, screenToImage, screenToUltrasound } from './coordinates';
import { drawSection } from './drawOutlines';
import { drawSurfaces } from './drawSurfaces';
import {
  drawFrameLine,
  drawPlaneLine,
  drawProbePath,
  drawProbeSide,
  drawScale,
  placedFrameAt,
} from './drawProbe';
import { frameAt } from './frameSlices';
import { handlePointer, takesPointer, TOOL_COLOUR } from './pointer';

/** A landmark farther than this from the plane is drawn faintly. */
const NEAR_MM = 2;

const FOURTH_VIEWS: readonly string[] = [VIEWS.frames, VIEWS.reslice, VIEWS.rendering];

const frameNear = memoizeLast(nearestFrame);

function drawCross(ctx: Context2D, [x, y, heightMm]: Vec3, label: string): void {
  ctx.globalAlpha = Math.abs(heightMm) < NEAR_MM ? 1 : 0.3;
  for (const [dx, dy] of [
    [1, 0],
    [-1, 0],
    [0, 1],
    [0, -1],
  ]) {
    const arm = [3, 9].map((offset) => [x + offset * dx, y + offset * dy]);
    drawLine(ctx, arm, '#000', 3.5);
    drawLine(ctx, arm, TOOL_COLOUR);
  }
  drawText(ctx, label, [x + 6, y - 6], TOOL_COLOUR);
  ctx.globalAlpha = 1;
}

/** In the coordinates of the image that the viewport holds, with their labels. */
function crossesOf(viewport: Viewport, state: State): [Vec3 | undefined, string][] {
  const [landmarks, { display }] = [landmarksOf(state), state];
  const { tool } = display;
  if (BESIDE_VIEWS.includes(viewport.id)) return [[display.fixedCrosshairsMm, '']];
  if (layoutOf(state) !== 'apart') return [];
  const isFixed = holdsFixed(viewport);
  const pending: [Vec3 | undefined, string] = isFixed
    ? [tool?.name === 'place' ? tool.touchMm : undefined, 'Start']
    : [tool?.name === 'landmark' ? tool.usMm : undefined, `${landmarks.length + 1}`];
  return [
    ...landmarks.map((pair, n): [Vec3, string] => [isFixed ? pair.fixedMm : pair.usMm, `${n + 1}`]),
    pending,
  ];
}

function drawProbe(ctx: Context2D, viewport: Viewport, state: State): void {
  const [{ ultrasound, display }, toUs] = [state, screenToUltrasound(viewport, state)];
  if (!ultrasound || !toUs || FIXED_VIEWS.includes(viewport.id)) return;
  const { sweeps, inputs } = ultrasound;
  if (viewport.id === VIEWS.rendering)
    return drawProbePath(ctx, toUs, sweeps, usedColours(inputs.sweepList));
  const position =
    viewport.id === VIEWS.frames
      ? viewport.frameIndex()
      : sweeps[0] && display.crosshairsMm && frameNear(sweeps, display.crosshairsMm).position;
  const [frame, sweep] = [placedFrameAt(sweeps, position), frameAt(sweeps, position ?? 0)?.sweep];
  drawScale(ctx, [viewport.element.clientWidth, viewport.element.clientHeight], toUs, frame, sweep);
  if (frame && sweep) drawProbeSide(ctx, toUs, frame, sweep);
}

/** The host's crosshairs tie the three planes together. This ties the fourth view to them. */
function drawOtherViews(ctx: Context2D, { id }: Viewport, toUs: Affine, { display }: State): void {
  const { crosshairsMm, reslicePlane } = display;
  if (!FOURTH_VIEWS.includes(id)) return reslicePlane && drawPlaneLine(ctx, toUs, reslicePlane);
  if (!crosshairsMm) return;
  const [x, y, heightMm] = transformPoint(invert(toUs), crosshairsMm);
  drawCross(ctx, [x, y, id === VIEWS.rendering ? 0 : heightMm], '');
}

function drawMarks(ctx: Context2D, viewport: Viewport, state: State): void {
  const [selected, toUs] = [selectedOutline(state), screenToUltrasound(viewport, state)];
  if (toUs && viewport.id === VIEWS.rendering) drawSurfaces(ctx, ultrasoundOutlines(state), toUs);
  // Side by side, each visit shows its own outlines only, but a plan's belong on both.
  const isComparing =
    state.fixed?.modality === 'US' && layoutOf(state) === 'beside' && !isocentreOf(state);
  for (const outline of shownOf(state, state.outlines)) {
    if (isComparing && FIXED_VIEWS.includes(viewport.id) === (outline.image === ULTRASOUND))
      continue;
    const toImage = screenToImage(outline.image, viewport, state);
    if (toImage && viewport.id !== VIEWS.rendering)
      drawSection(ctx, outline, toImage, outline === selected);
  }
  drawProbe(ctx, viewport, state);
  if (toUs) drawOtherViews(ctx, viewport, toUs, state);
  const frame = placedFrameAt(state.ultrasound?.sweeps ?? [], state.display.frameIndex);
  if (toUs && frame && viewport.id !== VIEWS.frames) drawFrameLine(ctx, toUs, frame);
  const [toFixed, isocentreMm] = [
    screenToFixed(viewport, state),
    state.fixed && isocentreOf(state),
  ];
  if (toFixed && isocentreMm) drawCross(ctx, transformPoint(invert(toFixed), isocentreMm), 'ISO');
  const toImage = holdsFixed(viewport) ? toFixed : toUs;
  for (const [pointMm, label] of crossesOf(viewport, state))
    if (toImage && pointMm) drawCross(ctx, transformPoint(invert(toImage), pointMm), label);
}

function addMarks(context: ViewportContext, viewport: Viewport): void {
  const select = (state: State): unknown[] => {
    const { tool, selectedOutlineId, frameIndex, crosshairsMm, fixedCrosshairsMm } = state.display;
    const marks = [tool, selectedOutlineId, frameIndex, crosshairsMm, fixedCrosshairsMm];
    return [
      state.outlines,
      state.landmarks,
      state.treatments,
      usToFixedOf(state),
      state.display.reslicePlane,
      ...marks,
    ];
  };
  function paint(canvas: HTMLCanvasElement, state: State): void {
    canvas.hidden = false;
    canvas.dataset.tool = takesPointer(viewport, state) ? state.display.tool?.name : '';
    const ctx = clearCanvas(canvas, viewport);
    drawMarks(ctx, viewport, state);
    drawGesture(ctx, state);
  }
  const { canvas, repaint } = addPaintedLayer(
    context,
    viewport,
    'fus-layer fus-marks',
    select,
    paint,
  );
  const drawGesture = handlePointer(context, viewport, canvas, repaint);
}

export function showMarks(context: ViewportContext): void {
  const ids = [...PLANE_VIEWS, ...FIXED_VIEWS, ...BESIDE_VIEWS, ...FOURTH_VIEWS];
  context.viewports.onCreated(ids, (viewport) => addMarks(context, viewport));
}
