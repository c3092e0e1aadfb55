import { Inflate } from 'fflate/browser';
import { InputError } from '../common/errors';
import { bytesOf, lettersAt, viewOf, type ByteParts } from './bytes';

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
      ? zlib.unzipSync(packed, { chunkSize: length + 64, maxOutputLength: length })
      : await inflateInBrowser(packed, length);
    if (output.length === length) return bytesOf(output);
  } catch {
    // Reported below.
  }
  throw damaged;
}

/** Unpacks a gzip file, whose last four bytes give its length. */
export const gunzip = (packed: Uint8Array): Promise<Uint8Array> =>
  inflate(packed, packed.length < 4 ? 0 : viewOf(packed).getUint32(packed.length - 4, true));

const PIECE_BYTES = 2 ** 14;
const MOST_UNANNOUNCED_BYTES = 2 ** 29;

/**
 * The file with its bare deflate stream, from `start` on, unpacked. Nothing states the length, so
 * a first pass counts it, and a stream without end is refused before it takes any memory.
 */
export function inflateRaw(file: Uint8Array, start: number): Uint8Array {
  const pass = (output?: Uint8Array): number => {
    let end = start;
    const stream = new Inflate((piece) => {
      output?.set(piece, end);
      end += piece.length;
    });
    for (let at = start; at < file.length; at += PIECE_BYTES) {
      stream.push(file.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= file.length);
      if (end > MOST_UNANNOUNCED_BYTES) {
        throw new InputError('It unpacks to more than 512 MiB. Export it without deflating it.');
      }
    }
    return end;
  };
  const whole = new Uint8Array(pass());
  whole.set(file.subarray(0, start));
  pass(whole);
  return whole;
}

export async function gzip(parts: ByteParts): Promise<ByteParts> {
  const packed: Uint8Array[] = [];
  await pump(parts, new CompressionStream('gzip'), (piece) => packed.push(piece));
  return packed;
}
