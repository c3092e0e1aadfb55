import type { BlobFile, ReadRequest } from '../blobs/blobTasks';
import type { InputFile } from '../recording/readRecordings';
import { defineTask } from '../workers/task';
import { compareSweepsTask } from './refine/compare';
import type { ImportInfo } from './result';
import { findDotsTask } from './wires/dots';
import { solveWiresTask } from './wires/solve';

async function unpackAll(files: readonly BlobFile[]): Promise<InputFile[]> {
  return (await import('../formats/blob/unpack')).unpack(files);
}

export const readWireInputsTask = defineTask(
  'readWireInputs',
  async ({
    files,
    checkFiles = [],
    options = {},
  }: ReadRequest & { checkFiles?: readonly BlobFile[] }) =>
    (await import('./readInputs')).readWireInputs(
      await unpackAll(files),
      await unpackAll(checkFiles),
      options,
    ),
);

export const readRefineInputsTask = defineTask(
  'readRefineInputs',
  async ({ files, options = {} }: ReadRequest) =>
    (await import('./readInputs')).readRefineInputs(await unpackAll(files), options),
);

export const describeImportTask = defineTask(
  'describeImport',
  async ({ files, options = {} }: ReadRequest): Promise<ImportInfo> =>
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
