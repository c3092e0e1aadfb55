// What the platform's zlib cannot do in a browser: unpack without waiting, and find gzip members.
import { Gunzip, Inflate } from 'fflate/browser';
import { joinBytes, viewOf } from './bytes';

const CHUNK_BYTES = 2 ** 12;

/** Unpacks until the data ends or over `maxBytes` have come, and gives how many came. */
function drain(
  stream: Gunzip | Inflate,
  packed: Uint8Array,
  maxBytes: number,
  onChunk?: (chunk: Uint8Array) => void,
): number {
  let length = 0;
  stream.ondata = (chunk) => {
    length += chunk.length;
    onChunk?.(chunk);
  };
  for (let at = 0; at < packed.length && length <= maxBytes; at += CHUNK_BYTES)
    stream.push(packed.subarray(at, at + CHUNK_BYTES), at + CHUNK_BYTES >= packed.length);
  return length;
}

/** Programs such as bgzip pack a file as many members. A lone one ends in the whole `length`. */
export function gzipMembers(packed: Uint8Array, length: number): Uint8Array[] {
  if (viewOf(packed).getUint32(packed.length - 4, true) === length) return [packed];
  const [starts, stream] = [[0], new Gunzip()];
  stream.onmember = (offset) => starts.push(offset);
  drain(stream, packed, length);
  return starts.map((start, at) => packed.subarray(start, starts[at + 1]));
}

/** The first bytes of a gzip file, which hold its header. */
export function gunzipStart(packed: Uint8Array): Uint8Array {
  const chunks: Uint8Array[] = [];
  try {
    drain(new Gunzip(), packed, CHUNK_BYTES, (chunk) => chunks.push(chunk));
  } catch {
    // Reading it whole reports the damage.
  }
  return joinBytes(chunks);
}

/** Of a bare deflate stream, which states no length. Counting stops soon after `maxBytes`. */
export const inflateRaw = (
  packed: Uint8Array,
  maxBytes: number,
  onChunk?: (chunk: Uint8Array) => void,
): number => drain(new Inflate(), packed, maxBytes, onChunk);
