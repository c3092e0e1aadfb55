// Deflate, piece by piece and at once, which neither Node nor a browser offers. Its library is slow to load.
import { Gunzip, Inflate } from 'fflate/browser';
import { InputError } from '../../common/errors';
import { joinBytes } from './bytes';

const CHUNK_BYTES = 2 ** 14;

/** Programs such as bgzip pack a file as many gzip members. Finding them takes no memory. */
export function splitMembers(packed: Uint8Array, maxBytes: number): Uint8Array[] {
  const starts = [0];
  let length = 0;
  const stream = new Gunzip((chunk) => (length += chunk.length));
  stream.onmember = (offset) => starts.push(offset);
  try {
    for (let at = 0; at < packed.length && length <= maxBytes; at += CHUNK_BYTES)
      stream.push(packed.subarray(at, at + CHUNK_BYTES));
  } catch {
    return [];
  }
  return starts.map((start, at) => packed.subarray(start, starts[at + 1]));
}

/** The first bytes of a gzip file, to recognise it by. */
export function gunzipStart(packed: Uint8Array): Uint8Array {
  const chunks: Uint8Array[] = [];
  try {
    new Gunzip((chunk) => chunks.push(chunk)).push(packed.subarray(0, 2 ** 12));
  } catch {
    // Reading it whole reports the damage.
  }
  return joinBytes(chunks);
}

const MAX_UNANNOUNCED_BYTES = 2 ** 29;

/** The length of a raw deflate stream, which states none. With no `output`, it only counts. */
export function unpackedLength(packed: Uint8Array, maxBytes: number, output?: Uint8Array): number {
  let length = 0;
  const stream = new Inflate((chunk) => {
    output?.set(chunk, length);
    length += chunk.length;
  });
  for (let at = 0; at < packed.length; at += CHUNK_BYTES) {
    stream.push(packed.subarray(at, at + CHUNK_BYTES), at + CHUNK_BYTES >= packed.length);
    if (length > maxBytes) {
      throw new InputError(
        `It unpacks to more than ${Math.ceil(maxBytes / 2 ** 20)} MiB. Export it uncompressed.`,
      );
    }
  }
  return length;
}

/** The file with its bare deflate stream, from `start` on, unpacked. */
export function inflateRaw(file: Uint8Array, start: number): Uint8Array {
  const packed = file.subarray(start);
  const whole = new Uint8Array(start + unpackedLength(packed, MAX_UNANNOUNCED_BYTES));
  whole.set(file.subarray(0, start));
  unpackedLength(packed, MAX_UNANNOUNCED_BYTES, whole.subarray(start));
  return whole;
}
