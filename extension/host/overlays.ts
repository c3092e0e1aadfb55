// The text in the corners of the host's viewports.
import type { Host } from './host';
import type { Instance } from './ohif';
import type { Viewport } from './viewport';

interface OverlayProps {
  readonly viewportId: string;
  readonly instance?: Instance;
  readonly referenceInstance?: Instance;
}

/** Our viewports are named by a layer of ours, which follows the state. Others show their series. */
export function clearCaptions({ services }: Host, ownIds: readonly string[]): void {
  const item = {
    inheritsFrom: 'ohif.overlayItem',
    condition: ({ viewportId }: OverlayProps) => !ownIds.includes(viewportId),
    contentF: ({ referenceInstance }: OverlayProps) => referenceInstance?.SeriesDescription,
  };
  services.customizationService.setCustomizations({ 'viewportOverlay.topLeft': { $set: [item] } });
}

/**
 * The host keeps the corners free for menus, which this mode does without. Its letters for left, head
 * and so on would be false in the ultrasound's own axes, and so would the hidden fixed image's window.
 */
export const OVERLAY_STYLES = `
  .viewport-overlay.overlay-top { top: 6px; }
  .viewport-overlay.overlay-bottom { bottom: 6px; }
  .viewport-overlay .overlay-item {
    background: rgb(0 0 0 / 0.65); border-radius: 3px; padding: 0 4px; width: fit-content;
  }
  [data-viewportid^='us-'] ~ * .ViewportOrientationMarkers,
  [data-slab] ~ * .overlay-bottom:not(.left-viewport),
  [data-viewportid='us-3d'] ~ * .viewport-overlay,
  [data-viewportid^='beside-'] ~ * .overlay-bottom.left-viewport { display: none; }
`;

const LETTERS_POLL_MS = 200;

/** The host writes the letters only at a camera's first move after it has begun to listen. */
export function showOrientationLetters(viewport: Viewport): void {
  const timer = setInterval(() => {
    const letters = viewport.element.parentElement?.querySelector('.ViewportOrientationMarkers');
    if (letters?.hasChildNodes()) clearInterval(timer);
    else if (letters && viewport.hasImage) viewport.setCamera(viewport.camera());
  }, LETTERS_POLL_MS);
  viewport.gone.addEventListener('abort', () => clearInterval(timer));
}
