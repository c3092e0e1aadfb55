// AVI with Motion JPEG or plain bitmaps, which browsers do not play and frame grabbers often write.
import { bitmapSizeOf, decodeBitmap } from '../pictures/bmp';
import { asciiAt, viewOf } from '../common/bytes';
import { decodeImage, decodeError } from '../codecs/decode';
import { readCodestreamHeader } from '../codecs/header';
import { checkSize } from '../common/limits';
import type { DecodedVideoFrame } from './containers';

interface Stream {
  readonly info: Uint8Array;
  readonly isJpeg: boolean;
  readonly intervalS: number;
  /** An empty one stands for a frame that was dropped. */
  readonly chunks: readonly Uint8Array[];
}

/** The chunks of all lists, in order. Lists only group them, so their headers are stepped over. */
function* chunksOf(bytes: Uint8Array): Generator<[id: string, data: Uint8Array]> {
  for (let at = 0; at + 8 <= bytes.length;) {
    const [id, size] = [asciiAt(bytes, at, at + 4), viewOf(bytes).getUint32(at + 4, true)];
    if (id === 'RIFF' || id === 'LIST') {
      at += 12;
      continue;
    }
    if (at + 8 + size > bytes.length) throw decodeError('AVI');
    yield [id, bytes.subarray(at + 8, at + 8 + size)];
    at += 8 + size + (size % 2);
  }
}

/** The first video stream, if it is of a kind that is decoded here. */
export function findPlainAviStream(bytes: Uint8Array): Stream | undefined {
  const chunks: Uint8Array[] = [];
  let [streams, prefix, intervalS] = [0, '', 0];
  let info: Uint8Array | undefined;
  for (const [id, data] of chunksOf(bytes)) {
    if (id === 'strh' && !prefix && asciiAt(data, 0, 4) === 'vids' && data.length >= 28) {
      prefix = `${String(streams).padStart(2, '0')}d`;
      intervalS = viewOf(data).getUint32(20, true) / viewOf(data).getUint32(24, true);
    } else if (id === 'strh') streams++;
    else if (id === 'strf' && prefix) info ??= data;
    else if (prefix && id.startsWith(prefix)) chunks.push(data);
  }
  const codec = info && info.length >= 40 ? asciiAt(info, 16, 20).toUpperCase() : '';
  if (!info || !['MJPG', '\0\0\0\0'].includes(codec)) return undefined;
  return { info, isJpeg: codec === 'MJPG', intervalS, chunks };
}

export async function* decodeAvi({
  info,
  isJpeg,
  intervalS,
  chunks,
}: Stream): AsyncGenerator<DecodedVideoFrame> {
  const [width, height] = bitmapSizeOf(info);
  checkSize(chunks.length, width * height);
  for (const [at, chunk] of chunks.entries()) {
    if (chunk.length === 0) continue;
    const header = isJpeg ? readCodestreamHeader(chunk) : undefined;
    if (isJpeg && (header?.width !== width || header.height !== height))
      throw decodeError('Motion JPEG');
    const samples = isJpeg ? (await decodeImage('JPEG', chunk)).bytes : decodeBitmap(info, chunk);
    yield { width, height, samples, timeS: at * intervalS };
  }
}
