// The files of a CT alignment, for a page. As in blobTasks.ts, only the worker loads the readers.
import { defineTask } from '../workers/task';
import type * as Files from './alignmentFiles';

const files = (): Promise<typeof Files> => import('./alignmentFiles');
type InputOf<Name extends keyof typeof Files> = Parameters<(typeof Files)[Name]>[0];

export const readCtTask = defineTask('readCt', async (input: InputOf<'readCt'>) =>
  (await files()).readCt(input),
);
export const readLandmarksTask = defineTask(
  'readLandmarks',
  async (input: InputOf<'readLandmarks'>) => (await files()).readLandmarks(input),
);
export const listRegistrationsTask = defineTask(
  'listRegistrations',
  async (input: InputOf<'listRegistrations'>) => (await files()).listRegistrations(input),
);
export const readAlignmentTask = defineTask(
  'readAlignment',
  async (input: InputOf<'readAlignment'>) => (await files()).readAlignment(input),
);
export const writeAlignmentTask = defineTask(
  'writeAlignment',
  async (input: InputOf<'writeAlignment'>) => (await files()).writeAlignment(input),
);

export const alignmentFileTasks = [
  readCtTask,
  readLandmarksTask,
  listRegistrationsTask,
  readAlignmentTask,
  writeAlignmentTask,
];
