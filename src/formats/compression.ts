import { Inflate } from 'fflate/browser';
import { InputError, isOutOfMemory } from '../common/errors';
import { bytesOf, lettersAt, viewOf, type ByteParts } from './bytes';
import { MOST_BYTES } from './limits';

/** No deflate stream expands further, so a larger promise is refused before allocating. */
const LARGEST_RATIO = 1032;

export const isGzip = (bytes: Uint8Array): boolean => lettersAt(bytes, 0, 2) === '\x1f\x8b';

async function pump(
  parts: ByteParts,
  { readable, writable }: CompressionStream | DecompressionStream,
  take: (piece: Uint8Array) => void,
): Promise<void> {
  const writer = writable.getWriter();
  const writes = parts.map((part) => writer.write(part as Uint8Array<ArrayBuffer>));
  // A fault in the stream also reaches the reader below.
  Promise.all([...writes, writer.close()]).catch(() => {});
  const reader = readable.getReader();
  for (let next = await reader.read(); !next.done; next = await reader.read()) take(next.value);
}

async function inflateInBrowser(packed: Uint8Array, length: number): Promise<Uint8Array> {
  const output = new Uint8Array(length);
  let filled = 0;
  await pump([packed], new DecompressionStream(isGzip(packed) ? 'gzip' : 'deflate'), (piece) => {
    output.set(piece, filled);
    filled += piece.length;
  });
  return output.subarray(0, filled);
}

/** Unpacks one zlib or gzip stream that must give exactly `length` bytes. */
export async function inflate(packed: Uint8Array, length: number): Promise<Uint8Array> {
  const damaged = new InputError(
    `The compressed data does not unpack to the ${length} bytes that the header promises. ` +
      'The file is cut short or damaged: copy or export it again.',
  );
  if (length > LARGEST_RATIO * packed.length) throw damaged;
  // Node's DecompressionStream works in small pieces, and is several times slower than its zlib.
  const zlib = globalThis.process?.getBuiltinModule?.('node:zlib');
  try {
    const output = zlib
      ? zlib.unzipSync(packed, {
          chunkSize: Math.min(length + 64, MOST_BYTES),
          maxOutputLength: length,
        })
      : await inflateInBrowser(packed, length);
    if (output.length === length) return bytesOf(output);
  } catch (error) {
    if (isOutOfMemory(error)) throw error;
  }
  throw damaged;
}

/** Unpacks a gzip file, whose last four bytes give its length. */
export const gunzip = (packed: Uint8Array): Promise<Uint8Array> =>
  inflate(packed, packed.length < 4 ? 0 : viewOf(packed).getUint32(packed.length - 4, true));

const PIECE_BYTES = 2 ** 14;
const MOST_UNANNOUNCED_BYTES = 2 ** 29;

/** Of a bare deflate stream, which states none. With no `output`, it only counts, and takes no memory. */
export function unpackedLength(packed: Uint8Array, most: number, output?: Uint8Array): number {
  let length = 0;
  const stream = new Inflate((piece) => {
    output?.set(piece, length);
    length += piece.length;
  });
  for (let at = 0; at < packed.length; at += PIECE_BYTES) {
    stream.push(packed.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= packed.length);
    if (length > most) {
      throw new InputError(
        `It unpacks to more than ${Math.ceil(most / 2 ** 20)} MiB. Export it uncompressed.`,
      );
    }
  }
  return length;
}

/** The file with its bare deflate stream, from `start` on, unpacked. */
export function inflateRaw(file: Uint8Array, start: number): Uint8Array {
  const packed = file.subarray(start);
  const whole = new Uint8Array(start + unpackedLength(packed, MOST_UNANNOUNCED_BYTES));
  whole.set(file.subarray(0, start));
  unpackedLength(packed, MOST_UNANNOUNCED_BYTES, whole.subarray(start));
  return whole;
}

export async function gzip(parts: ByteParts): Promise<ByteParts> {
  const packed: Uint8Array[] = [];
  await pump(parts, new CompressionStream('gzip'), (piece) => packed.push(piece));
  return packed;
}
