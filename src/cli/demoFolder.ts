import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readdir, readFile, rm, stat } from 'node:fs/promises';
import path from 'node:path';
import { writeWhole } from '../runtime/writeWhole';
import { cachedFolder } from '../server/userFolders';
import { createDemoStudy } from '../simulate/demoStudy';
import { builtFile, type Context } from './command';

export const DEMO_SEED = 1;
const PREFIX = 'demo-';
const STALE_AFTER_MS = 24 * 60 * 60 * 1000;

/** Gives the paths written. */
export async function writeDemo(folder: string, seed: number, context: Context): Promise<string[]> {
  const study = await createDemoStudy(seed, context.job('Simulating the demo study'));
  const isNew = !existsSync(folder);
  const files = study.map(({ name, bytes }) => ({
    path: path.join(folder, name),
    parts: [bytes],
    folder: isNew ? folder : undefined,
  }));
  await writeWhole(files, context.signal);
  return files.map((file) => file.path);
}

async function removeStaleDemos(cache: string): Promise<void> {
  for (const name of (await readdir(cache)).filter((entry) => entry.startsWith(PREFIX))) {
    const folder = path.join(cache, name);
    const ageMs = Date.now() - (await stat(folder)).mtimeMs;
    if (ageMs > STALE_AFTER_MS) await rm(folder, { recursive: true, force: true });
  }
}

/** The demo study, simulated once for each build of the program. */
export async function demoFolder(context: Context): Promise<string> {
  const build = createHash('sha256');
  for (const name of ['cli.js', 'worker.js']) build.update(await readFile(builtFile(name)));
  return cachedFolder(PREFIX + build.digest('hex').slice(0, 16), async (folder) => {
    await removeStaleDemos(path.dirname(folder));
    await writeDemo(folder, DEMO_SEED, context);
  });
}
