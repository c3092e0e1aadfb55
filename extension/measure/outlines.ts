import { invert, transformPoint, withUnitNormal, type Affine } from '../../src/geometry/affine';
import { moveSurface, sectionAt } from '../../src/geometry/surface';
import { addLayer, pointerIn } from '../views/layer';
import { ridesOnUltrasound, sceneOf, type View } from '../views/scenes';
import { onViewMade } from '../host/viewports';
import { BESIDE_VIEWS, CT_VIEWS, PLANE_VIEWS, VIEWS } from '../ids';
import type { Session, SessionState } from '../session/session';
import type { Workshop } from './workshop';

const isOwnPlane = ({ id }: View): boolean => PLANE_VIEWS.some((plane) => plane === id);

/** Undefined where the view does not show the ultrasound. */
function screenToReference(view: View, state: SessionState): Affine | undefined {
  const { referenceToWorld, alignment, layout, viewsReady } = state;
  const isJoined = layout === 'fused' || layout === 'beside';
  const toWorld =
    isOwnPlane(view) || ridesOnUltrasound(view) ? referenceToWorld : isJoined && alignment?.usToCt;
  const scene = viewsReady && toWorld && sceneOf(view, state, toWorld);
  return scene ? withUnitNormal(scene.screenToReference) : undefined;
}

function addOutlines(
  { host, state }: Session,
  workshop: Workshop,
  view: View,
  gone: AbortSignal,
): void {
  const { desk } = workshop;

  function paint(canvas: HTMLCanvasElement): void {
    const { tool, selectedId } = desk.get();
    // In its own planes the host draws the selected one.
    const structures = state
      .get()
      .structures.filter(({ id }) => id !== selectedId || !isOwnPlane(view));
    const toReference = (tool || structures.length > 0) && screenToReference(view, state.get());
    const pen = canvas.getContext('2d');
    canvas.hidden = !toReference;
    canvas.dataset.tool = tool === 'pick' || isOwnPlane(view) ? (tool ?? '') : '';
    if (!toReference || !pen) return;
    canvas.width = view.element.clientWidth * devicePixelRatio;
    canvas.height = view.element.clientHeight * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    for (const { surface, colour } of structures) {
      pen.beginPath();
      for (const loop of sectionAt(moveSurface(surface, invert(toReference)), 0)) {
        loop.forEach(([x, y], n) => (n ? pen.lineTo(x, y) : pen.moveTo(x, y)));
        pen.closePath();
      }
      Object.assign(pen, { strokeStyle: `rgb(${colour.join()})`, lineWidth: 1.5 }).stroke();
    }
  }

  const { canvas, repaint } = addLayer(host, view, 'fus-outlines', paint, gone);
  canvas.addEventListener('pointerdown', (event) => {
    const toReference = screenToReference(view, state.get());
    // The host would spend this press on making the view the active one.
    event.stopPropagation();
    host.services.viewportGridService.setActiveViewportId(view.id);
    if (desk.get().tool !== 'pick' || event.button !== 0 || !toReference) return;
    // This keeps the press from the host's tools.
    event.preventDefault();
    workshop.outline(transformPoint(toReference, [...pointerIn(view, event), 0]));
  });
  const stops = [
    desk.watch(['tool', 'selectedId'], repaint),
    state.watch(['structures', 'alignment', 'viewsReady', 'reslicePicture'], repaint),
  ];
  gone.addEventListener('abort', () => stops.forEach((stop) => stop()));
}

/** Draws each structure's outline wherever the ultrasound shows, and takes the click that makes one. */
export function showOutlines(session: Session, workshop: Workshop): void {
  for (const id of [...PLANE_VIEWS, ...CT_VIEWS, ...BESIDE_VIEWS, VIEWS.frames, VIEWS.reslice]) {
    onViewMade<View>(session.host, id, (view, gone) => addOutlines(session, workshop, view, gone));
  }
}
