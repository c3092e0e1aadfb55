// A registration's files, for a page. As in blobTasks.ts, only the worker loads the readers.
import { defineTask } from '../workers/task';
import type * as Files from './alignmentFiles';

const files = (): Promise<typeof Files> => import('./alignmentFiles');
type InputOf<Name extends keyof typeof Files> = Parameters<(typeof Files)[Name]>[0];

export const readLandmarksTask = defineTask(
  'readLandmarks',
  async (input: InputOf<'readLandmarks'>) => (await files()).readLandmarks(input),
);
export const listRegistrationsTask = defineTask(
  'listRegistrations',
  async (input: InputOf<'listRegistrations'>) => (await files()).listRegistrations(input),
);
export const readRegistrationTask = defineTask(
  'readRegistration',
  async (input: InputOf<'readRegistrationBlob'>) => (await files()).readRegistrationBlob(input),
);
export const readPlanningTask = defineTask(
  'readPlanning',
  async (input: InputOf<'readPlanningBlobs'>) => (await files()).readPlanningBlobs(input),
);

export const alignmentFileTasks = [
  readPlanningTask,
  readLandmarksTask,
  listRegistrationsTask,
  readRegistrationTask,
];
