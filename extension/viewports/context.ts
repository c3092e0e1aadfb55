import type { Viewport, Viewports } from '../host/viewport';
import { watch, type Session } from '../state/session';
import type { State } from '../state/state';

/** The session, with its viewports. */
export interface ViewportContext extends Session {
  readonly viewports: Viewports;
}

/** Paints soon, in a task of its own, whenever the host has drawn or a selected value has changed. */
export function addPaintedLayer(
  context: ViewportContext,
  viewport: Viewport,
  className: string,
  select: (state: State) => readonly unknown[],
  paint: (canvas: HTMLCanvasElement, state: State) => void,
): { canvas: HTMLCanvasElement; repaint(): void } {
  const canvas = viewport.addLayer(className);
  let timer: ReturnType<typeof setTimeout> | undefined;
  function repaint(): void {
    canvas.dataset.stale = '';
    timer ??= setTimeout(() => {
      timer = undefined;
      const state = context.store.getState();
      if (!state.display.viewportsReady) canvas.width = 0;
      else if (viewport.hasArea) paint(canvas, state);
      delete canvas.dataset.stale;
    });
  }
  viewport.on('rendered', repaint);
  watch(
    context,
    (state) => [state.display.viewportsReady, ...select(state)],
    repaint,
    viewport.removed,
  );
  viewport.removed.addEventListener('abort', () => clearTimeout(timer));
  repaint();
  return { canvas, repaint };
}

/** In CSS pixels within the viewport. */
export function pointerIn(
  { element }: Viewport,
  { clientX, clientY }: MouseEvent,
): [number, number] {
  const { left, top } = element.getBoundingClientRect();
  return [clientX - left, clientY - top];
}
