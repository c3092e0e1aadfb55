import { enlarge, onDoubleClick } from '../host/enlarge';
import { addStatusDisplaySet } from '../host/filesSource';
import { releaseGraphics, onGraphicsLost } from '../host/graphics';
import { showPanes } from '../host/layout';
import { BESIDE_VIEWS, FIXED_VIEWS, VIEWS } from '../ids';
import { changeDisplay } from '../state/actions/display';
import { fourthViewOf, layoutOf } from '../state/derived';
import { watch } from '../state/session';
import type { ViewportContext } from './context';
import { choosePanes } from './panes';
import type { OwnSeries } from './series';

/**
 * Keeps the host's panes in step with the state. Calls `onSeries` after each update of our series.
 */
export function arrangePanes(
  context: ViewportContext,
  series: OwnSeries,
  onSeries: () => void,
): void {
  const { host, store, closed } = context;
  let arranging: AbortController | undefined;
  let hadLostGraphics = false;

  async function arrange(): Promise<void> {
    arranging?.abort();
    const { signal } = (arranging = new AbortController());
    const state = store.getState();
    const { graphicsLost } = state.display;
    if (!state.isReady) return;
    changeDisplay(context, { viewportsReady: false });
    // One action often changes the state several times.
    await Promise.resolve();
    if (signal.aborted) return;
    addStatusDisplaySet(host);
    const uids = series.update(state);
    onSeries();
    const panes = graphicsLost
      ? choosePanes({}, 'ultrasound', 'none')
      : choosePanes(uids, layoutOf(state), fourthViewOf(state));
    if (hadLostGraphics && !graphicsLost) releaseGraphics(host);
    hadLostGraphics = graphicsLost;
    await showPanes(host, panes, panes.length % 3 === 0 ? 3 : Math.min(2, panes.length), signal);
    if (graphicsLost) return;
    series.freeReplaced();
    changeDisplay(context, { viewportsReady: true });
  }

  onGraphicsLost(host, () => changeDisplay(context, { graphicsLost: true, enlargedId: undefined }));
  closed.addEventListener('abort', () => arranging?.abort());
  watch(
    context,
    (state) => [
      state.isReady,
      state.ultrasound,
      state.fixed,
      layoutOf(state),
      fourthViewOf(state),
      state.display.graphicsLost,
    ],
    () => void arrange(),
  );
}

/** A double click lets one viewport fill the grid, and another ends that. */
export function allowEnlarging(context: ViewportContext): void {
  const { host, store, viewports, closed } = context;
  let enlarged: AbortController | undefined;
  watch(
    context,
    ({ display }) => [display.enlargedId],
    ({ display: { enlargedId } }) => {
      enlarged?.abort();
      enlarged = new AbortController();
      if (enlargedId) enlarge(enlargedId, AbortSignal.any([enlarged.signal, closed]));
    },
  );
  viewports.onCreated([...Object.values(VIEWS), ...FIXED_VIEWS, ...BESIDE_VIEWS], (viewport) => {
    const isEnlarged = (): boolean => store.getState().display.enlargedId === viewport.id;
    const show = (enlargedId?: string): void => changeDisplay(context, { enlargedId });
    onDoubleClick(host, viewport, () => show(isEnlarged() ? undefined : viewport.id));
    viewport.removed.addEventListener('abort', () => isEnlarged() && show(undefined));
  });
}
