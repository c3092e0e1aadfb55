import { luma } from '../../image/luma';
import type { Scalars } from './scalars';

const COLOUR_NOTICE = 'Colour, such as Doppler flow, is turned to grey and counts as echo.';

/** How three channels lie in memory: steps from pixel to pixel, and from channel to channel. */
export type Steps = readonly [pixel: number, channel: number];

/** Compression tints grey a little, which must not count as colour. */
const MIN_CHROMA = 24;

/** Keeps the type of the samples. */
export function rgbToGrey(
  samples: Scalars,
  [pixelStep, channelStep]: Steps,
  count: number,
  warnings: Set<string>,
): Scalars {
  const grey = new (samples.constructor as new (length: number) => Scalars)(count);
  const rounding = grey instanceof Float32Array || grey instanceof Float64Array ? 0 : 0.5;
  let chroma = 0;
  for (let to = 0, from = 0; to < count; to++, from += pixelStep) {
    const red = samples[from];
    const blue = samples[from + 2 * channelStep];
    const value = luma(red, samples[from + channelStep], blue);
    grey[to] = value + rounding;
    chroma = Math.max(chroma, Math.abs(red - value), Math.abs(blue - value));
  }
  if (chroma > 2 * MIN_CHROMA) warnings.add(COLOUR_NOTICE);
  return grey;
}

function rangeOf(frames: readonly Scalars[]): [number, number] {
  let [lowest, highest] = [0, 0];
  for (const frame of frames) {
    for (let at = 0; at < frame.length; at++) {
      const value = frame[at];
      if (value < lowest && value > -Infinity) lowest = value;
      if (value > highest && value < Infinity) highest = value;
    }
  }
  return [lowest, highest];
}

/**
 * Brings all frames to 8 bits by one scale. Whole numbers lose their lowest bits, so that sweeps of
 * one scanner keep one scale, and an 8-bit image that was widened comes back as it was.
 */
export function toEightBits(frames: readonly Scalars[], warnings: Set<string>): Uint8Array[] {
  if (frames.every((frame) => frame instanceof Uint8Array)) return frames as Uint8Array[];
  const [lowest, highest] = rangeOf(frames);
  const span = highest - lowest;
  const isFraction = span <= 1 && /^Float/.test(frames[0].constructor.name);
  const step = isFraction ? 1 / 255.5 : 2 ** Math.max(0, Math.ceil(Math.log2(span + 1)) - 8);
  if (step !== 1 || lowest !== 0) {
    const [from, to] = [lowest, highest].map((value) => Number(value.toPrecision(5)));
    warnings.add(`Pixel values from ${from} to ${to} are scaled to 8 bits.`);
  }
  return frames.map((frame) => {
    const bytes = new Uint8Array(frame.length);
    for (let at = 0; at < frame.length; at++) bytes[at] = (frame[at] - lowest) / step;
    return bytes;
  });
}
