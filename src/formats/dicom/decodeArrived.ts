// Decodes the frames of an instance that is still being downloaded. Only grey frames: separating
// Doppler needs samples from the whole recording.
import type { Runner } from '../../workers/runner';
import { byteLengthOf } from '../bytes';
import { isColour, type PixelFormat } from '../codecs/frame';
import type { EarlyFrame } from '../inputFile';
import { checkSize } from '../limits';
import { findParts } from '../multipart';
import { compressedFramesIn, startFromBytes } from './assemble';
import { decodeInBatches, formatOf } from './decodeFrames';
import { parseDicomHeader } from './parse';

/** Where in the reply the next frame begins, and how many are still to come. */
export interface DecodeCursor {
  readonly format: PixelFormat;
  readonly offset: number;
  readonly framesLeft: number;
}

export interface ArrivedRequest {
  /** The reply so far. */
  readonly blob: Blob;
  readonly contentType?: string;
  readonly cursor?: DecodeCursor;
}

export interface Arrived {
  readonly frames: readonly EarlyFrame[];
  /** Absent until the header has arrived. */
  readonly cursor?: DecodeCursor;
  /** False if the instance has no frames that can be decoded early. */
  readonly mayContinue: boolean;
}

/** A longer header is not waited for. */
const MAX_HEADER_BYTES = 2 ** 24;

const bytesIn = async (blob: Blob): Promise<Uint8Array> => new Uint8Array(await blob.arrayBuffer());

async function readHeader({ blob, contentType }: ArrivedRequest): Promise<Arrived> {
  const [part] = findParts(await bytesIn(blob.slice(0, MAX_HEADER_BYTES)), contentType);
  const dataset = part && parseDicomHeader(part.bytes);
  const start = dataset && startFromBytes(part.bytes);
  if (!start) return { frames: [], mayContinue: !dataset && blob.size < MAX_HEADER_BYTES };
  const format = formatOf(dataset, start.frameBytes === undefined);
  if (!format.compression || isColour(format)) return { frames: [], mayContinue: false };
  checkSize(start.frameCount, format.width * format.height, format.bits / 8);
  const first = start.fragmentsOffset;
  if (first === undefined) return { frames: [], mayContinue: true };
  const cursor = { format, offset: part.bytes.byteOffset + first, framesLeft: start.frameCount };
  return { frames: [], cursor, mayContinue: true };
}

/** Decodes the whole frames from the cursor on, or from the start if there is none yet. */
export async function decodeArrived(request: ArrivedRequest, runner: Runner): Promise<Arrived> {
  const header = request.cursor ? undefined : await readHeader(request);
  const cursor = request.cursor ?? header?.cursor;
  if (!cursor) return header as Arrived;
  const { format, offset, framesLeft } = cursor;
  const items = await bytesIn(request.blob.slice(offset));
  const { frames, end } = compressedFramesIn(items, format.compression === 'RLE');
  const stored = frames.slice(0, framesLeft).map((parts) => ({ parts, format }));
  const decoded = await decodeInBatches(stored, undefined, runner);
  return {
    frames: decoded.map(({ pixels }, at) => ({ pixels, storedBytes: byteLengthOf(frames[at]) })),
    cursor: { format, offset: offset + end, framesLeft: framesLeft - stored.length },
    mayContinue: stored.length < framesLeft,
  };
}
