import type { Cine } from '../recording/cine';
import type { Lag } from '../sweep/lag';
import type { Helpers } from '../workers/task';
import { leavingFrames, unpack, type BlobFile } from '../formats/blob/unpack';
import type { Identity } from '../formats/dicom/identity';
import { writeSweepDicom } from '../formats/dicom/writeSweep';
import {
  readCine,
  readLag,
  readRecordings,
  type ReadOptions,
  type Recording,
} from '../recording/readRecordings';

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

export async function readBlobs(
  files: readonly BlobFile[],
  options?: ReadOptions,
  helpers?: Helpers,
): Promise<Recording[]> {
  return readRecordings(await unpack(files, leavingFrames), options, undefined, helpers);
}

export async function readCineOfBlobs(
  { files, options }: ReadRequest,
  helpers?: Helpers,
): Promise<Cine> {
  return readCine(await unpack(files, leavingFrames), options, helpers);
}

export async function readLagOfBlobs(files: readonly BlobFile[]): Promise<Lag> {
  return readLag(await unpack(files, leavingFrames));
}

/** One DICOM file for each recording. */
export async function convertBlobs(
  { files, options, identity, masks, frameOfReferenceUid: sharedUid }: Conversion,
  helpers?: Helpers,
): Promise<Uint8Array[]> {
  return (await readBlobs(files, options, helpers)).map(
    ({ name, sweep, spacingMm, doubts, travel }, at) => {
      const stem = name.replace(/\/.*|(\.igs|\.seq)?\.\w+$/, '');
      return writeSweepDicom(
        { ...sweep, mask: masks[at], frameOfReferenceUid: sweep.frameOfReferenceUid ?? sharedUid },
        { ...identity, spacingMm, doubts, travel, description: stem },
      );
    },
  );
}
