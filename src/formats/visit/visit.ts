// A saved visit: which objects belong to it, and the facts that no standard object holds.
import * as z from 'zod';
import { registrationRecordSchema } from '../dicom/registration';

export const VISIT_VERSION = 1;

const pair = z.tuple([z.number(), z.number()]);
const matrix = z.array(z.number()).length(16);

const seriesSchema = z.object({
  studyUid: z.string(),
  seriesInstanceUid: z.string(),
  instances: z.array(z.object({ sopClassUid: z.string(), sopInstanceUid: z.string() })).readonly(),
});

export const visitSchema = z.object({
  version: z.literal(VISIT_VERSION),
  /** By the kind of object, such as `segmentation`. `recording` holds the ultrasound as it came. */
  series: z.record(z.string(), z.array(seriesSchema)),
  /** For each recording, the mask that the user drew, as runs of 0 and 1, and its shape. */
  masks: z.array(
    z
      .object({
        runs: z.array(z.int().nonnegative()),
        shape: z.record(z.string(), z.unknown()).optional(),
      })
      .nullable(),
  ),
  sweeps: z.array(
    z.object({
      recording: z.int().nonnegative(),
      frames: pair,
      role: z.enum(['baseline', 'used', 'left out']),
      /** Row by row, applied on the left of the sweep's poses. */
      correction: matrix.optional(),
      status: z.enum(['unchecked', 'untrusted']).optional(),
    }),
  ),
  steady: z.boolean(),
  /** The options of the reconstruction, which checks them. */
  options: z.record(z.string(), z.unknown()),
  /** The voxel counts of the saved volume. */
  size: z.array(z.number()).readonly(),
  fixed: z
    .object({
      label: z.string(),
      modality: z.enum(['CT', 'MR', 'US']),
      series: seriesSchema.optional(),
    })
    .optional(),
  registration: registrationRecordSchema
    .required({ method: true })
    .extend({ usToFixed: matrix, status: z.enum(['trusted', 'unchecked', 'untrusted']) })
    .optional(),
  landmarks: z.array(z.object({ pointsMm: z.array(z.number()).length(6), leftOut: z.boolean() })),
  /** For each outline in the segmentation, in order, what that object has no place for. */
  outlines: z.array(
    z.object({
      volumeRangeMl: pair.readonly().optional(),
      guessedShare: z.number().optional(),
      earlier: z
        .object({
          date: z.string().optional(),
          volumeRangeMl: pair.readonly().optional(),
          metrics: z.object({
            volumeMl: z.number(),
            longestMm: z.number(),
            diametersMm: z.tuple([z.number(), z.number(), z.number()]).readonly(),
          }),
        })
        .optional(),
    }),
  ),
  /** Whether the results were saved in the fixed image's coordinates. */
  inFixedCoordinates: z.boolean(),
});

export type Visit = z.infer<typeof visitSchema>;
export type VisitSeries = z.infer<typeof seriesSchema>;

/** The lengths of alternating runs of 0 and 1, starting with 0. */
export function runsOf(mask: Uint8Array): number[] {
  const runs = [0];
  for (const kept of mask) {
    if (runs.length % 2 === (kept ? 1 : 0)) runs.push(0);
    runs[runs.length - 1]++;
  }
  return runs;
}

/** Undefined if the runs are not of this many pixels. */
export function maskOf(runs: readonly number[], pixelCount: number): Uint8Array | undefined {
  const mask = new Uint8Array(pixelCount);
  const end = runs.reduce(
    (start, run, n) => (mask.fill(n % 2, start, start + run), start + run),
    0,
  );
  return end === pixelCount ? mask : undefined;
}
