import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import path from 'node:path';

const NAME = 'ohif-freehand-us';

export const defaultStoreFolder = (): string =>
  path.join(process.env.XDG_DATA_HOME || path.join(homedir(), '.local/share'), NAME, 'store');

/** A folder of the user's cache. If it is missing, `fill` makes it; it appears whole or not at all. */
export async function cachedFolder(
  name: string,
  fill: (folder: string) => Promise<void>,
): Promise<string> {
  const cache = path.join(process.env.XDG_CACHE_HOME || path.join(homedir(), '.cache'), NAME);
  const folder = path.join(cache, name);
  if (existsSync(folder)) return folder;
  await mkdir(cache, { recursive: true });
  const temporary = await mkdtemp(path.join(cache, '.draft-'));
  try {
    await fill(temporary);
    await rename(temporary, folder).catch((error) => {
      // Another process may have finished the same folder first.
      if (!existsSync(folder)) throw error;
    });
    return folder;
  } finally {
    await rm(temporary, { recursive: true, force: true });
  }
}
