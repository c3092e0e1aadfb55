import { createHash } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { InputError } from '../common/errors';
import { convertRecording } from '../formats/convert';
import { kindOf, type InputFile } from '../formats/recording';
import { describeInstance, type Store } from '../server/dicomweb/store';
import type { Context } from './command';
import { openRecordings, readFilesAndConfig } from './inputs';

/** The same files get the same UIDs, so what was saved about them is found after a restart. */
async function convertSequence(files: InputFile[], context: Context): Promise<Uint8Array> {
  const [recording] = await openRecordings(files, context);
  const hash = files.reduce((sum, { bytes }) => sum.update(bytes), createHash('sha256'));
  const { mtime } = await stat(recording.name);
  return convertRecording(recording, { uidSeed: hash.digest('hex'), date: mtime });
}

/** Adds DICOM files as they are, and PLUS sequences converted in memory. */
export async function addFiles(store: Store, paths: string[], context: Context): Promise<void> {
  const files = await readFilesAndConfig(paths, context);
  const configs = files.filter((file) => kindOf(file) === 'config');
  const leftOut: string[] = [];
  for (const file of files.filter((candidate) => !configs.includes(candidate))) {
    const { name, bytes } = file;
    const isDicom = kindOf(file) === 'dicom';
    try {
      store.add(
        isDicom
          ? describeInstance(bytes, name)
          : describeInstance(await convertSequence([file, ...configs], context)),
      );
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const reason = isDicom ? `${name}: ${error.message}` : error.message;
      // A folder may hold anything, but a file that was asked for by name must open.
      if (paths.includes(name)) throw new InputError(reason);
      leftOut.push(reason);
    }
  }
  if (store.find([]).length === 0) {
    throw new InputError(leftOut[0] ?? 'There is nothing to show. Give DICOM or PLUS files.');
  }
  context.warnings.push(...leftOut.map((reason) => `Left out ${reason}`));
}
