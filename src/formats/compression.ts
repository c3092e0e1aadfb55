import { InputError } from '../common/errors';
import { bytesOf, lettersAt } from './bytes';

/** No deflate stream expands further, so a larger promise is refused before allocating. */
const LARGEST_RATIO = 1032;

export const isGzip = (bytes: Uint8Array): boolean => lettersAt(bytes, 0, 2) === '\x1f\x8b';

async function inflateInBrowser(packed: Uint8Array, length: number): Promise<Uint8Array> {
  const { readable, writable } = new DecompressionStream(isGzip(packed) ? 'gzip' : 'deflate');
  const writer = writable.getWriter();
  // A fault in the stream also reaches the reader below.
  Promise.all([writer.write(packed as Uint8Array<ArrayBuffer>), writer.close()]).catch(() => {});
  const output = new Uint8Array(length);
  const reader = readable.getReader();
  for (let filled = 0; ;) {
    const { done, value } = await reader.read();
    if (done) return output.subarray(0, filled);
    output.set(value, filled);
    filled += value.length;
  }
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
