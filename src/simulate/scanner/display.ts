import { blur } from './blur';
import type { Beams, ScanConversion } from './probe';

export interface Display {
  readonly gainDb: number;
  /** The span from black to white. Null shows the amplitude itself, with no compression. */
  readonly dynamicRangeDb: number | null;
  /** Softens speckle, from 0 (fully developed) to 1, as clinical scanners do. */
  readonly smoothing: number;
}

export const DEFAULT_DISPLAY: Display = { gainDb: 0, dynamicRangeDb: 42, smoothing: 0.5 };

/** The grey levels of an echo of amplitude 1, with and without compression. */
const MID_GREY = 112;
const UNCOMPRESSED_GREY = 64;

/** Compresses received power to grey levels, in place, and converts the beams to pixels. */
export function toPixels(
  power: Float32Array,
  beams: Beams,
  { mask, line, sample }: ScanConversion,
  { gainDb, dynamicRangeDb, smoothing }: Display,
): Uint8Array {
  if (smoothing > 0) blur(power, beams, smoothing / 4);
  const gain = 10 ** (gainDb / 10);
  if (dynamicRangeDb === null) {
    for (let at = 0; at < power.length; at++) {
      power[at] = UNCOMPRESSED_GREY * Math.sqrt(gain * power[at]);
    }
  } else {
    const greysPerNeper = ((255 / dynamicRangeDb) * 10) / Math.LN10;
    // Weak echoes fade into black along a soft toe, as on a scanner's grey map.
    const toe = Math.exp(-MID_GREY / (2 * greysPerNeper));
    for (let at = 0; at < power.length; at++) {
      power[at] = MID_GREY + 2 * greysPerNeper * Math.log(Math.sqrt(gain * power[at]) + toe);
    }
  }
  const pixels = new Uint8ClampedArray(mask.length);
  for (let at = 0; at < mask.length; at++) {
    if (!mask[at]) continue;
    const u = line[at] - Math.floor(line[at]);
    const v = sample[at] - Math.floor(sample[at]);
    const left = Math.floor(line[at]) * beams.samples + Math.floor(sample[at]);
    const right = left + beams.samples;
    pixels[at] =
      (1 - u) * ((1 - v) * power[left] + v * power[left + 1]) +
      u * ((1 - v) * power[right] + v * power[right + 1]);
  }
  return new Uint8Array(pixels.buffer);
}
