// A double click enlarges a view. The host's own way builds the views anew, which resets their planes.
import type { Types } from '@cornerstonejs/core';
import { addStyles } from '../panel/addStyles';
import { onCornerstoneEvent, type Host } from './host';

const PANE = '[style*="position: absolute"][style*="%"]';

const fillingGrid = (viewId: string): string => `
  ${PANE}:has([data-viewportid]) { visibility: hidden; }
  ${PANE}:has([data-viewportid="${CSS.escape(viewId)}"]) {
    inset: 0 !important; width: 100% !important; height: 100% !important; visibility: visible;
  }
`;

/** Gives the function that shows all views again. */
export function enlargeOnDoubleClick(host: Host): () => void {
  const { core, tools, services, closed } = host;
  let enlarged: AbortController | undefined;
  function showAll(): void {
    enlarged?.abort();
    enlarged = undefined;
  }
  function toggle(event: Event): void {
    const { viewportId } = (event as CustomEvent<{ viewportId: string }>).detail;
    if (enlarged) return showAll();
    enlarged = new AbortController();
    addStyles(fillingGrid(viewportId), enlarged.signal);
  }
  services.customizationService.setCustomizations({
    cornerstoneViewportClickCommands: { doubleClick: { $set: [] } },
  });
  onCornerstoneEvent(
    host,
    core.Enums.Events.ELEMENT_ENABLED,
    ({ element }: Types.EventTypes.ElementEnabledEventDetail) =>
      element.addEventListener(tools.Enums.Events.MOUSE_DOUBLE_CLICK, toggle, { signal: closed }),
  );
  closed.addEventListener('abort', showAll);
  return showAll;
}
