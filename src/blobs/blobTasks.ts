// Reading and converting for a page, whose own thread must not touch the bytes. The readers are
// imported on use, so that the page, which only names these tasks, never loads them.
import type { Cine } from '../recording/cine';
import type { Lag } from '../sweep/lag';
import { defineTask } from '../workers/task';
import type { BlobFile } from '../formats/blob/unpack';
import type { Conversion, ReadRequest } from './blobs';
import type { FrameCursor } from '../formats/dicom/greyFrames';
import type { PartialBody } from './readArrived';
import type { Recording } from '../recording/readRecordings';

export type { BlobFile, Conversion, ReadRequest };

export const readBlobsTask = defineTask(
  'readBlobs',
  async ({ files, options }: ReadRequest, helpers): Promise<Recording[]> =>
    (await import('./blobs')).readBlobs(files, options, helpers),
);

export const readCineTask = defineTask(
  'readCine',
  async (request: ReadRequest, helpers): Promise<Cine> =>
    (await import('./blobs')).readCineOfBlobs(request, helpers),
);

export const readLagTask = defineTask('readLag', async (files: readonly BlobFile[]): Promise<Lag> =>
  (await import('./blobs')).readLagOfBlobs(files),
);

export const readArrivedHeaderTask = defineTask(
  'readArrivedHeader',
  async ({ name, body }: { name: string; body: PartialBody }) =>
    (await import('./readArrived')).readArrivedHeader(name, body),
);

export const readArrivedFramesTask = defineTask(
  'readArrivedFrames',
  async ({ body, cursor }: { body: PartialBody; cursor: FrameCursor }, helpers) =>
    (await import('./readArrived')).readArrivedFrames(body, cursor, { helpers }),
);
