import { open, readdir, stat } from 'node:fs/promises';
import path from 'node:path';
import { InputError } from '../common/errors';
import { kindOf, readRecordings, type InputFile, type Recording } from '../formats/recording';
import type { Context } from './command';

export const SWEEPS_HELP = 'tracked DICOM, a folder of it, or a PLUS sequence';

/** The largest array that Node 20 can make. */
const MOST_FILE_BYTES = 2 ** 32 - 1;

/** `readFile` goes in small pieces, and stops at 2 GiB. */
async function readBytes(name: string, size: number): Promise<Uint8Array> {
  if (size > MOST_FILE_BYTES) {
    throw new InputError(`${name} is larger than 4 GiB. Split the recording into several files.`);
  }
  const file = await open(name);
  try {
    const bytes = new Uint8Array(size);
    for (let done = 0; done < size;) {
      const { bytesRead } = await file.read(bytes, done, Math.min(size - done, 2 ** 30));
      if (bytesRead === 0) return bytes.subarray(0, done);
      done += bytesRead;
    }
    return bytes;
  } finally {
    await file.close();
  }
}

/** The named files, and all that the named folders hold, but for hidden ones. */
export async function readFiles(paths: readonly string[]): Promise<InputFile[]> {
  const files: InputFile[] = [];
  for (const name of paths) {
    const stats = await stat(name);
    if (stats.isDirectory()) {
      const entries = (await readdir(name)).filter((entry) => !entry.startsWith('.'));
      entries.sort(new Intl.Collator('en', { numeric: true }).compare);
      files.push(...(await readFiles(entries.map((entry) => path.join(name, entry)))));
    } else files.push({ name, bytes: await readBytes(name, stats.size) });
  }
  return files;
}

/** The same, with `--config` in place of any config among them. */
export async function readFilesAndConfig(
  paths: readonly string[],
  { configPath }: Context,
): Promise<InputFile[]> {
  const files = await readFiles(paths);
  if (configPath === undefined) return files;
  const config = await readFiles([configPath]);
  if (config.length !== 1 || kindOf(config[0]) !== 'config') {
    throw new InputError(`${configPath} is not an XML file. Give --config a PLUS config.`);
  }
  return [...files.filter((file) => kindOf(file) !== 'config'), ...config];
}

export async function openRecordings(files: InputFile[], context: Context): Promise<Recording[]> {
  const recordings = await readRecordings(files);
  for (const { name, warnings } of recordings) {
    for (const warning of warnings) {
      // A warning about a file that was left out names that file itself.
      const isClear = recordings.length === 1 || files.some((file) => warning.includes(file.name));
      context.warnings.push(isClear ? warning : `${name}: ${warning}`);
    }
  }
  return recordings;
}

export const loadRecordings = async (paths: string[], context: Context): Promise<Recording[]> =>
  openRecordings(await readFilesAndConfig(paths, context), context);
