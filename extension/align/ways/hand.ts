import {
  column,
  compose,
  invert,
  rotation,
  transformPoint,
  transformVector,
  translation,
  type Affine,
} from '../../../src/geometry/affine';
import { rigidMotion } from '../../../src/geometry/rigid';
import { add, scale, type Vec3 } from '../../../src/geometry/vector';
import { middleMm, normalOf, type Plane } from '../../../src/sweep/planes';
import { findView, sightOf } from '../../host/viewports';
import { BESIDE_VIEWS, CT_VIEWS } from '../../ids';
import type { Alignment } from '../../session/alignment';
import type { Mouse, Point } from '../desk';
import { RING_RADIUS } from '../fusion/marks';
import { ridesOnUltrasound, sceneOf, type View } from '../../views/scenes';
import type { Workbench } from '../workbench';

const PROMPT =
  'Drag inside the ring to shift the ultrasound, outside it to turn. Arrow keys shift it by 0.5 mm; with Shift, left and right turn it by 0.5°.';
const STEP_MM = 0.5;
const STEP_DEG = 0.5;
const ARROWS: Record<string, Point | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** `motion` is in the CT's coordinates. */
const moved = ({ usToCt, trusted }: Alignment, motion: Affine): Alignment => ({
  usToCt: compose(motion, usToCt),
  method: 'manual',
  trusted,
});

/** Takes what was under `from` to `to`: by a shift inside the ring, by a turn outside it. */
function dragMotion(view: View, toCt: Affine, from: Point, to: Point): Affine {
  const { clientWidth, clientHeight } = view.element;
  const [start, end] = [from, to].map(([x, y]) => [x - clientWidth / 2, y - clientHeight / 2]);
  if (Math.hypot(...start) <= RING_RADIUS * Math.min(clientWidth, clientHeight)) {
    return translation(transformVector(toCt, [to[0] - from[0], to[1] - from[1], 0]));
  }
  const angleDeg = ((Math.atan2(end[1], end[0]) - Math.atan2(start[1], start[0])) * 180) / Math.PI;
  return rotation(
    column(toCt, 2),
    angleDeg,
    transformPoint(toCt, [clientWidth / 2, clientHeight / 2, 0]),
  );
}

function keyMotion(plane: Plane, [x, y]: Point, turns: boolean): Affine {
  if (turns) return rotation(normalOf(plane), STEP_DEG * (x || y), plane.centreMm);
  return translation(add(scale(plane.right, STEP_MM * x), scale(plane.down, STEP_MM * y)));
}

/** Along and about the patient's axes, through the middle of the ultrasound. */
export function moveBy(
  { session: { state }, history }: Workbench,
  shiftMm: Vec3,
  turnDeg: Vec3,
): void {
  const { alignment, sweeps } = state.get();
  if (!alignment) return;
  const centreMm = transformPoint(alignment.usToCt, middleMm(sweeps));
  history.apply(moved(alignment, rigidMotion(shiftMm, turnDeg, centreMm)));
}

export function startMoving({ session: { state }, desk, history }: Workbench): void {
  const drag: Mouse['drag'] = (view, from) => {
    const before = state.get().alignment;
    const scene = before && sceneOf(view, state.get(), before.usToCt);
    let record = history.apply;
    return (to) => {
      if (!before || !scene) return;
      const motion = dragMotion(view, compose(before.usToCt, scene.screenToReference), from, to);
      // Where the ultrasound cannot be seen to move, the CT follows the pointer.
      record(moved(before, ridesOnUltrasound(view) ? invert(motion) : motion));
      // The whole drag is one step to undo.
      record = history.amend;
    };
  };
  if (state.get().layout !== 'beside') state.set({ layout: 'fused' });
  desk.set({ mouse: { owner: 'hand', side: 'ct', prompt: PROMPT, drag }, pending: undefined });
}

/** While the mouse moves the ultrasound, so do the keys: in the active view, ahead of the host's. */
export function listenToKeys({ session: { host, state, closed }, desk, history }: Workbench): void {
  function onKey(event: KeyboardEvent): void {
    const { alignment } = state.get();
    const isTyping = (event.target as Element).closest?.('input, select, textarea');
    if (desk.get().mouse?.owner !== 'hand' || !alignment || isTyping) return;
    const { activeViewportId } = host.services.viewportGridService.getState();
    const active = [...CT_VIEWS, ...BESIDE_VIEWS].find((id) => id === activeViewportId);
    const view = findView(host, active ?? CT_VIEWS[0]);
    const letter = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    const arrow = ARROWS[event.key];
    if (arrow && view)
      history.apply(moved(alignment, keyMotion(sightOf(view).plane, arrow, event.shiftKey)));
    else if (letter === 'z' && !event.shiftKey) history.undo();
    else if (letter === 'z' || letter === 'y') history.redo();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
  addEventListener('keydown', onKey, { signal: closed, capture: true });
}
