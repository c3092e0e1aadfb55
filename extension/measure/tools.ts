import { column, compose, fromColumns, invert, transformPoint } from '../../src/geometry/affine';
import { moveVolume, type Grid, type Volume } from '../../src/geometry/grid';
import { samplePlane } from '../../src/geometry/samplePlane';
import { length } from '../../src/geometry/vector';
import { smoothCovered } from '../../src/image/smooth';
import { screenToWorld } from '../views/scenes';
import {
  activeDrawingTool,
  addDrawingTools,
  chooseDrawingTool,
  removeTracedContours,
  setBrushRadius,
  tracedContours,
} from '../host/drawingTools';
import { onAnnotations, onCornerstoneEvent } from '../host/host';
import type { VolumeView } from '../host/viewports';
import type { Session, SessionState } from '../session/session';
import type { Workshop } from './workshop';

/** Enough to keep the live-wire from following speckle. */
const SMOOTHING_PASSES = 6;

function pictureOf(
  view: VolumeView,
  { shown, referenceToWorld }: SessionState,
): Volume<Float32Array> {
  if (!shown) throw new Error('There is no volume to trace.');
  const toWorld = screenToWorld(view);
  const step = Math.max(1, shown.spacingMm / 2 / length(column(toWorld, 0)));
  const { clientWidth, clientHeight } = view.element;
  const grid: Grid = {
    size: [Math.ceil(clientWidth / step) + 1, Math.ceil(clientHeight / step) + 1, 1],
    indexToWorld: compose(toWorld, fromColumns([step, 0, 0], [0, step, 0], [0, 0, 1], [0, 0, 0])),
  };
  const greys = samplePlane(moveVolume(shown.volume, referenceToWorld), grid).map(
    (grey) => grey || 1,
  );
  return smoothCovered({ grid, voxels: greys }, SMOOTHING_PASSES);
}

/** Keeps the host's tools in step with the desk. */
export function connectTools({ host, state, closed }: Session, { desk }: Workshop): void {
  addDrawingTools(host, (view) => pictureOf(view, state.get()));
  let isChoosing = false;
  desk.watch(['tool', 'brushMm'], ({ tool, brushMm }) => {
    const { layout } = state.get();
    // The host's tools work only where it holds the ultrasound itself.
    if (tool && tool !== 'pick' && layout !== 'apart' && layout !== 'ultrasound')
      state.set({ layout: 'ultrasound' });
    isChoosing = true;
    chooseDrawingTool(host, tool === 'pick' ? undefined : tool);
    isChoosing = false;
    setBrushRadius(host, brushMm / 2);
  });
  onCornerstoneEvent(host, host.tools.Enums.Events.TOOL_ACTIVATED, () => {
    if (!isChoosing && state.get().viewsReady) desk.set({ tool: activeDrawingTool(host) });
  });
  state.watch(
    ['layout'],
    ({ layout }) => (layout === 'fused' || layout === 'beside') && desk.set({ tool: undefined }),
  );
  desk.watch(
    ['selectedId'],
    ({ selectedId, tool }) => !selectedId && tool !== 'trace' && desk.set({ tool: undefined }),
  );
  const onKey = ({ key }: KeyboardEvent): unknown =>
    key === 'Escape' && desk.get().tool !== 'trace' && desk.set({ tool: undefined });
  addEventListener('keydown', onKey, { signal: closed, capture: true });
  onAnnotations(host, () => desk.set({ contourCount: tracedContours(host).length }));
}

export function stopTracing({ host }: Session, { desk }: Workshop): void {
  removeTracedContours(host);
  desk.set({ tool: undefined, contourCount: 0 });
}

export function finishTracing(session: Session, workshop: Workshop): void {
  const toReference = invert(session.state.get().referenceToWorld);
  const contoursMm = tracedContours(session.host).map((contour) =>
    contour.map((point) => transformPoint(toReference, point)),
  );
  workshop.trace(contoursMm, () => stopTracing(session, workshop));
}
