import { exec } from 'node:child_process';
import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import path from 'node:path';
import { promisify } from 'node:util';
import { InputError } from '../common/errors';
import { cachedFolder } from './userFolders';

const OHIF_VERSION = '3.13.2';

async function download(version: string, folder: string, signal?: AbortSignal): Promise<void> {
  console.error(`Fetching the OHIF viewer ${version} (50 MB, once)...`);
  const archive = `ohif-app-${version}.tgz`;
  const options = { cwd: folder, signal };
  try {
    // As a dependency, the package would pull in all that OHIF is built from.
    await promisify(exec)(`npm pack @ohif/app@${version} --loglevel error`, options);
    await promisify(exec)(`tar -xzf ${archive} --strip-components 2 package/dist`, options);
  } catch (error) {
    signal?.throwIfAborted();
    throw new InputError(
      `The OHIF viewer could not be fetched. Check that npm reaches its registry, or set ` +
        `FREEHAND_US_OHIF to the folder of a built OHIF.\n${(error as Error).message.trim()}`,
    );
  }
  await rm(path.join(folder, archive));
}

/** The folder of a published OHIF, which is fetched once. */
export const stockOhif = (version: string, signal?: AbortSignal): Promise<string> =>
  cachedFolder(`ohif-${version}`, (folder) => download(version, folder, signal));

/** The folder of a built, unmodified OHIF viewer. */
export async function findOhifDist(signal?: AbortSignal): Promise<string> {
  const named = process.env.FREEHAND_US_OHIF;
  if (!named) return stockOhif(OHIF_VERSION, signal);
  if (existsSync(path.join(named, 'index.html'))) return path.resolve(named);
  throw new InputError(`FREEHAND_US_OHIF names ${named}, which has no index.html of a built OHIF.`);
}
