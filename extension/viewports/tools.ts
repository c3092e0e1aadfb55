// Keeps our tools and the toolbar's mutually exclusive, and handles the keys of ours.
import { rotation, translation } from '../../src/geometry/affine';
import { finestSpacingMm, moveVolume, type Volume } from '../../src/geometry/grid';
import { samplePlane } from '../../src/geometry/samplePlane';
import { add, scale } from '../../src/geometry/vector';
import { smoothCovered } from '../../src/image/smooth';
import { normalOf } from '../../src/sweep/planes';
import { chooseHostTool, onHostTool } from '../host/activeTool';
import { onAnnotations } from '../host/annotations';
import { addLivewire, LIVEWIRE, tracedContours } from '../host/livewire';
import { BESIDE_VIEWS, FIXED_VIEWS } from '../ids';
import { startMoving } from '../state/actions/align';
import { changeDisplay, chooseTool } from '../state/actions/display';
import { watch } from '../state/session';
import type { ViewportContext } from './context';
import { MAX_PIXELS, screenGrid } from './sharpPlane';

/** Enough to keep the live-wire from following speckle. */
const SMOOTHING_PASSES = 6;
const KEY_STEP = { mm: 0.5, deg: 0.5 };
const ARROWS: Record<string, readonly number[] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

function imageToTrace(
  { store, viewports }: ViewportContext,
  viewportId: string,
): Volume<Float32Array> {
  const [{ ultrasound }, viewport] = [store.getState(), viewports.get(viewportId)];
  if (!ultrasound || !viewport) throw new Error('There is no volume to trace.');
  const { volume, referenceToWorld } = ultrasound;
  const finestMm = finestSpacingMm(volume.grid) / 2;
  const grid = screenGrid(viewport, viewport.screenToWorld(), MAX_PIXELS.fine, finestMm);
  const greys = samplePlane(moveVolume(volume, referenceToWorld), grid).map((grey) => grey || 1);
  return smoothCovered({ grid, voxels: greys }, SMOOTHING_PASSES);
}

/** While the move tool is on, the arrow keys move the ultrasound in the active plane. */
function moveByKey(context: ViewportContext, event: KeyboardEvent): void {
  const { viewports } = context;
  const arrow = ARROWS[event.key];
  const activeId = [...FIXED_VIEWS, ...BESIDE_VIEWS].find((id) => id === viewports.active()?.id);
  const plane = viewports.get(activeId ?? FIXED_VIEWS[0])?.camera().plane;
  if (!arrow || !plane || (event.target as Element).closest?.('input, select, [role=tab]')) return;
  const [x, y] = arrow;
  startMoving(context)(
    event.shiftKey
      ? rotation(normalOf(plane), KEY_STEP.deg * (x || y), plane.centreMm)
      : translation(add(scale(plane.right, KEY_STEP.mm * x), scale(plane.down, KEY_STEP.mm * y))),
  );
  event.preventDefault();
  event.stopPropagation();
}

export function connectTools(context: ViewportContext): void {
  const { host, store, closed } = context;
  changeDisplay(context, { canTrace: addLivewire(host, (id) => imageToTrace(context, id)) });
  let isChoosing = false;
  watch(
    context,
    ({ display }) => [display.tool?.name === 'trace'],
    ({ display }) => {
      if (isChoosing) return;
      isChoosing = true;
      chooseHostTool(host, display.tool?.name === 'trace' ? LIVEWIRE : 'Crosshairs');
      isChoosing = false;
    },
  );
  onHostTool(host, () => {
    const { viewportsReady, tool } = store.getState().display;
    if (isChoosing || !viewportsReady || !tool) return;
    isChoosing = true;
    chooseTool(context, undefined);
    isChoosing = false;
  });
  onAnnotations(host, () => {
    const tracedCount = tracedContours(host).length;
    if (tracedCount !== store.getState().display.tracedCount)
      changeDisplay(context, { tracedCount });
  });
  function onKey(event: KeyboardEvent): void {
    const { tool } = store.getState().display;
    if (event.key === 'Escape' && tool && tool.name !== 'trace') chooseTool(context, undefined);
    else if (tool?.name === 'move') moveByKey(context, event);
  }
  addEventListener('keydown', onKey, { signal: closed, capture: true });
}
