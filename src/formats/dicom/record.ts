import * as z from 'zod';
import { InputError } from '../../common/errors';
import type { Dataset } from './dataset';
import { checkFormatVersion, FORMAT_VERSION, privateBlock, privateValues } from './privateBlock';

const recordSchema = z.object({
  /** The tracker's frame of reference, and the matrix from it to the object's own, row by row. */
  trackerFrameUid: z.string().optional(),
  trackerToFrame: z.array(z.number()).length(16).optional(),
  /** The object lies in the fixed image's frame by a registration that failed a check. */
  untrusted: z.boolean().optional(),
  /** The object lies in the fixed image's frame by an alignment that has no verdict. */
  unchecked: z.boolean().optional(),
  /** Set where that alignment is trusted. Releases up to 0.2 also trusted a landmark fit. */
  checkedBy: z.literal('images').optional(),
  /** What was guessed or approximate about the geometry of its inputs, in words. */
  doubts: z.array(z.string()).optional(),
  /** It was made from an untracked cine. */
  approximate: z.boolean().optional(),
  /** From the tracker's frame to axes across the probe, along the sweep and up; row by row. */
  upright: z.array(z.number()).length(16).optional(),
  /** A digest of the sweeps that it was made from. */
  sweepsDigest: z.string().optional(),
  /** The method, its settings and its counts. */
  reconstruction: z.record(z.string(), z.unknown()).optional(),
});

/** How a saved object was made, for programs. The standard attributes say it in words. */
export type SavedRecord = z.infer<typeof recordSchema>;

export const recordModule = (record: SavedRecord): Dataset =>
  privateBlock({ formatVersion: [FORMAT_VERSION], record: [JSON.stringify(record)] });

/** Undefined for an object of another program, or one that has lost its private attributes. */
export function readRecord(dataset: Dataset): SavedRecord | undefined {
  const [json] = privateValues(dataset, 'record');
  if (json === undefined) return undefined;
  checkFormatVersion(dataset);
  try {
    return recordSchema.parse(JSON.parse(String(json)));
  } catch {
    throw new InputError('Its record of how it was made is damaged. Save it again.');
  }
}
