// Keeps our tools and the toolbar's mutually exclusive, and handles the keys of ours.
import { column, invert, rotation, transformPoint } from '../../src/geometry/affine';
import { transformVector, translation } from '../../src/geometry/affine';
import { finestSpacingMm, moveVolume, type Volume } from '../../src/geometry/grid';
import { samplePlane } from '../../src/geometry/samplePlane';
import { normalize, scale } from '../../src/geometry/vector';
import { smoothCovered } from '../../src/image/smooth';
import { chooseHostTool, onHostTool } from '../host/activeTool';
import { onAnnotations } from '../host/annotations';
import { addLivewire, LIVEWIRE, tracedContours } from '../host/livewire';
import { FIXED_VIEWS } from '../ids';
import { startMoving } from '../state/actions/align';
import { changeDisplay, chooseTool } from '../state/actions/display';
import { watch } from '../state/session';
import type { ViewportContext } from './context';
import { holdsFixed, screenToFixed } from './coordinates';
import { takesPointer } from './pointer';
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

/** While the move tool is on, an arrow key does what a short drag that way does in the active view. */
function moveByKey(context: ViewportContext, event: KeyboardEvent): void {
  const { viewports, store } = context;
  const arrow = ARROWS[event.key];
  const viewport = [viewports.active(), viewports.get(FIXED_VIEWS[0])].find(
    (each) => each && takesPointer(each, store.getState()),
  );
  const toFixed = viewport && screenToFixed(viewport, store.getState());
  if (
    !arrow ||
    !toFixed ||
    (event.target as Element).closest?.('input:not([type=checkbox]), select, [role=tab]')
  )
    return;
  const [[x, y], { clientWidth, clientHeight }] = [arrow, viewport.element];
  const centreMm = transformPoint(toFixed, [clientWidth / 2, clientHeight / 2, 0]);
  const motion = event.shiftKey
    ? rotation(column(toFixed, 2), KEY_STEP.deg * (x || y), centreMm)
    : translation(scale(normalize(transformVector(toFixed, [x, y, 0])), KEY_STEP.mm));
  startMoving(context)(holdsFixed(viewport) ? motion : invert(motion));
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
