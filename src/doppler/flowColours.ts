// The colours in which we store flow. Unlike a scanner's, they give back the exact values.
import { allocateShared } from '../common/sharedMemory';
import type { FrameImage } from './separate';

/** Interleaved RGB: grey for tissue, red to yellow for warm flow, and blue to cyan for cool flow. */
export function paintFlow({ pixels, flow }: FrameImage): Uint8Array {
  const rgb = new Uint8Array(3 * pixels.length);
  for (let at = 0; at < pixels.length; at++) {
    const strength = flow ? flow[at] : 0;
    if (strength === 0) rgb[3 * at] = rgb[3 * at + 1] = rgb[3 * at + 2] = pixels[at];
    else {
      rgb[3 * at + (strength & 1 ? 0 : 2)] = Math.min(255, 2 * strength);
      rgb[3 * at + 1] = Math.max(0, 2 * strength - 255);
    }
  }
  return rgb;
}

/** The inverse of `paintFlow`. */
export function readPaintedFlow(rgb: Uint8Array): FrameImage {
  const pixels = allocateShared(rgb.length / 3);
  let flow: Uint8Array | undefined;
  for (let at = 0; at < pixels.length; at++) {
    const red = rgb[3 * at];
    const blue = rgb[3 * at + 2];
    if (red === blue) pixels[at] = red;
    else (flow ??= allocateShared(pixels.length))[at] = (red + rgb[3 * at + 1] + blue) >> 1;
  }
  return flow ? { pixels, flow } : { pixels };
}
