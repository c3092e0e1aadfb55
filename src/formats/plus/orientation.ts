import { InputError } from '../../common/errors';
import { allocateShared } from '../../common/sharedMemory';
import { peekPixels } from '../../sweep/pixelSource';
import type { FrameImage } from '../../doppler/separate';
import type { Raster } from '../raster/raster';

interface Flips {
  readonly x: boolean;
  readonly y: boolean;
}

/** PLUS calibrates and clips the image as turned to MF: marked side right, far side down. */
export function flipsOf({ fields }: Raster, warnings: Set<string>): Flips {
  const given =
    fields.get('UltrasoundImageOrientation') ?? fields.get('ultrasound image orientation');
  if (given === undefined) warnings.add('The image orientation is not stated; MF is assumed.');
  const code = given?.toUpperCase() ?? 'MF';
  if (!/^[MU][FN][AD]?$/.test(code)) {
    throw new InputError(
      `The image orientation "${code}" is not that of a B-mode image. Use MF, MN, UF or UN.`,
    );
  }
  return { x: code[0] === 'U', y: code[1] === 'N' };
}

function flip(pixels: Uint8Array, width: number, flips: Flips): Uint8Array {
  const flipped = allocateShared(pixels.length);
  for (let start = 0; start < pixels.length; start += width) {
    const target = flips.y ? pixels.length - width - start : start;
    flipped.set(pixels.subarray(start, start + width), target);
    if (flips.x) flipped.subarray(target, target + width).reverse();
  }
  return flipped;
}

export function flipImage(image: FrameImage, width: number, flips: Flips): FrameImage {
  if (!flips.x && !flips.y) return image;
  const pixels = flip(peekPixels(image), width, flips);
  return { pixels, flow: image.flow && flip(image.flow, width, flips) };
}
