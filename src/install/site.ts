// Recognises a built OHIF. Nothing here changes it.
import { readdir } from 'node:fs/promises';
import path from 'node:path';
import { Script } from 'node:vm';
import { InputError } from '../common/errors';
import { readServed, type ServedFile } from './servedFile';

const SUPPORTED = ['3.11', '3.12', '3.13', '3.14'];
/** Only OHIF's About box holds its version: as built plain, and as minified. */
const VERSION = /versionNumber = "(\d+\.\d+\.\d[^"]*)"|"(\d+\.\d+\.\d[^"]*)"\.split\("-"\)/;

export async function findConfig(folder: string): Promise<ServedFile> {
  // Throws an error that names the folder, if it is missing or unreadable.
  await readdir(folder);
  const [page, config] = await Promise.all(
    ['index.html', 'app-config.js'].map((name) => readServed(path.join(folder, name))),
  );
  if (config && page?.text.includes('app-config.js')) return config;
  throw new InputError(
    `${folder} is not a built OHIF. Give the folder that holds OHIF's index.html and app-config.js.`,
  );
}

/** Compiles it, but never runs it. */
export function checkConfig(text: string): void {
  try {
    new Script(Buffer.from(text, 'latin1').toString());
  } catch (error) {
    throw new InputError(`app-config.js is not a valid script (${error}). Correct it first.`);
  }
  if (!/\b(window|self|globalThis)(\.config|\[['"]config['"]\])\s*=[^=]/.test(text)) {
    throw new InputError('app-config.js does not set window.config, as that of OHIF 3 does.');
  }
}

async function findVersion(folder: string): Promise<string> {
  const names = (await readdir(folder)).map((name) => name.replace(/\.(gz|br)$/, ''));
  for (const name of new Set(names.filter((each) => /bundle.*\.js$/.test(each)))) {
    const found = VERSION.exec((await readServed(path.join(folder, name)))?.text ?? '');
    if (found) return found[1] ?? found[2];
  }
  throw new InputError(
    `The scripts in ${folder} do not name their OHIF version. Read it in the viewer's About box, and give it as --ohif-version.`,
  );
}

/** Gives OHIF's version, if we run on it. */
export async function checkVersion(folder: string, stated?: string): Promise<string> {
  const version = stated ?? (await findVersion(folder));
  if (SUPPORTED.includes(version.split('.', 2).join('.'))) return version;
  throw new InputError(
    `OHIF ${version} is not supported. Use a version from ${SUPPORTED[0]} to ${SUPPORTED.at(-1)}.`,
  );
}
