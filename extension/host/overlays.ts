import type { Host } from './host';
import type { Instance } from './ohif';
import type { VolumeView } from './viewports';

export interface Caption {
  readonly viewId: string;
  readonly text: string;
  readonly colour?: string;
  /** Whether the series' description belongs under it. */
  readonly describesSeries: boolean;
}

interface OverlayProps {
  readonly viewportId: string;
  readonly instance?: Instance;
  readonly referenceInstance?: Instance;
}

/** Names each view in its top left corner. Views with no caption show their series. */
export function setCaptions({ services }: Host, captions: readonly Caption[]): void {
  const captionOf = ({ viewportId }: OverlayProps): Caption | undefined =>
    captions.find(({ viewId }) => viewId === viewportId);
  const items = [
    ...captions.map((caption) => ({
      color: caption.colour,
      condition: (props: OverlayProps) => captionOf(props) === caption,
      contentF: () => caption.text,
    })),
    {
      condition: (props: OverlayProps) => captionOf(props)?.describesSeries ?? true,
      contentF: (props: OverlayProps) => props.referenceInstance?.SeriesDescription,
    },
    { condition: captionOf, contentF: (props: OverlayProps) => props.instance?.ImageComments },
  ].map((item) => ({ ...item, inheritsFrom: 'ohif.overlayItem' }));
  services.customizationService.setCustomizations({ 'viewportOverlay.topLeft': { $set: items } });
}

/** The host keeps the corners free for menus, which this mode does without. Echoes are bright. */
export const CAPTIONS_IN_CORNERS = `
  .viewport-overlay.overlay-top { top: 6px; }
  .viewport-overlay.overlay-bottom { bottom: 6px; }
  .viewport-overlay .overlay-item {
    background: rgb(0 0 0 / 0.65); border-radius: 3px; padding: 0 4px; width: fit-content;
  }
`;

const LETTERS_POLL_MS = 200;

/** The host writes the letters only at a camera's first move after it has begun to listen. */
export function wakeOrientationLetters(view: VolumeView, gone: AbortSignal): void {
  const timer = setInterval(() => {
    const letters = view.element.parentElement?.querySelector('.ViewportOrientationMarkers');
    if (letters?.hasChildNodes()) clearInterval(timer);
    else if (letters && view.getActors().length > 0) view.setCamera(view.getCamera());
  }, LETTERS_POLL_MS);
  gone.addEventListener('abort', () => clearInterval(timer));
}

/** Hides the letters for left, head and so on in our views, where they would be false. */
export const NO_ORIENTATION_LETTERS = `
  [data-viewportid^='us-'] ~ * .ViewportOrientationMarkers { display: none; }
`;
