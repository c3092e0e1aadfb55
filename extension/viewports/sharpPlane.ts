// A viewport's plane computed anew: straight from the frames, or as a slab of the covered voxels.
import { column, compose, fromColumns, type Affine } from '../../src/geometry/affine';
import { finestSpacingMm, type Grid, type Volume } from '../../src/geometry/grid';
import { samplePlane } from '../../src/geometry/samplePlane';
import { length } from '../../src/geometry/vector';
import { DEFAULT_METHOD, WARP_METHODS, type Method } from '../../src/reconstruct/options';
import { reslice } from '../../src/reconstruct/reslice';
import { usToFixedOf } from '../../src/visit/align';
import type { Ultrasound } from '../../src/visit/visit';
import { notify } from '../host/host';
import type { Viewport } from '../host/viewport';
import { PLANE_VIEWS, VIEWS } from '../ids';
import { messageOf } from '../state/actions/activity';
import { layoutOf } from '../state/derived';
import { watch } from '../state/session';
import type { State } from '../state/state';
import type { ViewportContext } from './context';
import { screenToUltrasound, showsUltrasound } from './coordinates';
import { latestOnly, type Quality } from './latestOnly';
import { projectSlab } from './slab';

/** A slab also has its Doppler: the strongest in it, whatever is shown of the echo. */
type ComputedPlane = Volume & { readonly flow?: Uint8Array };

/** Keeps the painting of one viewport short on any screen. */
export const MAX_PIXELS = { fine: 600_000, coarse: 160 * 160 };

/** The viewport's area in about this many pixels, and none finer than `finestMm`. */
export function screenGrid(
  { element: { clientWidth, clientHeight } }: Viewport,
  screenToImage: Affine,
  maxPixels: number,
  finestMm = 0,
): Grid {
  const density = Math.min(
    devicePixelRatio,
    Math.sqrt(maxPixels / clientWidth / clientHeight),
    length(column(screenToImage, 0)) / finestMm,
  );
  const [width, height] = [clientWidth, clientHeight].map((css) => Math.ceil(css * density));
  const [x, y] = [clientWidth / width, clientHeight / height];
  const pixelToScreen = fromColumns([x, 0, 0], [0, y, 0], [0, 0, 1], [x / 2, y / 2, 0]);
  return { size: [width, height, 1], indexToWorld: compose(screenToImage, pixelToScreen) };
}

const canReslice = (method?: Method): boolean => WARP_METHODS.some((each) => each === method);

/** The volume is resampled twice, so a reslice is sharper wherever the screen is finer than its voxels. */
function isSharper({ reconstruction, volume }: Ultrasound, screenToUs: Affine): boolean {
  const { method, compound, sampling } = reconstruction?.settings ?? {};
  const pixelMm = length(column(screenToUs, 0)) / devicePixelRatio;
  // A reslice would not match the other methods' volumes, which the user has asked to see.
  const isSameMethod = canReslice(method) && compound !== 'wiener' && sampling !== 'multiple';
  return isSameMethod && pixelMm < finestSpacingMm(volume.grid);
}

/**
 * Returns a getter for the computed plane, if there is one. The free plane always has one, which
 * lags during a drag; the other planes have one only at rest.
 */
export function computePlane(
  context: ViewportContext,
  viewport: Viewport,
  onChange: () => void,
): () => ComputedPlane | undefined {
  const { host, store, pool } = context;
  const isLive = viewport.id === VIEWS.reslice;
  const { dataset } = viewport.element;
  let planeImage: ComputedPlane | undefined;

  async function compute(
    state: State,
    quality: Quality,
    signal: AbortSignal,
  ): Promise<ComputedPlane | undefined> {
    const { ultrasound, display } = state;
    const toUs =
      display.viewportsReady &&
      showsUltrasound(viewport, state) &&
      screenToUltrasound(viewport, state);
    if (!ultrasound || !toUs || viewport.element.clientHeight === 0) return undefined;
    const { volume, sweeps, reconstruction } = ultrasound;
    if (display.slab && PLANE_VIEWS.includes(viewport.id)) {
      const grid = screenGrid(viewport, toUs, MAX_PIXELS.fine / 4, finestSpacingMm(volume.grid));
      const strongest = { ...display.slab, projection: 'maximum' } as const;
      const flow =
        ultrasound.flow &&
        (await projectSlab(ultrasound.flow, grid, strongest, signal, samplePlane));
      return { ...(await projectSlab(volume, grid, display.slab, signal)), flow: flow?.voxels };
    }
    if (!isLive && !isSharper(ultrasound, toUs)) return undefined;
    const { method, sampling, maxDistanceMm, compound } = reconstruction?.settings ?? {};
    const options = {
      sampling,
      maxDistanceMm,
      compound,
      method: canReslice(method) ? method : DEFAULT_METHOD,
    };
    return reslice(sweeps, screenGrid(viewport, toUs, MAX_PIXELS[quality]), options, {
      pool,
      signal,
    });
  }

  async function draw(quality: Quality, signal: AbortSignal): Promise<void> {
    if (quality === 'coarse' && !isLive) return;
    const state = store.getState();
    const computed = await compute(state, quality, signal).catch((error) => {
      if (!signal.aborted)
        notify(host, 'warning', 'The plane is shown from the volume', messageOf(error));
      return undefined;
    });
    if (signal.aborted || state.ultrasound !== store.getState().ultrasound) return;
    planeImage = computed;
    dataset.quality = quality;
    onChange();
  }

  const schedule = latestOnly(draw, viewport.removed);
  let drawnFor = '';
  function refresh(): void {
    dataset.quality = 'stale';
    if (!isLive || !store.getState().display.viewportsReady) planeImage = undefined;
    onChange();
    schedule();
  }
  /** The host announces a camera for each viewport of a group, also where it has not moved. */
  function refreshIfMoved(): void {
    const { clientWidth, clientHeight } = viewport.element;
    const viewKey = viewport.hasImage
      ? `${viewport.screenToWorld()} ${clientWidth} ${clientHeight}`
      : '';
    if (viewKey !== drawnFor) refresh();
    drawnFor = viewKey;
  }
  viewport.on('camera', refreshIfMoved);
  viewport.on('rendered', refreshIfMoved);
  const select = (state: State): unknown[] => [
    state.ultrasound,
    state.display.viewportsReady,
    state.display.slab,
    layoutOf(state),
    !viewport.id.startsWith('us-') && usToFixedOf(state),
  ];
  watch(context, select, refresh, viewport.removed);
  return () => planeImage;
}
