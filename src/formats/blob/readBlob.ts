import { allocateShared, canShareMemory } from '../../common/sharedMemory';

const CHUNK_BYTES = 2 ** 21;

/** Chromium collects a blob's reader that only its own pending read refers to, and that read never ends. */
const openReaders = new Set<ReadableStreamBYOBReader>();

/** Not every browser can read a blob into a given buffer. */
function openReader(blob: Blob): ReadableStreamBYOBReader | undefined {
  try {
    return blob.stream().getReader({ mode: 'byob' });
  } catch {
    return undefined;
  }
}

/** A blob cannot be read into shared memory, so it passes through one small buffer. */
async function fill(bytes: Uint8Array, reader: ReadableStreamBYOBReader): Promise<Uint8Array> {
  let buffer = new ArrayBuffer(Math.min(bytes.length + 8, CHUNK_BYTES));
  for (let at = 0; at < bytes.length;) {
    // V8 copies to shared memory byte by byte, unless both ends are equally aligned.
    const { value } = await reader.read(new Uint8Array(buffer, at % 8));
    if (!value?.length) throw new Error('The file ended early.');
    bytes.set(value, at);
    [at, buffer] = [at + value.length, value.buffer];
  }
  return bytes;
}

/** With `share`, into shared memory where there is any. */
export async function readBlob(blob: Blob, share = false): Promise<Uint8Array> {
  const reader = share && canShareMemory() && openReader(blob);
  if (!reader) return new Uint8Array(await blob.arrayBuffer());
  openReaders.add(reader);
  try {
    return await fill(allocateShared(blob.size), reader);
  } finally {
    openReaders.delete(reader);
  }
}
