import { existsSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import path from 'node:path';
import { InputError } from '../common/errors';
import { isCalibration, kindOf } from '../formats/fileKinds';
import { isHiddenFile, withFileName } from '../formats/inputFile';
import { dataPathOf, parseRaster } from '../formats/raster/openRaster';
import { readRecordings, type InputFile, type Recording } from '../formats/recording';
import { describeUnusable } from '../formats/unusableFiles';
import { readWhole } from '../runtime/readWhole';
import { runnerOf } from '../workers/runner';
import type { Context } from './command';
import { readOptionsOf } from './readFlags';

export const SWEEPS_HELP =
  'tracked DICOM, a sequence, or images or a video with --poses; files or folders';

/** The named files, and all that the named folders hold, but for hidden ones. Each comes once. */
export async function listFiles(paths: readonly string[]): Promise<string[]> {
  const names: string[][] = [];
  for (const name of paths) {
    if ((await stat(name)).isDirectory()) {
      const entries = (await readdir(name)).filter((entry) => !isHiddenFile(entry));
      entries.sort(new Intl.Collator('en', { numeric: true }).compare);
      names.push(await listFiles(entries.map((entry) => path.join(name, entry))));
    } else names.push([name]);
  }
  return [...new Set(names.flat())];
}

async function detachedDataOf(file: InputFile): Promise<string | undefined> {
  const image = file.name.replace(/\.hdr(\.gz)?$/, '.img$1');
  if (image !== file.name && existsSync(image)) return image;
  if (!/\.(mhd|nhdr)$/i.test(file.name) || kindOf(file) !== 'raster') return undefined;
  const { dataFile } = await withFileName(file.name, () => parseRaster(file.bytes));
  const name = dataFile && dataPathOf(file.name, dataFile);
  return name && existsSync(name) ? name : undefined;
}

/** With the data files that headers among them name. */
export async function readFiles(
  paths: readonly string[],
  signal?: AbortSignal,
  shared = false,
): Promise<InputFile[]> {
  const files: InputFile[] = [];
  const names = new Set(await listFiles(paths));
  for (const name of names) {
    const file = { name, bytes: await readWhole(name, signal, Infinity, shared) };
    files.push(file);
    names.add((await detachedDataOf(file)) ?? name);
  }
  return files;
}

async function readOne(name: string): Promise<InputFile> {
  return { name, bytes: await readWhole(name) };
}

/** The files, with `--config` and `--poses` in place of any calibration or pose table among them. */
export async function withNamedInputs(
  found: InputFile[],
  { readFlags }: Context,
): Promise<InputFile[]> {
  let files = found;
  if (readFlags.config !== undefined) {
    const config = await readOne(readFlags.config);
    if (!isCalibration(config)) {
      throw new InputError(
        `${config.name} is not an XML file with a PlusConfiguration, or a matrix. ` +
          (describeUnusable(config) ??
            'Give --config a PLUS config, an ITK transform, or 16 numbers.'),
      );
    }
    files = [...files.filter((file) => !isCalibration(file)), config];
  }
  if (readFlags.poses !== undefined) {
    const poses = await readOne(readFlags.poses);
    const reason = !kindOf(poses) && describeUnusable(poses);
    if (reason) throw new InputError(`${poses.name}: ${reason}`);
    const isSame = ({ name }: InputFile): boolean =>
      path.resolve(name) === path.resolve(poses.name);
    files = [...files.filter((file) => kindOf(file) !== 'poses' && !isSame(file)), poses];
  }
  return files;
}

export const readInputs = async (
  paths: readonly string[],
  context: Context,
): Promise<InputFile[]> => withNamedInputs(await readFiles(paths, context.signal), context);

export async function openRecordings(files: InputFile[], context: Context): Promise<Recording[]> {
  const recordings = await readRecordings(
    files,
    readOptionsOf(context.readFlags),
    context.signal,
    runnerOf(context.job('Reading')).helpers,
  );
  for (const { name, warnings } of recordings) {
    for (const warning of warnings) {
      // A warning about a file that was left out names that file itself.
      const isClear = recordings.length === 1 || warning.startsWith('Left out');
      context.warnings.push(isClear ? warning : `${name}: ${warning}`);
    }
  }
  return recordings;
}

/** Read into shared memory, so that the workers need no copy of the frames. */
export const loadRecordings = async (paths: string[], context: Context): Promise<Recording[]> =>
  openRecordings(
    await withNamedInputs(await readFiles(paths, context.signal, true), context),
    context,
  );
