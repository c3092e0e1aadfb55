import { START_BYTES } from '../formats/common/leftUnread';
import { isDicom } from '../formats/dicom/isDicom';
import { readVolume, type LoadedVolume, type VolumeChoice } from '../formats/volume/readVolume';
import type { Context } from './command';
import { readFiles } from './inputs';
import { readInputFile, readStart } from './readInput';

/** DICOM slices stay in their files until they are joined, so a series is not held twice. */
export async function loadVolume(
  paths: readonly string[],
  { readFlags, signal }: Context,
  modality?: VolumeChoice['modality'],
): Promise<LoadedVolume> {
  const files = await readFiles(
    paths,
    signal,
    async (name) => readStart(name, START_BYTES.slice, isDicom) ?? readInputFile(name, signal),
  );
  return readVolume(files, { ...readFlags, modality }, signal);
}
