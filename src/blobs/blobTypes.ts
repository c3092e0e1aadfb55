import type { BlobFile } from '../formats/blob/unpack';
import type { Identity } from '../formats/dicom/identity';
import type { ReadOptions } from '../recording/readRecordings';

export type { BlobFile };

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
