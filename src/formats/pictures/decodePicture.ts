// PNG, JPEG and BMP frames, in a worker.
import { InputError } from '../../common/errors';
import { freeBuffer } from '../../common/freeBuffer';
import { defineTask } from '../../workers/task';
import { decodeImage, decodeError } from '../codecs/decode';
import { readCodestreamHeader } from '../codecs/header';
import { wholeBytesOf, withFileName, type InputFile } from '../common/inputFile';
import { greyIfColourless } from '../raster/collectFrames';
import type { Scalars } from '../raster/scalars';
import { bitmapSizeOf, bmpInfoOf, decodeBmp } from './bmp';
import { isBmp, isPng } from './pictureKinds';
import { decodePng, pngSizeOf } from './png';

export function sizeOf(bytes: Uint8Array): [number, number] {
  if (isBmp(bytes)) return bitmapSizeOf(bmpInfoOf(bytes));
  if (isPng(bytes) && bytes.length > 24) return pngSizeOf(bytes);
  const header = !isPng(bytes) && readCodestreamHeader(bytes);
  if (header) return [header.width, header.height];
  throw decodeError(isPng(bytes) ? 'PNG' : 'JPEG');
}

/** The first frame, whose size all must have. */
interface First {
  readonly name: string;
  readonly size: readonly [number, number];
}

async function decodeSamples(file: InputFile, { name, size }: First): Promise<Scalars> {
  const bytes = await wholeBytesOf(file);
  if (`${sizeOf(bytes)}` !== `${size}`) {
    throw new InputError(
      `Its size differs from that of ${name}. Give the frames of one sweep only.`,
    );
  }
  const samples = isPng(bytes)
    ? await decodePng(bytes)
    : isBmp(bytes)
      ? decodeBmp(bytes)
      : (await decodeImage('JPEG', bytes)).bytes;
  if (file.whole) freeBuffer(bytes.buffer as ArrayBuffer);
  if (![1, 2, 3, 4].includes(samples.length / (size[0] * size[1])))
    throw new InputError('It is neither grey nor RGB of 8 or 16 bits. Save it so.');
  return greyIfColourless(samples, size[0] * size[1]);
}

export const decodePicturesTask = defineTask(
  'pictures/decode',
  async ({ files, first }: { files: readonly InputFile[]; first: First }) => {
    const frames: Scalars[] = [];
    for (const file of files)
      frames.push(await withFileName(file.name, () => decodeSamples(file, first)));
    return frames;
  },
);
