import { open, type FileHandle } from 'node:fs/promises';
import { InputError } from '../common/errors';
import { allocateShared } from '../common/sharedMemory';
import { MOST_BYTES, MOST_BYTES_IN_WORDS } from '../formats/limits';

/** Node reads on four threads, and most of the time goes into mapping new pages, which they share. */
const READERS = 4;
const LEAST_BYTES_A_READER = 2 ** 22;
const MOST_BYTES_A_READ = 2 ** 28;

/** Gives the position reached, which is short of `end` if the file is. */
async function readRange(file: FileHandle, bytes: Uint8Array, start: number, end: number, signal?: AbortSignal): Promise<number> {
  let at = start;
  while (at < end && !signal?.aborted) {
    const { bytesRead } = await file.read(bytes, at, Math.min(end - at, MOST_BYTES_A_READ), at);
    if (bytesRead === 0) break;
    at += bytesRead;
  }
  return at;
}

/** `readFile` goes in small pieces, and stops at 2 GiB. With `shared`, workers can read the result in place. */
export async function readWhole(name: string, signal?: AbortSignal, mostBytes = Infinity, shared = false): Promise<Uint8Array> {
  const file = await open(name);
  try {
    const size = Math.min((await file.stat()).size, mostBytes);
    if (size > MOST_BYTES) {
      throw new InputError(
        `${name} is larger than ${MOST_BYTES_IN_WORDS}. Split the recording into several files.`,
      );
    }
    const bytes = shared ? allocateShared(size) : new Uint8Array(size);
    const step = Math.max(LEAST_BYTES_A_READER, Math.ceil(size / READERS));
    const ends = Array.from({ length: Math.ceil(size / step) }, (_, n) => Math.min(size, (n + 1) * step));
    const reached = await Promise.all(ends.map((end, n) => readRange(file, bytes, n * step, end, signal)));
    signal?.throwIfAborted();
    return bytes.subarray(0, reached.find((at, n) => at < ends[n]) ?? size);
  } finally {
    await file.close();
  }
}
