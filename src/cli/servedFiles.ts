import { createHash } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { InputError } from '../common/errors';
import { joinBytes } from '../formats/common/bytes';
import { convertRecording } from '../formats/dicom/convertRecording';
import { isCalibration, kindOf } from '../recording/files/fileKinds';
import { parseRaster } from '../formats/raster/openRaster';
import type { InputFile } from '../recording/readRecordings';
import { describeFile, describeInstance, type Store } from '../server/dicomweb/store';
import type { Context } from './command';
import { listFiles, openRecordings, readFiles, withNamedInputs } from './inputs';
import { readOptionsOf } from './readFlags';
import { RAS_TO_LPS } from '../recording/poses/attachPoses';

/** The same files get the same UIDs, so what was saved about them is found after a restart. */
async function addConverted(store: Store, files: InputFile[], context: Context): Promise<void> {
  const recordings = await openRecordings(files, context);
  const hash = files.reduce((sum, { bytes }) => {
    // The hash accepts under 2 GiB in one call.
    for (let at = 0; at < bytes.length; at += 2 ** 30) sum.update(bytes.subarray(at, at + 2 ** 30));
    return sum;
  }, createHash('sha256'));
  // Only the content is hashed, so renaming a file keeps its UIDs.
  const options = { ...readOptionsOf(context.readFlags), posesFile: undefined };
  const seed = hash.update(JSON.stringify(options)).digest('hex');
  for (const [at, recording] of recordings.entries()) {
    const { mtime } = await stat(recording.name);
    // Outlines that an earlier release saved on such a recording lie in RAS, and must not be shown on it.
    const space = recording.transformChain.includes(RAS_TO_LPS) ? ' LPS' : '';
    const parts = convertRecording(recording, { uidSeed: `${seed} ${at}${space}`, date: mtime });
    store.add(describeInstance(joinBytes(parts)));
  }
}

/** False for a file that needs another: a detached header, or poses with no images. */
function standsAlone(file: InputFile): boolean {
  if (kindOf(file) !== 'raster') return !/^(poses|numbers)$/.test(kindOf(file) ?? '');
  try {
    const { sizes, dataFile } = parseRaster(file.bytes);
    return !dataFile && sizes[0] * sizes[1] > 1 && sizes[2] > 1;
  } catch {
    return true;
  }
}

/** Adds DICOM files as they are, and other recordings converted in memory. */
export async function addFiles(store: Store, paths: string[], context: Context): Promise<void> {
  const leftOut: string[] = [];
  async function attempt(name: string, prefix: string, add: () => unknown): Promise<void> {
    try {
      await add();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      // A folder may hold anything, but a file that was asked for by name must open.
      if (paths.includes(name)) throw new InputError(prefix + error.message);
      leftOut.push(prefix + error.message);
    }
  }

  const others: string[] = [];
  for (const name of await listFiles(paths)) {
    await attempt(name, `${name}: `, async () => {
      const instance = await describeFile(name, context.signal);
      if (instance) store.add(instance);
      if (!instance || context.readFlags.poses) others.push(name);
    });
  }
  const files = await withNamedInputs(await readFiles(others, context.signal), context);
  const calibrations = files.filter(isCalibration);
  const rest = files.filter((file) => !isCalibration(file));
  // Files that need no other are read one by one, so that a bad one does not stop the rest.
  const isLoose = !context.readFlags.poses && rest.every(standsAlone);
  for (const group of isLoose ? rest.map((file) => [file]) : [rest]) {
    await attempt(group[0].name, '', () =>
      addConverted(store, [...group, ...calibrations], context),
    );
  }
  if (store.find([]).length === 0) {
    throw new InputError(leftOut[0] ?? 'There is nothing to show. Give DICOM or PLUS files.');
  }
  context.warnings.push(...leftOut.map((reason) => `Left out ${reason}`));
}
