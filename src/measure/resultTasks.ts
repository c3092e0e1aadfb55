// As in formats/blobTasks.ts, only the worker loads the readers and writers.
import type { BlobFile } from '../blobs/blobTasks';
import { defineTask } from '../workers/task';
import type { FileRequest, SeriesRequest } from './resultFiles';

export const writeSeriesTask = defineTask('writeSeries', async (request: SeriesRequest) =>
  (await import('./resultFiles')).writeSeries(request),
);
export const writeFileTask = defineTask('writeFile', async (request: FileRequest) =>
  (await import('./resultFiles')).writeFile(request),
);
export const readResultTask = defineTask('readResult', async (files: readonly BlobFile[]) =>
  (await import('./resultFiles')).readResult(files),
);

export const resultTasks = [writeSeriesTask, writeFileTask, readResultTask];
