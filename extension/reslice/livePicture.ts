import { invert } from '../../src/geometry/affine';
import type { Grid } from '../../src/geometry/grid';
import { reslice } from '../../src/reconstruct/reslice';
import { planeGrid, transformPlane, type Plane } from '../../src/sweep/planes';
import { sightOf, type VolumeView } from '../host/viewports';
import { messageOf } from '../session/activity';
import type { Session } from '../session/session';
import { latestOnly, type Quality } from './latestOnly';
import { addOverlay } from './overlay';
import type { ResliceStore } from './settings';

/** Few enough for the slowest accumulator to keep up with a drag. */
const COARSE_PIXELS = 160 * 160;

function screenGrid(view: VolumeView, plane: Plane, quality: Quality): Grid {
  const { clientWidth, clientHeight } = view.element;
  const coarse = Math.sqrt(COARSE_PIXELS / (clientWidth * clientHeight));
  const density = quality === 'fine' ? devicePixelRatio : Math.min(coarse, devicePixelRatio);
  const height = Math.ceil(clientHeight * density);
  const width = Math.ceil((height * clientWidth) / clientHeight);
  return planeGrid(plane, width, height, sightOf(view).heightMm / height);
}

/**
 * Covers a volume view with the same plane, computed from the frames. The view underneath lends its
 * camera, window and tools, which is why the host's measurements are true on our picture.
 */
export function showLivePicture(
  { host, pool, state }: Session,
  settings: ResliceStore,
  view: VolumeView,
  gone: AbortSignal,
): void {
  const overlay = addOverlay(view, gone);

  async function draw(quality: Quality, signal: AbortSignal): Promise<void> {
    const { sweeps, referenceToWorld, viewsReady } = state.get();
    if (!viewsReady || sweeps.length === 0 || view.element.clientHeight === 0) return;
    const { method, sampling } = settings.get();
    try {
      const currentPlane = transformPlane(invert(referenceToWorld), sightOf(view).plane);
      state.set({ currentPlane });
      const grid = screenGrid(view, currentPlane, quality);
      const slice = await reslice(sweeps, grid, { method, sampling }, { pool, signal });
      if (signal.aborted || sweeps !== state.get().sweeps) return;
      overlay.show(slice, quality);
      state.set({ reslicePicture: slice });
      settings.set({ failure: undefined });
    } catch (error) {
      if (signal.aborted) return;
      overlay.clear();
      state.set({ reslicePicture: undefined });
      settings.set({ failure: messageOf(error) });
    }
  }

  const schedule = latestOnly(draw, gone);
  function onChange(): void {
    overlay.markStale();
    schedule();
  }

  const { CAMERA_MODIFIED, CAMERA_RESET, VOI_MODIFIED } = host.core.Enums.Events;
  view.element.addEventListener(CAMERA_MODIFIED, onChange, { signal: gone });
  view.element.addEventListener(CAMERA_RESET, onChange, { signal: gone });
  view.element.addEventListener(VOI_MODIFIED, overlay.repaint, { signal: gone });
  const resizing = new ResizeObserver(onChange);
  resizing.observe(view.element);
  const stops = [
    state.watch(['sweeps', 'referenceToWorld', 'viewsReady'], onChange),
    settings.watch(['method', 'sampling'], onChange),
    () => resizing.disconnect(),
    () => state.set({ currentPlane: undefined, reslicePicture: undefined }),
  ];
  gone.addEventListener('abort', () => stops.forEach((stop) => stop()));
}
