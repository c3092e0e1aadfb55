import { closeSync, existsSync, openSync, statSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import path from 'node:path';
import { MIN_HEADER_ONLY_BYTES, readHeaderOnly } from '../formats/raster/headerOnly';
import { isHiddenFile, withFileName } from '../formats/common/inputFile';
import { dataPathsOf, isRaster, parseRaster } from '../formats/raster/openRaster';
import { readRecordings, type InputFile, type Recording } from '../recording/readRecordings';
import { FRAMES_NAME, holdsFrames, START_BYTES } from '../formats/common/leftUnread';
import { MAX_BYTES } from '../formats/common/limits';
import { runnerOf } from '../workers/runner';
import type { Context } from './command';
import { guardInput } from './outputs';
import { readInputFile, readStart } from './readInput';
import { readOptionsOf } from './readFlags';

export const SWEEPS_HELP =
  'tracked DICOM, a sequence, or images or a video with --poses; files or folders';

/** The named files, and all that the named folders hold, but for hidden ones. Each comes once. */
export async function listFiles(paths: readonly string[]): Promise<string[]> {
  const names: string[][] = [];
  for (const name of paths) {
    if (statSync(name).isDirectory()) {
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
  if (!/\.(mh[ad]|nhdr|nrrd)$/i.test(file.name) || !isRaster(file.bytes)) return undefined;
  const { dataFile } = await withFileName(file.name, () => parseRaster(file.bytes));
  return dataFile && dataPathsOf(file.name, dataFile).find((name) => existsSync(name));
}

/** With the data files that headers among them name. */
export async function readFiles(
  paths: readonly string[],
  signal?: AbortSignal,
  read = (name: string): Promise<InputFile> => readInputFile(name, signal),
): Promise<InputFile[]> {
  const files: InputFile[] = [];
  const [names, detached] = [new Set(await listFiles(paths)), new Set<string>()];
  for (const name of names) {
    guardInput(name);
    const start = FRAMES_NAME.test(name) && readStart(name, START_BYTES.frames, holdsFrames);
    const file = start || (await read(name));
    files.push(file);
    const data = await detachedDataOf(file);
    if (data) [names, detached].forEach((set) => set.add(data));
  }
  // A header's data may lie in a DICOM file or a bitmap.
  for (const [at, { name, whole }] of files.entries())
    if (whole && detached.has(name)) files[at] = await readInputFile(name, signal);
  return files;
}

/** The files, with `--config` and `--poses` in place of any calibration or pose table among them. */
export async function withNamedInputs(
  found: InputFile[],
  { readFlags }: Context,
): Promise<InputFile[]> {
  if (readFlags.config === undefined && readFlags.poses === undefined) return found;
  return (await import('./namedInputs')).replaceByNamed(found, readFlags);
}

export const readInputs = async (
  paths: readonly string[],
  context: Context,
): Promise<InputFile[]> => withNamedInputs(await readFiles(paths, context.signal), context);

/** A patient's folder may hold several visits, and their sweeps do not make one volume. */
function ofFirstDay(all: Recording[], { warnings }: Context): Recording[] {
  const [first] = all.flatMap(({ identity }) => identity.StudyDate ?? []).sort();
  const later = all.filter(({ identity }) => (identity.StudyDate ?? first) !== first);
  warnings.push(
    ...later.map(({ name }) => `Left out ${name}: it is of a later day. Name it to use it.`),
  );
  return all.filter((each) => !later.includes(each));
}

/** `paths` are those that the user named. */
export async function openRecordings(
  files: InputFile[],
  context: Context,
  paths: readonly string[] = [],
): Promise<Recording[]> {
  const all = await readRecordings(
    files,
    readOptionsOf(context.readFlags),
    context.signal,
    runnerOf(context.job('Reading')).helpers,
  );
  const recordings = paths.length === 1 ? ofFirstDay(all, context) : all;
  for (const { name, warnings } of recordings) {
    for (const warning of warnings) {
      // A warning about a file that was left out names that file itself.
      const isClear = recordings.length === 1 || warning.startsWith('Left out');
      context.warnings.push(isClear ? warning : `${name}: ${warning}`);
    }
  }
  return recordings;
}

/** The frames stay in the file if they can, which then stays open. Otherwise they go to shared memory. */
async function readForWorkers(name: string, context: Context): Promise<InputFile> {
  const { size: length } = await stat(name);
  if (length > MIN_HEADER_ONLY_BYTES && length <= MAX_BYTES) {
    const descriptor = openSync(name, 'r');
    const runner = runnerOf(context.job('Reading'));
    const header = await readHeaderOnly(name, { descriptor, offset: 0, length }, runner);
    if (header) return header;
    closeSync(descriptor);
  }
  return readInputFile(name, context.signal, true);
}

/** So that the workers need no copy of the frames. */
export async function loadRecordings(paths: string[], context: Context): Promise<Recording[]> {
  const files = await readFiles(paths, context.signal, (name) => readForWorkers(name, context));
  return openRecordings(await withNamedInputs(files, context), context, paths);
}
