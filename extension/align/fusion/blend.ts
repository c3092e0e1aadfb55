import { clamp } from '../../../src/common/statistics';
import { COLOUR_MAPS, type Look, type Window } from './look';

/** Values row by row, NaN where an image has none. With no `ct`, that shows through from below. */
interface Layers {
  readonly width: number;
  readonly height: number;
  readonly us: Float32Array;
  readonly ct?: Float32Array;
}

const SQUARES_DOWN = 9;
/** Of the view's height. */
const SPYGLASS_RADIUS = 0.18;

const shareOf = (value: number, { windowCenter, windowWidth }: Window): number =>
  clamp((value - windowCenter) / windowWidth + 0.5, 0, 1);

/** Red, green and blue for each grey level of the ultrasound. */
function palette({ colourMap, usWindow }: Look): Uint8ClampedArray {
  const stops = COLOUR_MAPS[colourMap];
  return new Uint8ClampedArray(256 * 3).map((_, at) => {
    const place = shareOf(Math.floor(at / 3), usWindow) * (stops.length - 1);
    const [low, high] = [Math.floor(place), Math.ceil(place)].map((stop) => stops[stop][at % 3]);
    return low + (place % 1) * (high - low);
  });
}

/** The ultrasound's opacity along a row. */
function fillOpacities(
  row: Float32Array,
  y: number,
  height: number,
  look: Look,
  spyglass: readonly number[],
): void {
  row.fill(look.pattern === 'blend' ? look.opacity : 0);
  if (look.pattern === 'checkerboard') {
    const side = Math.ceil(height / SQUARES_DOWN);
    for (let x = (Math.floor(y / side) % 2) * side; x < row.length; x += 2 * side)
      row.fill(1, x, x + side);
  } else if (look.pattern === 'spyglass') {
    const reach = Math.sqrt((SPYGLASS_RADIUS * height) ** 2 - (y - spyglass[1]) ** 2);
    if (reach > 0) row.fill(1, Math.max(0, spyglass[0] - reach), Math.max(0, spyglass[0] + reach));
  }
}

/** RGBA bytes. `spyglass` is its centre in pixels. */
export function blend(
  { width, height, us, ct }: Layers,
  look: Look,
  spyglass: readonly number[],
): Uint8ClampedArray<ArrayBuffer> {
  const bytes = new Uint8ClampedArray(4 * width * height);
  const [colours, opacities] = [palette(look), new Float32Array(width)];
  for (let y = 0, at = 0; y < height; y++) {
    fillOpacities(opacities, y, height, look, spyglass);
    for (let x = 0; x < width; x++, at++) {
      const opacity = us[at] >= 0 ? opacities[x] : 0;
      if (opacity === 0 && !ct) continue;
      const colour = 3 * ((us[at] + 0.5) | 0);
      const share = ct ? opacity : 1;
      const grey = ct ? (1 - opacity) * 255 * (shareOf(ct[at], look.ctWindow) || 0) : 0;
      bytes[4 * at] = grey + share * colours[colour];
      bytes[4 * at + 1] = grey + share * colours[colour + 1];
      bytes[4 * at + 2] = grey + share * colours[colour + 2];
      bytes[4 * at + 3] = ct ? 255 : 255 * opacity;
    }
  }
  return bytes;
}
