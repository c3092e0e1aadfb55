import type { Identity } from './dicom/identity';
import type { ReadOptions } from './recording';

export interface BlobFile {
  readonly name: string;
  readonly blob: Blob;
  /** Of the WADO-RS reply that the blob is the body of, if it is one. */
  readonly contentType?: string;
  /** How many files that reply must hold. */
  readonly minParts?: number;
}

export interface ReadRequest {
  readonly files: readonly BlobFile[];
  readonly options?: ReadOptions;
}

export interface Conversion extends ReadRequest {
  readonly identity: Identity;
  /** For the recordings that have none. */
  readonly frameOfReferenceUid: string;
  /** One for each recording, as the user has left it. */
  readonly masks: readonly Uint8Array[];
}

export interface Converted extends BlobFile {
  readonly seriesUid: string;
}
