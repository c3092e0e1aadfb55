import { compose, fromColumns } from '../../../src/geometry/affine';
import type { Grid } from '../../../src/geometry/grid';
import { sampleCoveredPlane, samplePlane } from '../../../src/geometry/samplePlane';
import { onViewMade } from '../../host/viewports';
import { BESIDE_VIEWS, CT_VIEWS, VIEWS } from '../../ids';
import type { Session } from '../../session/session';
import type { Store } from '../../session/store';
import { blend } from './blend';
import { addLayer, pointerIn } from '../../views/layer';
import type { Look } from './look';
import { ridesOnUltrasound, sceneOf, type View } from '../../views/scenes';

/** Keeps the painting of one view to a few milliseconds on any screen. */
const MOST_PIXELS = 400_000;

function showPicture(
  { host, state }: Session,
  look: Store<Look>,
  view: View,
  gone: AbortSignal,
): void {
  const isBeside = BESIDE_VIEWS.some((id) => id === view.id);
  const holdsCt = !ridesOnUltrasound(view);
  let pointer: readonly number[] | undefined;

  function paint(canvas: HTMLCanvasElement): void {
    const now = state.get();
    const { ct, alignment, layout, viewsReady } = now;
    const isWanted = layout === (isBeside ? 'beside' : 'fused') && viewsReady;
    const scene = isWanted && alignment && sceneOf(view, now, alignment.usToCt);
    // Beside the CT, the canvas also hides the CT that lends it the camera.
    canvas.hidden = !scene && !isBeside;
    canvas.width = 0;
    if (!scene || !ct) return;
    const { clientWidth, clientHeight } = view.element;
    const density = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / clientWidth / clientHeight));
    const [width, height] = [clientWidth, clientHeight].map((css) => Math.ceil(css * density));
    const [x, y] = [clientWidth / width, clientHeight / height];
    const pixelToScreen = fromColumns([x, 0, 0], [0, y, 0], [0, 0, 1], [x / 2, y / 2, 0]);
    const plane: Grid = {
      size: [width, height, 1],
      indexToWorld: compose(scene.screenToReference, pixelToScreen),
    };
    const inCt = { ...plane, indexToWorld: compose(alignment.usToCt, plane.indexToWorld) };
    const us = sampleCoveredPlane(scene.ultrasound, plane);
    const layers = { width, height, us, ct: holdsCt ? undefined : samplePlane(ct, inCt) };
    const alone: Look = { ...look.get(), pattern: 'blend', opacity: 1, colourMap: 'Grey' };
    const spyglass = pointer ? [pointer[0] / x, pointer[1] / y] : [width / 2, height / 2];
    const bytes = blend(layers, isBeside ? alone : look.get(), spyglass);
    Object.assign(canvas, { width, height });
    canvas.getContext('2d')?.putImageData(new ImageData(bytes, width, height), 0, 0);
  }

  const { repaint } = addLayer(
    host,
    view,
    `fus-fusion${isBeside ? ' fus-opaque' : ''}`,
    paint,
    gone,
  );
  function follow(event: PointerEvent): void {
    pointer = pointerIn(view, event);
    if (look.get().pattern === 'spyglass') repaint();
  }
  view.element.addEventListener('pointermove', follow, { signal: gone });
  const stops = [
    look.subscribe(repaint),
    state.watch(['alignment', 'layout', 'viewsReady'], repaint),
    state.watch(['reslicePicture'], () => view.id === VIEWS.reslice && repaint()),
  ];
  gone.addEventListener('abort', () => stops.forEach((stop) => stop()));
  repaint();
}

/**
 * Draws the aligned ultrasound over the CT's planes, and the CT under the fourth view. The host's
 * own fusion has no true opacity, no patterns, and a dark rim around empty voxels.
 */
export function showFusion(session: Session, look: Store<Look>): void {
  for (const id of [...CT_VIEWS, ...BESIDE_VIEWS, VIEWS.frames, VIEWS.reslice]) {
    onViewMade<View>(session.host, id, (view, gone) => showPicture(session, look, view, gone));
  }
}
