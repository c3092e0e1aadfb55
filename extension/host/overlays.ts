// The text in the corners of the host's viewports.
import type { Host } from './host';
import type { Instance } from './ohif';
import type { Viewport } from './viewport';

interface OverlayProps {
  readonly viewportId: string;
  readonly instance?: Instance;
  readonly referenceInstance?: Instance;
}

/** Our viewports get their captions from our own layer. Others show their series' description. */
export function hideHostCaptions({ services }: Host, ownIds: readonly string[]): void {
  const item = {
    inheritsFrom: 'ohif.overlayItem',
    condition: ({ viewportId }: OverlayProps) => !ownIds.includes(viewportId),
    contentF: ({ referenceInstance }: OverlayProps) => referenceInstance?.SeriesDescription,
  };
  services.customizationService.setCustomizations({ 'viewportOverlay.topLeft': { $set: [item] } });
}

/**
 * The host reserves the corners for menus, which this mode lacks. Its orientation markers would be
 * wrong in the ultrasound's own axes, and its window readout where the fixed image is hidden.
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

/**
 * The host draws its orientation markers only on a camera event, so send some until they appear.
 */
export function showOrientationLetters(viewport: Viewport): void {
  const timer = setInterval(() => {
    const letters = viewport.element.parentElement?.querySelector('.ViewportOrientationMarkers');
    if (letters?.hasChildNodes()) clearInterval(timer);
    else if (letters && viewport.hasImage) viewport.setCamera(viewport.camera());
  }, LETTERS_POLL_MS);
  viewport.removed.addEventListener('abort', () => clearInterval(timer));
}
