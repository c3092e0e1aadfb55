// Reading and converting for a page, whose own thread must not touch the bytes. The readers are
// imported on use, so that the page, which only names these tasks, never loads them.
import type { Lag } from '../sweep/lag';
import { defineTask } from '../workers/task';
import type { BlobFile, Conversion, Converted, ReadRequest } from './blobTypes';
import type { Arrived, ArrivedRequest } from './dicom/decodeArrived';
import type { Recording } from './recording';

export type { BlobFile, ReadRequest };

export const readBlobsTask = defineTask(
  'readBlobs',
  async ({ files, options }: ReadRequest, helpers): Promise<Recording[]> =>
    (await import('./blobs')).readBlobs(files, options, helpers),
);

export const readLagTask = defineTask('readLag', async (files: readonly BlobFile[]): Promise<Lag> =>
  (await import('./blobs')).readLagOfBlobs(files),
);

export const convertBlobsTask = defineTask(
  'convertBlobs',
  async (input: Conversion, helpers): Promise<Converted[]> =>
    (await import('./blobs')).convertBlobs(input, helpers),
);

export const decodeArrivedTask = defineTask(
  'decodeArrived',
  async (request: ArrivedRequest, helpers): Promise<Arrived> =>
    (await import('./dicom/decodeArrived')).decodeArrived(request, { helpers }),
);
