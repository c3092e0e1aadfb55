import { START_BYTES } from '../formats/common/leftUnread';
import { isDicom } from '../formats/dicom/isDicom';
import { readVolume, type LoadedVolume, type VolumeChoice } from '../formats/volume/readVolume';
import { runInWorker } from '../workers/job';
import type { Task } from '../workers/task';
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

/** Fewer take less time than a worker needs to load the task. */
const MANY_VOXELS = 2 ** 24;

/** A large volume goes to a worker, since a busy main thread would not hear Ctrl-C. */
export async function runOnVolume<Input extends { volume: LoadedVolume }, Output>(
  task: Task<Input, Output>,
  input: Input,
  context: Context,
): Promise<Output> {
  return input.volume.voxels.length < MANY_VOXELS
    ? task.perform(input)
    : runInWorker(task, input, context.job('Reading'));
}
