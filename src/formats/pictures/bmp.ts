// Windows bitmaps without compression, as frame grabbers and AVI files hold them.
import { InputError } from '../../common/errors';
import { viewOf } from '../common/bytes';

const FILE_HEADER_BYTES = 14;
const INFO_BYTES = 40;
const BIT_FIELDS = 3;

/** From the header that a bitmap shares with an AVI stream. */
export const bitmapSizeOf = (info: Uint8Array): [number, number] => [
  Math.abs(viewOf(info).getInt32(4, true)),
  Math.abs(viewOf(info).getInt32(8, true)),
];

/** Red, green and blue of each pixel, from the top row down. `info` ends in the palette. */
export function decodeBitmap(info: Uint8Array, data: Uint8Array): Uint8Array {
  const [view, [width, height]] = [viewOf(info), bitmapSizeOf(info)];
  const [bits, compression] = [view.getUint16(14, true), view.getUint32(16, true)];
  const isPlainFields =
    compression === BIT_FIELDS &&
    bits === 32 &&
    info.length >= 44 &&
    view.getUint32(40, true) === 0xff0000;
  if (![8, 24, 32].includes(bits) || (compression !== 0 && !isPlainFields))
    throw new InputError('Its bitmap is compressed, or not of 8, 24 or 32 bits. Save it as PNG.');
  const stride = 4 * Math.ceil((width * bits) / 32);
  if (data.length < stride * height)
    throw new InputError('The bitmap is cut short. Copy or export it again.');
  const palette = info.subarray(view.getUint32(0, true));
  const [isBottomUp, rgb] = [view.getInt32(8, true) > 0, new Uint8Array(3 * width * height)];
  const colours = bits === 8 ? palette : data;
  for (let y = 0, to = 0; y < height; y++) {
    const start = stride * (isBottomUp ? height - 1 - y : y);
    for (let x = 0; x < width; x++) {
      const from = bits === 8 ? 4 * data[start + x] : start + (x * bits) / 8;
      for (let channel = 2; channel >= 0; channel--)
        rgb[to++] = colours[from + channel] ?? data[start + x];
    }
  }
  return rgb;
}

export const bmpInfoOf = (file: Uint8Array): Uint8Array =>
  file.subarray(
    FILE_HEADER_BYTES,
    Math.max(FILE_HEADER_BYTES + INFO_BYTES, viewOf(file).getUint32(10, true)),
  );

export const decodeBmp = (file: Uint8Array): Uint8Array =>
  decodeBitmap(bmpInfoOf(file), file.subarray(viewOf(file).getUint32(10, true)));
