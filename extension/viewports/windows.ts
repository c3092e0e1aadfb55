// Each image has one window, in all its viewports and in our layers. The host's tool changes it too.
import type { GreyWindow } from '../host/viewport';
import { FIXED_VIEWS, PLANE_VIEWS, VIEWS } from '../ids';
import { changeDisplay } from '../state/actions/display';
import { fixedWindowOf, usWindowOf } from '../state/derived';
import { watch } from '../state/session';
import type { State } from '../state/state';
import type { ViewportContext } from './context';

const isSame = (a?: GreyWindow, b?: GreyWindow): boolean =>
  a !== undefined && b !== undefined && Math.hypot(a.lower - b.lower, a.upper - b.upper) < 0.01;

function syncWindow(
  context: ViewportContext,
  key: 'usWindow' | 'fixedWindow',
  windowOf: (state: State) => GreyWindow | undefined,
  ids: readonly string[],
): void {
  const { store, viewports } = context;
  let isApplying = false;
  function apply(state: State): void {
    const window = state.display.viewportsReady && windowOf(state);
    isApplying = true;
    for (const viewport of viewports.list(ids))
      if (window && !isSame(window, viewport.window())) viewport.setWindow(window);
    isApplying = false;
  }
  viewports.onCreated(ids, (viewport) => {
    // The host also sets windows by itself, as when a frame loads. Only a drag is the user's wish.
    const isDragged = (): boolean => viewport.element.matches(':active');
    viewport.on('window', () => {
      const [state, window] = [store.getState(), viewport.window()];
      if (isApplying || !state.display.viewportsReady || isSame(window, windowOf(state))) return;
      if (isDragged()) changeDisplay(context, { [key]: window && { ...window } });
      else setTimeout(() => viewport.removed.aborted || apply(store.getState()));
    });
  });
  watch(context, (state) => [state.display.viewportsReady, windowOf(state)], apply);
}

export function syncWindows(context: ViewportContext): void {
  syncWindow(context, 'fixedWindow', fixedWindowOf, FIXED_VIEWS);
  syncWindow(context, 'usWindow', usWindowOf, [...PLANE_VIEWS, VIEWS.frames, VIEWS.reslice]);
}
