import { read } from 'node:fs';
import { open } from 'node:fs/promises';
import { promisify } from 'node:util';
import { InputError } from '../common/errors';
import { allocateShared } from '../common/sharedMemory';
import { MAX_BYTES, MAX_BYTES_IN_WORDS } from '../formats/common/limits';

/** Node reads on four threads, and most of the time goes into mapping new pages, which they share. */
const READERS = 4;
const MIN_BYTES_A_READER = 2 ** 22;
const MAX_BYTES_A_READ = 2 ** 28;

/** Gives the position reached, which is short of `end` if the file is. */
async function readRange(
  descriptor: number,
  bytes: Uint8Array,
  start: number,
  end: number,
  signal?: AbortSignal,
): Promise<number> {
  let at = start;
  while (at < end && !signal?.aborted) {
    const length = Math.min(end - at, MAX_BYTES_A_READ);
    const { bytesRead } = await promisify(read)(descriptor, bytes, at, length, at);
    if (bytesRead === 0) break;
    at += bytesRead;
  }
  return at;
}

/** `readFile` goes in small pieces, and stops at 2 GiB. With `shared`, workers can read the result in place. */
export async function readWhole(
  name: string,
  signal?: AbortSignal,
  maxBytes = Infinity,
  shared = false,
): Promise<Uint8Array> {
  const file = await open(name);
  try {
    const size = Math.min((await file.stat()).size, maxBytes);
    if (size > MAX_BYTES) {
      throw new InputError(
        `${name} is larger than ${MAX_BYTES_IN_WORDS}. Split the recording into several files.`,
      );
    }
    const bytes = shared ? allocateShared(size) : new Uint8Array(size);
    const step = Math.max(MIN_BYTES_A_READER, Math.ceil(size / READERS));
    const starts = Array.from({ length: Math.ceil(size / step) }, (_, n) => n * step);
    const endOf = (start: number): number => Math.min(size, start + step);
    const reached = await Promise.all(
      starts.map((start) => readRange(file.fd, bytes, start, endOf(start), signal)),
    );
    signal?.throwIfAborted();
    return bytes.subarray(0, reached.find((at, n) => at < endOf(starts[n])) ?? size);
  } finally {
    await file.close();
  }
}
