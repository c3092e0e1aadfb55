import { open } from 'node:fs/promises';
import { InputError } from '../common/errors';
import { MOST_BYTES, MOST_BYTES_IN_WORDS } from '../formats/limits';

/** `readFile` goes in small pieces, and stops at 2 GiB. */
export async function readWhole(
  name: string,
  signal?: AbortSignal,
  mostBytes = Infinity,
): Promise<Uint8Array> {
  const file = await open(name);
  try {
    const size = Math.min((await file.stat()).size, mostBytes);
    if (size > MOST_BYTES) {
      throw new InputError(
        `${name} is larger than ${MOST_BYTES_IN_WORDS}. Split the recording into several files.`,
      );
    }
    const bytes = new Uint8Array(size);
    for (let done = 0; done < size;) {
      signal?.throwIfAborted();
      const { bytesRead } = await file.read(bytes, done, Math.min(size - done, 2 ** 28));
      if (bytesRead === 0) return bytes.subarray(0, done);
      done += bytesRead;
    }
    return bytes;
  } finally {
    await file.close();
  }
}
