import path from 'node:path';
import { InputError } from '../common/errors';
import { isCalibration, kindOf } from '../recording/files/fileKinds';
import type { InputFile } from '../formats/common/inputFile';
import { describeUnusable } from '../formats/common/unusableFiles';
import { guardInput } from './outputs';
import { readInputFile } from './readInput';
import type { ReadFlags } from './readFlags';

/** Reads `--config` and `--poses`, and leaves out the files that they replace. */
export async function replaceByNamed(
  found: InputFile[],
  readFlags: ReadFlags,
): Promise<InputFile[]> {
  for (const name of [readFlags.config ?? [], readFlags.poses ?? []].flat()) guardInput(name);
  let files = found;
  if (readFlags.config !== undefined) {
    const config = await readInputFile(readFlags.config);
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
    const poses = await readInputFile(readFlags.poses);
    const reason = !kindOf(poses) && describeUnusable(poses);
    if (reason) throw new InputError(`${poses.name}: ${reason}`);
    const isSame = ({ name }: InputFile): boolean =>
      path.resolve(name) === path.resolve(poses.name);
    files = [...files.filter((file) => kindOf(file) !== 'poses' && !isSame(file)), poses];
  }
  return files;
}
