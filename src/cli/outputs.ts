// The names that a command may write to. No file that it reads is among them.
import { existsSync, lstatSync, readdirSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { InputError } from '../common/errors';
import { removeLeftovers } from '../runtime/leftovers';

/** This command's outputs that exist, and the files that it has read, by identity. */
const [replaced, read] = [new Map<string, string>(), new Set<string>()];

/** The same for every name of a file: links of either kind, and other letter case where that is ignored. */
function identityOf(name: string): string | undefined {
  const stats = statSync(name, { bigint: true, throwIfNoEntry: false });
  // Some network drives number no file.
  return stats && (stats.ino ? `${stats.dev} ${stats.ino}` : realpathSync.native(name));
}

/** Where a name leads through any links, even if nothing is there yet. */
function destinationOf(name: string): string {
  if (existsSync(name)) return realpathSync.native(name);
  const inFolder = path.join(destinationOf(path.dirname(name)), path.basename(name));
  if (!lstatSync(inFolder, { throwIfNoEntry: false })?.isSymbolicLink()) return inFolder;
  return destinationOf(path.resolve(path.dirname(inFolder), readlinkSync(inFolder)));
}

export const namesFolder = (name: string): boolean => name.endsWith('/') || name.endsWith(path.sep);

export const namesDicom = (name: string): boolean => namesFolder(name) || /\.dcm$/i.test(name);

/** False for the working folder and for a mounted disk, which a finished folder cannot take the place of. */
function isReplaceable(folder: string): boolean {
  const real = realpathSync.native(folder);
  return real !== process.cwd() && statSync(real).dev === statSync(path.dirname(real)).dev;
}

/** Slices left from another volume would be read as part of the new one. */
function checkFolder(output: string): void {
  const existing = statSync(path.resolve(output), { throwIfNoEntry: false });
  if (!existing) return;
  removeLeftovers(output);
  if (!existing.isDirectory() || readdirSync(output).length > 0)
    throw new InputError(
      `${output} exists and is not an empty folder. Remove it, or name another.`,
    );
  if (!isReplaceable(output)) {
    throw new InputError(
      `${output} is the working folder or a mounted disk, so its files could not appear all at once. Name a new folder inside it.`,
    );
  }
}

const alsoAnInput = (output: string): InputError =>
  new InputError(
    `${output} is also an input. Give the output another name, outside the folders that are read.`,
  );

/** Call for every file that is read. */
export function guardInput(name: string): void {
  const identity = identityOf(name) ?? name;
  const output = replaced.get(identity);
  if (output !== undefined) throw alsoAnInput(output);
  read.add(identity);
}

/** Call before the work, so that a mistyped name is refused at once. Inputs read later are guarded too. */
export function checkOutputs(outputs: readonly string[], inputs: readonly string[] = []): void {
  const places = outputs.map((output) => identityOf(path.resolve(output)) ?? destinationOf(output));
  if (new Set(places).size < outputs.length)
    throw new InputError(
      'Two outputs have the same name, or are links to one file. Give each its own.',
    );
  for (const output of outputs) {
    if (namesFolder(output)) {
      checkFolder(output);
      continue;
    }
    const identity = identityOf(output);
    if (identity === undefined) continue;
    if (statSync(output).isDirectory()) throw new InputError(`${output} is a folder. Name a file.`);
    if (read.has(identity)) throw alsoAnInput(output);
    replaced.set(identity, output);
  }
  inputs.forEach(guardInput);
}
