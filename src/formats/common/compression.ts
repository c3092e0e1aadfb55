// Large data is packed and unpacked by the platform's zlib, which is several times faster than any script.
import { InputError, isOutOfMemory } from '../../common/errors';
import { freeBuffer } from '../../common/freeBuffer';
import { allocateShared } from '../../common/sharedMemory';
import { asciiAt, type ByteParts } from './bytes';

const CHUNK_BYTES = 2 ** 20;
/** Deflate's limit. A header that claims more is refused before allocating. */
const MAX_COMPRESSION_RATIO = 1032;

export const isGzip = (bytes: Uint8Array): boolean => asciiAt(bytes, 0, 2) === '\x1f\x8b';

async function* through(
  { readable, writable }: CompressionStream | DecompressionStream,
  parts: ByteParts,
): AsyncGenerator<Uint8Array> {
  const writer = writable.getWriter();
  const writes = parts.map((part) => writer.write(part as Uint8Array<ArrayBuffer>));
  // A fault in the stream also reaches the reader below.
  Promise.all([...writes, writer.close()]).catch(() => {});
  const reader = readable.getReader();
  for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
}

/** A browser unpacks all that it is given at once, so it is given little at a time. */
const BROWSER_INPUT_BYTES = 2 ** 16;

/** Up to the size of a large frame, a stream costs more than it saves. */
const AT_ONCE_BYTES = 2 ** 23;

async function* unpack(packed: Uint8Array, length: number): AsyncGenerator<Uint8Array> {
  const zlib = globalThis.process?.getBuiltinModule?.('node:zlib');
  if (zlib && length < AT_ONCE_BYTES)
    return yield zlib.unzipSync(packed, {
      chunkSize: length + 2 ** 13,
      maxOutputLength: length + 1,
    });
  if (zlib) return yield* zlib.createUnzip({ chunkSize: CHUNK_BYTES }).end(packed);
  const members = isGzip(packed)
    ? (await import('./deflateStreams')).gzipMembers(packed, length)
    : [packed];
  for (const member of members) {
    const parts = Array.from({ length: Math.ceil(member.length / BROWSER_INPUT_BYTES) }, (_, at) =>
      member.subarray(at * BROWSER_INPUT_BYTES, (at + 1) * BROWSER_INPUT_BYTES),
    );
    yield* through(new DecompressionStream(isGzip(packed) ? 'gzip' : 'deflate'), parts);
  }
}

/**
 * Unpacks zlib or gzip data that must give exactly `length` bytes, and stops as soon as it gives
 * more. With `share`, Node puts them in shared memory.
 */
export async function inflate(
  packed: Uint8Array,
  length: number,
  share = false,
): Promise<Uint8Array> {
  const damaged = (): InputError =>
    new InputError(
      `The compressed data does not unpack to the ${length} bytes that the header promises. ` +
        'The file is cut short or damaged: copy or export it again.',
    );
  if (length > MAX_COMPRESSION_RATIO * packed.length) throw damaged();
  const output = share ? allocateShared(length) : new Uint8Array(length);
  let filled = 0;
  try {
    for await (const chunk of unpack(packed, length)) {
      output.set(chunk, filled);
      filled += chunk.length;
      // A chunk that fills less than its buffer may share that with the next.
      if (chunk.length === CHUNK_BYTES || chunk.length === length)
        freeBuffer(chunk.buffer as ArrayBuffer);
    }
  } catch (error) {
    throw isOutOfMemory(error) ? error : damaged();
  }
  if (filled === length) return output;
  throw damaged();
}

/** Of zlib data that states no length. Counting stops soon after `maxBytes`. */
export async function inflatedLength(packed: Uint8Array, maxBytes: number): Promise<number> {
  let length = 0;
  for await (const chunk of unpack(packed, maxBytes))
    if ((length += chunk.length) > maxBytes) break;
  return length;
}

export async function gzip(parts: ByteParts, signal?: AbortSignal): Promise<ByteParts> {
  const packed: Uint8Array[] = [];
  for await (const chunk of through(new CompressionStream('gzip'), parts)) {
    signal?.throwIfAborted();
    packed.push(chunk);
  }
  return packed;
}
