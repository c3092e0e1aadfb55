// Done with CSS, because the host's own command rebuilds all viewports and resets their planes.
import { addStyles } from './addStyles';
import type { Host } from './host';
import type { Viewport } from './viewport';

const PANE = '[style*="position: absolute"][style*="%"]';

/** Lets one viewport fill the grid, until `until` aborts. */
export function enlarge(viewportId: string, until: AbortSignal): void {
  const css = `
    ${PANE}:has([data-viewportid]) { visibility: hidden; }
    ${PANE}:has([data-viewportid="${CSS.escape(viewportId)}"]) {
      inset: 0 !important; width: 100% !important; height: 100% !important; visibility: visible;
    }`;
  addStyles(css, until);
}

/** Takes the double click over from the host. */
export function onDoubleClick(
  { tools, services }: Host,
  viewport: Viewport,
  run: () => void,
): void {
  services.customizationService.setCustomizations({
    cornerstoneViewportClickCommands: { doubleClick: { $set: [] } },
  });
  const { MOUSE_DOUBLE_CLICK } = tools.Enums.Events;
  viewport.element.addEventListener(MOUSE_DOUBLE_CLICK, run, { signal: viewport.removed });
}
