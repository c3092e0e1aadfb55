// As in blobTasks.ts, only the worker loads the readers and writers.
import { defineTask } from '../../workers/task';
import type { BlobFile } from '../blob/unpack';
import type { ManifestRequest } from './manifest';

export const writeManifestTask = defineTask('writeManifest', async (request: ManifestRequest) =>
  (await import('./manifest')).writeManifest(request),
);
export const listDicomFilesTask = defineTask('listDicomFiles', async (files: readonly BlobFile[]) =>
  (await import('./manifest')).listDicomFiles(files),
);
export const describeWrittenTask = defineTask('describeWritten', async (blob: Blob) =>
  (await import('./manifest')).describeWritten(blob),
);

export const visitTasks = [writeManifestTask, listDicomFilesTask, describeWrittenTask];
