// The facts of a radiotherapy fraction, as manifests and registrations store them. Matrices go row by row.
import * as z from 'zod';

export const PATIENT_POSITIONS = [
  'HFS',
  'HFP',
  'FFS',
  'FFP',
  'HFDL',
  'HFDR',
  'FFDL',
  'FFDR',
] as const;
export type PatientPosition = (typeof PATIENT_POSITIONS)[number];

const triple = z.tuple([z.number(), z.number(), z.number()]).readonly();
const matrix = z.array(z.number()).length(16).readonly();
const status = z.enum(['trusted', 'unchecked', 'untrusted']);

const instances = z
  .array(z.object({ sopClassUid: z.string(), sopInstanceUid: z.string() }))
  .readonly();
const imagesSchema = z.object({
  frameOfReferenceUid: z.string().optional(),
  series: z
    .array(
      z.object({
        identity: z.record(z.string(), z.string().optional()),
        source: z.object({ seriesInstanceUid: z.string(), instances }).optional(),
      }),
    )
    .readonly(),
});

export const treatmentSchema = z.object({
  /** From the fixed image, an earlier ultrasound, to the planning CT. */
  link: z
    .object({
      fixedToCt: matrix,
      status,
      uncertaintyMm: z.number().optional(),
      ctDigest: z.string().optional(),
      ct: imagesSchema,
    })
    .optional(),
  planLabel: z.string().optional(),
  structureSetUid: z.string().optional(),
  /** In the planning CT, or in the fixed image where there is no link. */
  isocentreMm: triple.optional(),
  patientPosition: z.literal(PATIENT_POSITIONS).optional(),
  room: z.object({ name: z.string(), referenceToRoom: matrix }).optional(),
  /** From the ultrasound to the fixed image, as the patient was set up, where it was given. */
  setUp: matrix.optional(),
  /** The structure to align on. Its centre lies in the fixed image. */
  target: z.object({ name: z.string(), centreMm: triple.optional() }).optional(),
  toleranceMm: z.number().optional(),
});

/** What a fit on a target adds to a registration. */
export const targetFitSchema = z.object({
  name: z.string(),
  radiusMm: z.number(),
  /** How far the fit on the whole image puts its centre from where its own fit does. */
  againstSurroundingsMm: z.number(),
});

export const fractionSchema = z.object({
  /** The ultrasound's, as in DICOM, with the time if it is known. */
  date: z.string(),
  planLabel: z.string().optional(),
  targetName: z.string().optional(),
  /** The weakest of the chain. */
  status,
  /** At `pointMm`, for a trusted chain. */
  uncertaintyMm: z.number().optional(),
  /** Where the shift is given. */
  at: z.enum(['isocentre', 'target', 'ultrasound']),
  pointMm: triple,
  targetShiftMm: triple,
  targetTurnDeg: triple,
  couchShiftMm: triple.optional(),
  patientPosition: z.literal(PATIENT_POSITIONS).optional(),
  toleranceMm: z.number().optional(),
  withinTolerance: z.boolean().optional(),
});

const signedSchema = z.object({
  /** Empty until the person is known. */
  by: z.string(),
  atUtc: z.string(),
});

/** Of an alignment or an outline. An approval holds only for the content that has its digest. */
export const signatureSchema = z.object({
  made: signedSchema.optional(),
  approved: signedSchema.extend({ digest: z.string().optional() }).optional(),
});

export type Treatment = z.infer<typeof treatmentSchema>;
export type TargetFit = z.infer<typeof targetFitSchema>;
export type Fraction = z.infer<typeof fractionSchema>;
export type Signature = z.infer<typeof signatureSchema>;
