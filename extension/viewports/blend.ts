import { clamp } from '../../src/common/statistics';
import type { GreyWindow } from '../host/viewport';
import type { Fusion } from '../state/display';

/** Evenly spaced stops, from no echo to the strongest. */
// prettier-ignore
export const COLOUR_MAPS: Record<Fusion['colourMap'], number[][]> = {
  Amber: [[0, 0, 0], [190, 95, 0], [255, 190, 50], [255, 255, 215]],
  Green: [[0, 0, 0], [0, 140, 50], [110, 235, 110], [230, 255, 225]],
  Blue: [[0, 0, 0], [0, 100, 190], [70, 205, 255], [225, 250, 255]],
  Grey: [[0, 0, 0], [255, 255, 255]],
};

export const GREY_ONLY: Fusion = { pattern: 'blend', opacity: 1, colourMap: 'Grey' };

/** As for power Doppler: one hue, since no direction is known. */
// prettier-ignore
const FLOW_STOPS = [[150, 0, 0], [240, 60, 10], [255, 220, 70]];
/** Weaker flow fades out, which smooths the edge of a vessel. */
const OPAQUE_FLOW = 48;

/** Values row by row, NaN where an image has none. What is not given shows through from below. */
export interface Layers {
  readonly width: number;
  readonly height: number;
  readonly us?: ArrayLike<number>;
  readonly fixed?: Float32Array;
  readonly flow?: ArrayLike<number>;
}

export interface Appearance extends Fusion {
  readonly usWindow: GreyWindow;
  readonly fixedWindow: GreyWindow;
  /** The spyglass's centre, in pixels. */
  readonly spyglass: readonly number[];
}

const SQUARES_DOWN = 9;
/** Of the viewport's height. */
const SPYGLASS_RADIUS = 0.18;

const applyWindow = (value: number, { lower, upper }: GreyWindow): number =>
  clamp((value - lower) / (upper - lower), 0, 1);

/** Red, green and blue for each of 256 levels. */
function palette(stops: number[][], window: GreyWindow): Uint8ClampedArray {
  return new Uint8ClampedArray(256 * 3).map((_, at) => {
    const position = applyWindow(Math.floor(at / 3), window) * (stops.length - 1);
    const [low, high] = [Math.floor(position), Math.ceil(position)].map(
      (stop) => stops[stop][at % 3],
    );
    return low + (position % 1) * (high - low);
  });
}

/** The ultrasound's opacity along a row. */
function fillOpacities(row: Float32Array, y: number, height: number, appearance: Appearance): void {
  const { pattern, opacity, spyglass } = appearance;
  row.fill(pattern === 'blend' ? opacity : 0);
  if (pattern === 'checkerboard') {
    const side = Math.ceil(height / SQUARES_DOWN);
    for (let x = (Math.floor(y / side) % 2) * side; x < row.length; x += 2 * side)
      row.fill(1, x, x + side);
  } else if (pattern === 'spyglass') {
    const halfChord = Math.sqrt((SPYGLASS_RADIUS * height) ** 2 - (y - spyglass[1]) ** 2);
    if (halfChord > 0)
      row.fill(1, Math.max(0, spyglass[0] - halfChord), Math.max(0, spyglass[0] + halfChord));
  }
}

function paintUltrasound(bytes: Uint8ClampedArray, layers: Layers, appearance: Appearance): void {
  const { width, height, us = [], fixed } = layers;
  const colours = palette(COLOUR_MAPS[appearance.colourMap], appearance.usWindow);
  const opacities = new Float32Array(width);
  for (let y = 0, at = 0; y < height; y++) {
    fillOpacities(opacities, y, height, appearance);
    for (let x = 0; x < width; x++, at++) {
      const opacity = us[at] > 0 ? opacities[x] : 0;
      if (opacity === 0 && !fixed) continue;
      const colour = 3 * ((us[at] + 0.5) | 0);
      const weight = fixed ? opacity : 1;
      const grey = fixed
        ? (1 - opacity) * 255 * (applyWindow(fixed[at], appearance.fixedWindow) || 0)
        : 0;
      bytes[4 * at] = grey + weight * colours[colour];
      bytes[4 * at + 1] = grey + weight * colours[colour + 1];
      bytes[4 * at + 2] = grey + weight * colours[colour + 2];
      bytes[4 * at + 3] = fixed ? 255 : 255 * opacity;
    }
  }
}

function paintFlow(bytes: Uint8ClampedArray, flow: ArrayLike<number>): void {
  const colours = palette(FLOW_STOPS, { lower: 0, upper: 255 });
  for (let at = 0; at < flow.length; at++) {
    if (!(flow[at] >= 1)) continue;
    const opacity = Math.min(1, flow[at] / OPAQUE_FLOW);
    const below = ((1 - opacity) * bytes[4 * at + 3]) / 255;
    for (let channel = 0; channel < 3; channel++) {
      const sum = opacity * colours[3 * (flow[at] | 0) + channel] + below * bytes[4 * at + channel];
      bytes[4 * at + channel] = sum / (opacity + below);
    }
    bytes[4 * at + 3] = 255 * (opacity + below);
  }
}

export function blend(layers: Layers, appearance: Appearance): ImageData {
  const image = new ImageData(layers.width, layers.height);
  if (layers.us) paintUltrasound(image.data, layers, appearance);
  if (layers.flow) paintFlow(image.data, layers.flow);
  return image;
}
