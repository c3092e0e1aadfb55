import { viewOf } from '../common/bytes';
import type { Codec } from './decode';

interface CodestreamHeader {
  readonly codec: Codec;
  readonly width: number;
  readonly height: number;
  readonly channels: number;
  readonly bits: number;
}

/** By the marker that starts a frame. */
const JPEG_KINDS: Partial<Record<number, Codec>> = {
  0xffc0: 'JPEG',
  0xffc1: 'JPEG',
  0xffc2: 'JPEG',
  0xffc3: 'lossless JPEG',
  0xfff7: 'JPEG-LS',
};
const START_OF_JPEG = 0xffd8;
const START_OF_JPEG_2000 = 0xff4fff51;
const END_OF_IMAGE = 0xffd9;

function jpegHeader(view: DataView): CodestreamHeader | undefined {
  for (let at = 2; at + 10 <= view.byteLength;) {
    const marker = view.getUint16(at);
    const codec = JPEG_KINDS[marker];
    if (codec) {
      const [height, width] = [view.getUint16(at + 5), view.getUint16(at + 7)];
      return { codec, width, height, bits: view.getUint8(at + 4), channels: view.getUint8(at + 9) };
    }
    at += marker === 0xffff ? 1 : 2 + view.getUint16(at + 2);
  }
  return undefined;
}

/** Some writers wrap the codestream in the boxes of a .jp2 file, so its start is searched for. */
function jpeg2000Header(view: DataView): CodestreamHeader | undefined {
  for (let at = 0; at + 43 <= view.byteLength; at++) {
    if (view.getUint32(at) !== START_OF_JPEG_2000) continue;
    const [width, height] = [8, 12].map(
      (to) => view.getUint32(at + to) - view.getUint32(at + to + 8),
    );
    const bits = (view.getUint8(at + 42) & 0x7f) + 1;
    return { codec: 'JPEG 2000', width, height, bits, channels: view.getUint16(at + 40) };
  }
  return undefined;
}

/** Checked here, because some decoders silently pad a truncated image. */
function hasEnd(view: DataView): boolean {
  for (let at = view.byteLength - 2; at > 0; at--) {
    if (view.getUint16(at) === END_OF_IMAGE) return true;
  }
  return false;
}

/**
 * A compressed image's own header, or undefined if the image is truncated. Check it before decoding:
 * decoders allocate whatever size it states, and files often name the wrong kind of JPEG.
 */
export function readCodestreamHeader(packed: Uint8Array): CodestreamHeader | undefined {
  const view = viewOf(packed);
  if (!hasEnd(view)) return undefined;
  return view.getUint16(0) === START_OF_JPEG ? jpegHeader(view) : jpeg2000Header(view);
}
