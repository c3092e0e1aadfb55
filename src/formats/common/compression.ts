import { InputError, isOutOfMemory } from '../../common/errors';
import { freeBuffer } from '../../common/freeBuffer';
import { allocateShared, unshared } from '../../common/sharedMemory';
import { bytesOf, asciiAt, viewOf, type ByteParts } from './bytes';
import { MAX_BYTES } from './limits';

type Zlib = typeof import('node:zlib');

const CHUNK_BYTES = 2 ** 20;
/** Deflate's limit. A header that claims more is refused before allocating. */
const MAX_COMPRESSION_RATIO = 1032;

export const isGzip = (bytes: Uint8Array): boolean => asciiAt(bytes, 0, 2) === '\x1f\x8b';

async function pump(
  parts: ByteParts,
  { readable, writable }: CompressionStream | DecompressionStream,
  onChunk: (chunk: Uint8Array) => void,
): Promise<void> {
  const writer = writable.getWriter();
  const writes = parts.map((part) => writer.write(unshared(part)));
  // A fault in the stream also reaches the reader below.
  Promise.all([...writes, writer.close()]).catch(() => {});
  const reader = readable.getReader();
  for (let next = await reader.read(); !next.done; next = await reader.read()) onChunk(next.value);
}

async function inflateInBrowser(packed: Uint8Array, length: number): Promise<Uint8Array> {
  const output = new Uint8Array(length);
  let filled = 0;
  await pump([packed], new DecompressionStream(isGzip(packed) ? 'gzip' : 'deflate'), (chunk) => {
    output.set(chunk, filled);
    filled += chunk.length;
  });
  return output.subarray(0, filled);
}

/** Zlib unpacks the next chunk on another thread while this one copies the last. */
async function inflateToShared(
  zlib: Zlib,
  packed: Uint8Array,
  length: number,
): Promise<Uint8Array> {
  const output = allocateShared(length);
  let filled = 0;
  for await (const chunk of zlib.createUnzip({ chunkSize: CHUNK_BYTES }).end(packed)) {
    output.set(chunk, filled);
    filled += chunk.length;
    if (chunk.length === CHUNK_BYTES) freeBuffer(chunk.buffer);
  }
  return output.subarray(0, filled);
}

async function unpack(packed: Uint8Array, length: number, share: boolean): Promise<Uint8Array> {
  // Node's DecompressionStream works in small pieces, and is several times slower than its zlib.
  const zlib = globalThis.process?.getBuiltinModule?.('node:zlib');
  if (!zlib) return inflateInBrowser(packed, length);
  if (share) return inflateToShared(zlib, packed, length);
  return zlib.unzipSync(packed, {
    chunkSize: Math.min(length + 64, MAX_BYTES),
    maxOutputLength: length,
  });
}

async function inflateOne(packed: Uint8Array, length: number, share = false): Promise<Uint8Array> {
  const damaged = new InputError(
    `The compressed data does not unpack to the ${length} bytes that the header promises. ` +
      'The file is cut short or damaged: copy or export it again.',
  );
  if (length > MAX_COMPRESSION_RATIO * packed.length) throw damaged;
  try {
    const output = await unpack(packed, length, share);
    if (output.length === length) return bytesOf(output);
  } catch (error) {
    if (isOutOfMemory(error)) throw error;
  }
  throw damaged;
}

/** Of one gzip member, from its last four bytes. */
const statedLength = (member: Uint8Array): number =>
  member.length < 4 ? 0 : viewOf(member).getUint32(member.length - 4, true);

async function inflateMembers(
  packed: Uint8Array,
  maxBytes: number,
  failure: unknown,
): Promise<Uint8Array> {
  if (!(failure instanceof InputError && isGzip(packed))) throw failure;
  const members = (await import('./deflateStreams')).splitMembers(packed, maxBytes);
  const length = members.reduce((sum, member) => sum + statedLength(member), 0);
  if (members.length < 2 || length > Math.min(maxBytes, MAX_COMPRESSION_RATIO * packed.length))
    throw failure;
  const whole = new Uint8Array(length);
  let filled = 0;
  for (const member of members.filter(statedLength)) {
    whole.set(await inflateOne(member, statedLength(member)), filled);
    filled += statedLength(member);
  }
  return whole;
}

/** Unpacks zlib or gzip data that must give exactly `length` bytes. With `share`, Node puts them in shared memory. */
export const inflate = (packed: Uint8Array, length: number, share = false): Promise<Uint8Array> =>
  inflateOne(packed, length, share).catch(async (failure) => {
    const whole = await inflateMembers(packed, length, failure);
    if (whole.length === length) return whole;
    throw failure;
  });

export const gunzip = (packed: Uint8Array): Promise<Uint8Array> =>
  inflateOne(packed, statedLength(packed)).catch((failure) =>
    inflateMembers(packed, MAX_BYTES, failure),
  );

export async function gzip(parts: ByteParts): Promise<ByteParts> {
  const packed: Uint8Array[] = [];
  await pump(parts, new CompressionStream('gzip'), (chunk) => packed.push(chunk));
  return packed;
}
