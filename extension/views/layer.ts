import type { Host } from '../host/host';
import type { View } from './scenes';

interface Layer {
  readonly canvas: HTMLCanvasElement;
  /** Paints soon, in a task of its own, however often it is called until then. */
  readonly repaint: () => void;
}

/** A canvas over a view's picture and under its tools, painted whenever the host draws that. */
export function addLayer(
  { core }: Host,
  view: View,
  className: string,
  paint: (canvas: HTMLCanvasElement) => void,
  gone: AbortSignal,
): Layer {
  const canvas = Object.assign(document.createElement('canvas'), { className, hidden: true });
  view.canvas.parentElement?.querySelector('svg')?.before(canvas);
  let timer: ReturnType<typeof setTimeout> | undefined;
  function repaint(): void {
    canvas.dataset.stale = '';
    timer ??= setTimeout(() => {
      timer = undefined;
      if (view.element.clientHeight > 0) paint(canvas);
      delete canvas.dataset.stale;
    });
  }
  view.element.addEventListener(core.Enums.Events.IMAGE_RENDERED, repaint, { signal: gone });
  gone.addEventListener('abort', () => {
    clearTimeout(timer);
    canvas.remove();
  });
  return { canvas, repaint };
}

/** In CSS pixels within the view. */
export function pointerIn({ element }: View, { clientX, clientY }: MouseEvent): [number, number] {
  const { left, top } = element.getBoundingClientRect();
  return [clientX - left, clientY - top];
}
