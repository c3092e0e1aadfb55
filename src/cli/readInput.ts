import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { withFileName, type InputFile } from '../formats/common/inputFile';
import { MAX_TEXT_BYTES } from '../formats/common/limits';
import { readWhole } from '../runtime/readWhole';

/** Reading a file of this size takes about the time and memory that a refusal may. */
const LARGE_BYTES = 2 ** 26;
const START_BYTES = 2 ** 22;
/** The most that Node reads in one call. */
const MAX_LEFT_BYTES = 2 ** 31 - 1;

/** Only the start of a file, if `isWanted` holds for it. A pipe cannot be read twice. */
export function readStart(
  name: string,
  length: number,
  isWanted: (start: Uint8Array) => boolean,
): InputFile | undefined {
  const stats = statSync(name);
  if (!stats.isFile() || stats.size <= length || stats.size > MAX_LEFT_BYTES) return undefined;
  const [descriptor, bytes] = [openSync(name, 'r'), new Uint8Array(length)];
  try {
    readSync(descriptor, bytes);
    return isWanted(bytes) ? { name, bytes, whole: name } : undefined;
  } finally {
    closeSync(descriptor);
  }
}

/** A large file that is past a limit is refused from its start alone. With `shared`, see `readWhole`. */
export async function readInputFile(
  name: string,
  signal?: AbortSignal,
  shared = false,
): Promise<InputFile> {
  let maxBytes = Infinity;
  if ((await stat(name)).size > LARGE_BYTES) {
    const { checkHeader, isTable } = await import('../recording/files/largeFiles');
    const start = { name, bytes: await readWhole(name, signal, START_BYTES) };
    await withFileName(name, () => checkHeader(start.bytes));
    // It may lie in a folder and be of no concern. If it is used, this much is enough to refuse it.
    if (await isTable(start)) maxBytes = MAX_TEXT_BYTES + 1;
  }
  return { name, bytes: await readWhole(name, signal, maxBytes, shared) };
}
