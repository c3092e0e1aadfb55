import { readdirSync, statSync, type Stats } from 'node:fs';
import path from 'node:path';
import { InputError } from '../common/errors';

const statsOf = (file: string): Stats | undefined => statSync(file, { throwIfNoEntry: false });

export const namesFolder = (name: string): boolean => name.endsWith('/') || name.endsWith(path.sep);

export const namesDicom = (name: string): boolean => namesFolder(name) || /\.dcm$/i.test(name);

/** Slices left from another volume would be read as part of the new one. */
function checkFolder(output: string): void {
  const existing = statsOf(path.resolve(output));
  if (existing && !(existing.isDirectory() && readdirSync(output).length === 0)) {
    throw new InputError(
      `${output} exists and is not an empty folder. Remove it, or name another.`,
    );
  }
}

/** Call before the work, so that a mistyped name is refused at once and never overwrites an input. */
export function checkOutputs(outputs: readonly string[], inputs: readonly string[]): void {
  if (new Set(outputs.map((output) => path.resolve(output))).size < outputs.length) {
    throw new InputError('Two outputs have the same name. Give each its own.');
  }
  for (const output of outputs) {
    if (namesFolder(output)) {
      checkFolder(output);
      continue;
    }
    const existing = statsOf(output);
    if (existing?.isDirectory()) throw new InputError(`${output} is a folder. Name a file.`);
    const isSame = (input?: Stats): boolean =>
      !!input && input.ino === existing?.ino && input.dev === existing.dev;
    if (inputs.map(statsOf).some(isSame)) {
      throw new InputError(`${output} is also an input. Give the output another name.`);
    }
  }
}
