// A visit's files are read and written in the workers, and only they load the code for it.
import type { BlobFile } from '../blobs/blobTasks';
import { defineTask } from '../workers/task';
import type { FileRequest, ObjectInput } from './writers';

export const writeObjectTask = defineTask('writeObject', async (input: ObjectInput, helpers) =>
  (await import('./writers')).writeObject(input, helpers),
);
export const writeFileTask = defineTask('writeFile', async (request: FileRequest) =>
  (await import('./writers')).writeFile(request),
);
export const readResultTask = defineTask('readResult', async (files: readonly BlobFile[]) =>
  (await import('./readers')).readResult(files),
);
export const readKeyImagesTask = defineTask('readKeyImages', async (files: readonly BlobFile[]) =>
  (await import('./readers')).readKeyImageFiles(files),
);
export const listDicomFilesTask = defineTask('listDicomFiles', async (files: readonly BlobFile[]) =>
  (await import('../formats/visit/manifest')).listDicomFiles(files),
);

export const visitTasks = [
  writeObjectTask,
  writeFileTask,
  readResultTask,
  readKeyImagesTask,
  listDicomFilesTask,
];
