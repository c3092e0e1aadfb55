import { compose, invert, transformPoint, type Affine } from '../../../src/geometry/affine';
import type { Vec3 } from '../../../src/geometry/vector';
import { onViewMade } from '../../host/viewports';
import { BESIDE_VIEWS, CT_VIEWS, PLANE_VIEWS, VIEWS } from '../../ids';
import { describeAlignment } from '../../session/alignment';
import type { Session } from '../../session/session';
import { toneOf, type Desk, type Side } from '../desk';
import { addLayer, pointerIn } from '../../views/layer';
import { ridesOnUltrasound, screenToWorld, type View } from '../../views/scenes';

const MARK_COLOUR = '#5ae0ff';
/** A mark farther than this from the plane is drawn faintly. */
const NEAR_MM = 2;
/** Of the view's smaller side. Inside the ring a drag shifts; outside it turns. */
export const RING_RADIUS = 0.42;

function drawMark(pen: CanvasRenderingContext2D, [x, y, heightMm]: Vec3, label: string): void {
  pen.globalAlpha = Math.abs(heightMm) < NEAR_MM ? 1 : 0.3;
  const cross = new Path2D(`M${x - 9} ${y}h6m6 0h6M${x} ${y - 9}v6m0 6v6`);
  Object.assign(pen, { strokeStyle: '#000', lineWidth: 3.5, font: 'bold 13px sans-serif' });
  pen.stroke(cross);
  pen.strokeText(label, x + 6, y - 6);
  Object.assign(pen, { strokeStyle: MARK_COLOUR, fillStyle: MARK_COLOUR, lineWidth: 1.5 });
  pen.stroke(cross);
  pen.fillText(label, x + 6, y - 6);
}

function drawRing(pen: CanvasRenderingContext2D, width: number, height: number): void {
  Object.assign(pen, { strokeStyle: MARK_COLOUR, globalAlpha: 0.7, lineWidth: 1 });
  pen.setLineDash([5, 5]);
  pen.arc(width / 2, height / 2, RING_RADIUS * Math.min(width, height), 0, 2 * Math.PI);
  pen.stroke();
}

/** Points in the side's own coordinates, with their labels. */
function marksOf(desk: Desk, side: Side | undefined, isApart: boolean): [Vec3, string][] {
  const { pairs, pending, ctCrosshairsMm } = desk.get();
  if (!side) return ctCrosshairsMm ? [[ctCrosshairsMm, '']] : [];
  const landmarks = (isApart ? pairs : []).map((pair, n): [Vec3, string] => [
    pair[`${side}Mm`],
    `${n + 1}`,
  ]);
  return pending?.side === side ? [...landmarks, [pending.pointMm, pending.label]] : landmarks;
}

function addMarks(
  { host, state }: Session,
  desk: Desk,
  view: View,
  side: Side | undefined,
  gone: AbortSignal,
): void {
  const screenToSide = (): Affine => {
    const toWorld = screenToWorld(view);
    return side === 'us' ? compose(invert(state.get().referenceToWorld), toWorld) : toWorld;
  };
  function isTaken(): boolean {
    const { mouse } = desk.get();
    return Boolean(mouse && (mouse.drag ? side !== 'us' : mouse.side === side));
  }

  function paint(canvas: HTMLCanvasElement): void {
    const { layout, viewsReady } = state.get();
    canvas.hidden = layout === 'ultrasound' || !viewsReady;
    const pen = canvas.getContext('2d');
    if (canvas.hidden || !pen) return;
    const { clientWidth, clientHeight } = view.element;
    canvas.width = clientWidth * devicePixelRatio;
    canvas.height = clientHeight * devicePixelRatio;
    canvas.style.cursor = isTaken() ? (desk.get().mouse?.drag ? 'move' : 'crosshair') : '';
    pen.scale(devicePixelRatio, devicePixelRatio);
    const sideToScreen = invert(screenToSide());
    const marks = ridesOnUltrasound(view) ? [] : marksOf(desk, side, layout === 'apart');
    for (const [pointMm, label] of marks) {
      drawMark(pen, transformPoint(sideToScreen, pointMm), label);
    }
    if (isTaken() && desk.get().mouse?.drag) drawRing(pen, clientWidth, clientHeight);
  }

  const { canvas, repaint } = addLayer(host, view, 'fus-marks', paint, gone);
  canvas.addEventListener('pointerdown', (event) => {
    if (!isTaken() || event.button !== 0) return;
    // This keeps the press from the host's tools. The wheel and the other buttons stay theirs.
    event.preventDefault();
    const from = pointerIn(view, event);
    const { click, drag } = desk.get().mouse ?? {};
    click?.(transformPoint(screenToSide(), [...from, 0]));
    const move = drag?.(view, from);
    if (!move) return;
    canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove = (moved) => move(pointerIn(view, moved));
    canvas.onlostpointercapture = () => (canvas.onpointermove = null);
  });
  const stops = [desk.subscribe(repaint), state.watch(['layout', 'viewsReady'], repaint)];
  gone.addEventListener('abort', () => stops.forEach((stop) => stop()));
}

function addBadge({ state }: Session, { element }: View, gone: AbortSignal): void {
  const badge = element.appendChild(
    Object.assign(document.createElement('div'), { className: 'fus-badge' }),
  );
  function update(): void {
    const { ct, alignment } = state.get();
    Object.assign(badge, { hidden: !ct, textContent: describeAlignment(alignment) });
    badge.dataset.tone = toneOf(alignment);
  }
  update();
  gone.addEventListener('abort', state.watch(['ct', 'alignment'], update));
  gone.addEventListener('abort', () => badge.remove());
}

/** Writes the state of the alignment on each view, draws the landmarks, and lends the mouse. */
export function showMarks(session: Session, desk: Desk): void {
  const sides = [
    [PLANE_VIEWS, 'us'],
    [CT_VIEWS, 'ct'],
    [[...BESIDE_VIEWS, VIEWS.frames, VIEWS.reslice], undefined],
  ] as const;
  for (const [ids, side] of sides) {
    for (const id of ids) {
      onViewMade<View>(session.host, id, (view, gone) => {
        addMarks(session, desk, view, side, gone);
        addBadge(session, view, gone);
      });
    }
  }
}
