// Reading and converting for a page, whose own thread must not touch the bytes. The readers are
// imported on use, so that the page, which only names these tasks, never loads them.
import type { Lag } from '../sweep/lag';
import { defineTask } from '../workers/task';
import type { Identity } from './dicom/identity';
import type { ReadOptions, Recording } from './recording';

export interface BlobFile {
  readonly name: string;
  readonly blob: Blob;
  /** Of the WADO-RS reply that the blob is the body of, if it is one. */
  readonly contentType?: string;
  /** How many files that reply must hold. */
  readonly leastParts?: number;
}

export interface Reading {
  readonly files: readonly BlobFile[];
  readonly options?: ReadOptions;
}

export interface Conversion extends Reading {
  readonly identity: Identity;
  /** For the recordings that have none. */
  readonly frameOfReferenceUid: string;
  /** One for each recording, as the user has left it. */
  readonly masks: readonly Uint8Array[];
}

export interface Converted extends BlobFile {
  readonly seriesUid: string;
}

export const readBlobsTask = defineTask(
  'readBlobs',
  async ({ files, options }: Reading, helpers): Promise<Recording[]> =>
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
