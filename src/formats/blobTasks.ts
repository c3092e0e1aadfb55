// Reading and converting for a page, whose own thread must not touch the bytes. The readers are
// imported on use, so that the page, which only names these tasks, never loads them.
import { defineTask } from '../workers/task';
import type { Identity } from './dicom/identity';
import type { Recording } from './recording';

export interface BlobFile {
  readonly name: string;
  readonly blob: Blob;
  /** Of the WADO-RS reply that the blob is the body of, if it is one. */
  readonly contentType?: string;
}

export interface Converted extends BlobFile {
  readonly seriesUid: string;
}

export const readBlobsTask = defineTask(
  'readBlobs',
  async (files: readonly BlobFile[]): Promise<Recording[]> =>
    (await import('./blobs')).readBlobs(files),
);

export const convertBlobsTask = defineTask(
  'convertBlobs',
  async (input: { files: readonly BlobFile[]; identity: Identity }): Promise<Converted[]> =>
    (await import('./blobs')).convertBlobs(input.files, input.identity),
);
