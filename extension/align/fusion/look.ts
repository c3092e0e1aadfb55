import { CT_WINDOW, US_WINDOW } from '../../host/computedImages';
import { createStore, type Store } from '../../session/store';

export type Window = typeof US_WINDOW;

/** Evenly spaced stops, from no echo to the strongest. */
export const COLOUR_MAPS = {
  Amber: [
    [0, 0, 0],
    [190, 95, 0],
    [255, 190, 50],
    [255, 255, 215],
  ],
  Green: [
    [0, 0, 0],
    [0, 140, 50],
    [110, 235, 110],
    [230, 255, 225],
  ],
  Blue: [
    [0, 0, 0],
    [0, 100, 190],
    [70, 205, 255],
    [225, 250, 255],
  ],
  Grey: [
    [0, 0, 0],
    [255, 255, 255],
  ],
};

/** How the ultrasound is drawn over the CT. */
export interface Look {
  readonly pattern: 'blend' | 'checkerboard' | 'spyglass';
  /** Of the blend, from 0 to 1. */
  readonly opacity: number;
  readonly colourMap: keyof typeof COLOUR_MAPS;
  readonly usWindow: Window;
  readonly ctWindow: Window;
}

export const DEFAULT_WINDOWS = { usWindow: US_WINDOW, ctWindow: CT_WINDOW };

export const createLook = (closed: AbortSignal): Store<Look> =>
  createStore<Look>(
    { pattern: 'blend', opacity: 0.5, colourMap: 'Amber', ...DEFAULT_WINDOWS },
    closed,
  );
