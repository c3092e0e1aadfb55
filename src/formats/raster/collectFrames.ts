import { freeBuffer } from '../../common/freeBuffer';
import { inSharedMemory, sharedCopy } from '../../common/sharedMemory';
import { createYielder } from '../../common/yield';
import { splitColour } from '../../kernels/colour';
import { rgbToGrey, toEightBits } from './grey';
import type { Scalars } from './scalars';
import { findScreenModel } from '../../doppler/screenModel';
import { separateFlow, type FrameImage } from '../../doppler/separate';
import { NO_TINT } from '../../doppler/tint';

/**
 * A frame with a smaller fraction of coloured pixels is held as grey, plus a list of those pixels.
 */
const SPARSE_FRACTION = 0.1;

/** A frame held until all have been added: grey, or a function that gives its RGB. */
type PendingFrame = { readonly grey: Scalars } | { readonly grey?: undefined; rgb(): Uint8Array };

export interface FrameCollector {
  /** A frame's interleaved samples: grey or RGB, with or without alpha. They are kept, not copied. */
  add(samples: Scalars, pixelCount: number): void;
  finish(width: number, signal?: AbortSignal): Promise<FrameImage[]>;
}

function withoutAlpha(rgba: Uint8Array): Uint8Array {
  const rgb = new Uint8Array(0.75 * rgba.length);
  for (let from = 0, to = 0; to < rgb.length; from += 4, to += 3) {
    rgb[to] = rgba[from];
    rgb[to + 1] = rgba[from + 1];
    rgb[to + 2] = rgba[from + 2];
  }
  return rgb;
}

function greyAsRgb(grey: Scalars): Uint8Array {
  const rgb = new Uint8Array(3 * grey.length);
  for (let at = 0; at < grey.length; at++)
    rgb[3 * at] = rgb[3 * at + 1] = rgb[3 * at + 2] = grey[at];
  return rgb;
}

function sparseRgb(grey: Uint8Array, offsets: Int32Array, colours: Int32Array): () => Uint8Array {
  return () => {
    const rgb = greyAsRgb(grey);
    offsets.forEach((at, n) => {
      rgb[3 * at] = colours[n] >> 16;
      rgb[3 * at + 1] = colours[n] >> 8;
      rgb[3 * at + 2] = colours[n];
    });
    return rgb;
  };
}

const denseRgb = (rgb: Uint8Array) => (): Uint8Array => rgb;

/** 8-bit grey, in shared memory, if the samples show no colour. Their buffer is then freed. */
export function greyIfColourless(samples: Scalars, pixelCount: number): Scalars {
  const channels = samples.length / pixelCount;
  if (!(samples instanceof Uint8Array) || channels === 2) return samples;
  const rgb = channels === 4 ? withoutAlpha(samples) : samples;
  const split = channels > 1 ? splitColour(rgb, NO_TINT) : undefined;
  if (split?.coloured.length) return rgb;
  const grey = split ? sharedCopy(split.luma) : inSharedMemory(samples);
  if (grey !== samples)
    for (const { buffer } of new Set([samples, rgb])) freeBuffer(buffer as ArrayBuffer);
  return grey;
}

function compact(rgb: Uint8Array): PendingFrame {
  const { luma, coloured } = splitColour(rgb, NO_TINT);
  if (coloured.length === 0) return { grey: sharedCopy(luma) };
  if (coloured.length > SPARSE_FRACTION * luma.length) return { rgb: denseRgb(rgb) };
  const colours = coloured.map(
    (at) => (rgb[3 * at] << 16) | (rgb[3 * at + 1] << 8) | rgb[3 * at + 2],
  );
  return { rgb: sparseRgb(luma.slice(), coloured.slice(), colours) };
}

/** Takes a recording's frames as they are decoded, and gives them as 8-bit grey with any flow set apart. */
export function createFrameCollector(warnings: Set<string>): FrameCollector {
  const pending: (PendingFrame | undefined)[] = [];
  return {
    add(samples, pixelCount) {
      const channels = samples.length / pixelCount;
      if (channels === 1) pending.push({ grey: samples });
      else if (channels > 2 && samples instanceof Uint8Array) {
        pending.push(compact(channels === 3 ? samples : withoutAlpha(samples)));
      } else {
        pending.push({
          grey: rgbToGrey(samples, [channels, channels === 2 ? 0 : 1], pixelCount, warnings),
        });
      }
    },
    async finish(width, signal) {
      // The grey frames are sampled too: among the coloured ones alone, a vessel could seem static.
      const rgbAt = (at: number): Uint8Array => {
        const frame = pending[at] as PendingFrame;
        return frame.grey ? greyAsRgb(frame.grey) : frame.rgb();
      };
      const hasColour = pending.some((frame) => !frame?.grey);
      const model = await findScreenModel(hasColour ? pending.length : 0, width, rgbAt);
      const yieldIfDue = createYielder(signal);
      const images: { pixels: Scalars; flow?: Uint8Array }[] = [];
      for (const at of pending.keys()) {
        const frame = pending[at] as PendingFrame;
        pending[at] = undefined;
        images.push(frame.grey ? { pixels: frame.grey } : separateFlow(frame.rgb(), model));
        await yieldIfDue();
      }
      const greys = toEightBits(
        images.map(({ pixels }) => pixels),
        warnings,
      );
      return images.map((image, at) => ({ ...image, pixels: greys[at] }));
    },
  };
}
