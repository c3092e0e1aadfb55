import type { BlobFile, Reading } from '../formats/blobTasks';
import type { InputFile } from '../formats/recording';
import { defineTask } from '../workers/task';
import { compareSweepsTask } from './refine/compare';
import type { ImportInfo } from './result';
import { findDotsTask } from './wires/dots';
import { solveWiresTask } from './wires/solve';

async function unpackAll(files: readonly BlobFile[]): Promise<InputFile[]> {
  const { unpack } = await import('../formats/blobs');
  return (await Promise.all(files.map(unpack))).flat();
}

export const readWireInputsTask = defineTask(
  'readWireInputs',
  async ({
    files,
    checkFiles = [],
    options = {},
  }: Reading & { checkFiles?: readonly BlobFile[] }) =>
    (await import('./readInputs')).readWireInputs(
      await unpackAll(files),
      await unpackAll(checkFiles),
      options,
    ),
);

export const readRefineInputsTask = defineTask(
  'readRefineInputs',
  async ({ files, options = {} }: Reading) =>
    (await import('./readInputs')).readRefineInputs(await unpackAll(files), options),
);

export const describeImportTask = defineTask(
  'describeImport',
  async ({ files, options = {} }: Reading): Promise<ImportInfo> =>
    (await import('./readInputs')).describeImport(await unpackAll(files), options),
);

export const calibrateTasks = [
  describeImportTask,
  readWireInputsTask,
  readRefineInputsTask,
  findDotsTask,
  solveWiresTask,
  compareSweepsTask,
];
