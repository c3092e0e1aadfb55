// Our image layer over the host's: the sharp plane, Doppler, and the fusion with the fixed image.
// The host's own fusion has no true opacity, no patterns, and a dark rim around empty voxels.
import { compose, withUnitNormal } from '../../src/geometry/affine';
import type { Grid, Volume } from '../../src/geometry/grid';
import { sampleCoveredPlane, samplePlane } from '../../src/geometry/samplePlane';
import { usToFixedOf } from '../../src/visit/align';
import type { Ultrasound } from '../../src/visit/visit';
import type { Viewport } from '../host/viewport';
import { BESIDE_VIEWS, FIXED_VIEWS, PLANE_VIEWS, VIEWS } from '../ids';
import { fixedWindowOf, layoutOf, usWindowOf } from '../state/derived';
import { watch } from '../state/session';
import type { State } from '../state/state';
import { blend, GREY_ONLY } from './blend';
import { addPaintedLayer, pointerIn, type ViewportContext } from './context';
import { holdsFixed, screenToUltrasound, showsUltrasound } from './coordinates';
import { frameAt } from './frameSlices';
import { computePlane, screenGrid } from './sharpPlane';

/** A limit for images that are sampled on the main thread at every move. */
const MAX_SAMPLED_PIXELS = 250_000;

/** The frame on screen, as volumes one voxel thick. */
function frameVolumes(
  { sweeps }: Ultrasound,
  index: number,
): { volume: Volume; flow?: Volume } | undefined {
  const at = frameAt(sweeps, index);
  if (!at) return undefined;
  const { sweep, frame } = at;
  const grid: Grid = {
    size: [sweep.width, sweep.height, 1],
    indexToWorld: withUnitNormal(frame.imageToReference),
  };
  const voxels = new Uint8Array(frame.pixels.length);
  for (let n = 0; n < voxels.length; n++) voxels[n] = sweep.mask[n] && (frame.pixels[n] || 1);
  return { volume: { grid, voxels }, flow: frame.flow && { grid, voxels: frame.flow } };
}

function addImageLayer(context: ViewportContext, viewport: Viewport): void {
  const isBeside = BESIDE_VIEWS.includes(viewport.id);
  let pointer: readonly number[] | undefined;

  function paint(canvas: HTMLCanvasElement, state: State): void {
    const { ultrasound, fixed, display } = state;
    const toUs = showsUltrasound(viewport, state) ? screenToUltrasound(viewport, state) : undefined;
    const usToFixed = usToFixedOf(state);
    const isFused = layoutOf(state) === 'fused';
    const computed = computedPlane();
    // Until a slab's own Doppler is ready, that of its middle plane would pass for it.
    const isSlab = display.slab && PLANE_VIEWS.includes(viewport.id);
    const hasFlow = display.showsFlow && (isSlab ? computed?.flow : ultrasound?.flow);
    const drawsGrey = isFused || isBeside || computed;
    // Side by side, the viewport holds the fixed image only for its camera, so the canvas must
    // cover it.
    canvas.hidden = !isBeside && !(toUs && (drawsGrey || hasFlow));
    canvas.width = 0;
    if (canvas.hidden || !toUs || !ultrasound) return;

    const source =
      viewport.id === VIEWS.frames ? frameVolumes(ultrasound, viewport.frameIndex()) : ultrasound;
    const grid = computed?.grid ?? screenGrid(viewport, toUs, MAX_SAMPLED_PIXELS);
    const [width, height] = grid.size;
    const inFixed = usToFixed && { ...grid, indexToWorld: compose(usToFixed, grid.indexToWorld) };
    const layers = {
      width,
      height,
      us:
        computed?.voxels ??
        (drawsGrey && source ? sampleCoveredPlane(source.volume, grid) : undefined),
      fixed:
        isFused && !holdsFixed(viewport) && fixed && inFixed
          ? samplePlane(fixed, inFixed)
          : undefined,
      flow:
        hasFlow && source?.flow ? (computed?.flow ?? samplePlane(source.flow, grid)) : undefined,
    };
    const density = height / viewport.element.clientHeight;
    const usWindow = usWindowOf(state) ?? { lower: 0, upper: 255 };
    const image = blend(layers, {
      ...(isFused ? display.fusion : GREY_ONLY),
      usWindow,
      fixedWindow: fixedWindowOf(state) ?? usWindow,
      spyglass: pointer?.map((css) => css * density) ?? [width / 2, height / 2],
    });
    canvas.classList.toggle('fus-opaque', isBeside || (!isFused && computed !== undefined));
    Object.assign(canvas, { width, height }).getContext('2d')?.putImageData(image, 0, 0);
  }

  const select = (state: State): unknown[] => [
    usToFixedOf(state),
    usWindowOf(state),
    fixedWindowOf(state),
    state.display.fusion,
    state.display.showsFlow,
  ];
  const className = `fus-layer fus-picture${isBeside ? ' fus-opaque' : ''}`;
  const { repaint } = addPaintedLayer(context, viewport, className, select, paint);
  const computedPlane =
    viewport.id === VIEWS.frames ? () => undefined : computePlane(context, viewport, repaint);
  function follow(event: PointerEvent): void {
    pointer = pointerIn(viewport, event);
    const state = context.store.getState();
    if (state.display.fusion.pattern === 'spyglass' && layoutOf(state) === 'fused') repaint();
  }
  viewport.element.addEventListener('pointermove', follow, { signal: viewport.removed });
}

export function showImageLayers(context: ViewportContext): void {
  const ids = [...PLANE_VIEWS, ...FIXED_VIEWS, ...BESIDE_VIEWS, VIEWS.frames, VIEWS.reslice];
  context.viewports.onCreated(ids, (viewport) => addImageLayer(context, viewport));
  // While the planes move, the graphics card draws the slab.
  let hasSlab = false;
  watch(
    context,
    ({ display }) => [display.slab, display.viewportsReady],
    ({ display: { slab, viewportsReady } }) => {
      if (!viewportsReady || !(slab || hasSlab)) return;
      for (const viewport of context.viewports.list(PLANE_VIEWS)) viewport.setSlab(slab);
      hasSlab = slab !== undefined;
    },
  );
}
