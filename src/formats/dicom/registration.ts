import * as z from 'zod';
import { IDENTITY, type Affine } from '../../geometry/affine';
import { fractionSchema, signatureSchema, targetFitSchema } from '../values/treatment';
import type { Identity, SourceSeries } from './identity';

export const REGISTRATION_TYPES = {
  identity: ['125021', 'Frame of Reference Identity'],
  landmarks: ['125022', 'Fiducial Alignment'],
  automatic: ['125024', 'Image Content-based Alignment'],
  manual: ['125025', 'Visual Alignment'],
} as const;

export type FixedModality = 'CT' | 'MR' | 'US';

/** `shared` is by a common frame of reference; `imported` is another program's matrix. */
export type RegistrationMethod = 'shared' | 'manual' | 'landmarks' | 'automatic' | 'imported';

/** `unchecked` has no verdict on its present inputs; `untrusted` has failed a check. */
export type RegistrationStatus = 'trusted' | 'unchecked' | 'untrusted';

/** The Content Labels of registrations that were saved unchecked or untrusted. */
export const STATUS_LABELS = { unchecked: 'UNCHECKED', untrusted: 'UNTRUSTED' } as const;

/** What goes before the description of anything that is saved by way of a registration. */
export const STATUS_PREFIXES: Record<RegistrationStatus, string> = {
  trusted: '',
  unchecked: 'NOT CHECKED: ',
  untrusted: 'NOT TRUSTED: ',
};

/** Version 2 adds corrections between sweeps, which a reader of version 1 would leave out. */
export const REGISTRATION_VERSION = 2;

const digestsSchema = z.object({ moving: z.string(), fixed: z.string() });

/** What splitting, steadying and joining did to the recordings. */
export const correctionsSchema = z.object({
  /** Whether each recording was steadied as a whole. */
  steady: z.boolean(),
  /** In order. A registration lists only those that are used. */
  sweeps: z
    .array(
      z.object({
        /** The recording's place among those given, from 0, and its first instance if it is DICOM. */
        recording: z.int().nonnegative(),
        sopInstanceUid: z.string().optional(),
        firstFrame: z.int().nonnegative(),
        lastFrame: z.int().nonnegative(),
        isBaseline: z.boolean().optional(),
        leftOut: z.boolean().optional(),
        /** Where the user placed it: by hand, or against what the images said. */
        status: z.enum(['unchecked', 'untrusted']).optional(),
        /** Where it could not be joined to the others. */
        failure: z.enum(['unconfirmed', 'contradicts']).optional(),
        /** Applied on the left of the sweep's poses; row by row. */
        correction: z.array(z.number()).length(16),
      }),
    )
    .min(1),
});

/** What we keep beside the standard attributes of a Spatial Registration. */
export const registrationRecordSchema = z.object({
  method: z.enum(['shared', 'manual', 'landmarks', 'automatic', 'imported']).optional(),
  /** Set on every trusted registration since 0.3. */
  checkedBy: z.literal('images').optional(),
  judged: digestsSchema.optional(),
  uncertaintyMm: z.number().optional(),
  corrections: correctionsSchema.optional(),
  target: targetFitSchema.optional(),
  fraction: fractionSchema.optional(),
  signature: signatureSchema.optional(),
  /** About the ultrasound's geometry. */
  doubts: z.array(z.string()).optional(),
});

export type InputDigests = z.infer<typeof digestsSchema>;
export type Corrections = z.infer<typeof correctionsSchema>;

export const changesFrames = ({ steady, sweeps }: Corrections): boolean =>
  steady || sweeps.some(({ correction }) => correction.some((value, at) => value !== IDENTITY[at]));

/** A registration as a file holds it. */
export interface StoredRegistration extends z.infer<typeof registrationRecordSchema> {
  readonly usToFixed: Affine;
  readonly method: RegistrationMethod;
  /** Its status when it was saved. */
  readonly status: RegistrationStatus;
}

/** The images on one side of a registration. Files other than DICOM have no frame and no source. */
export interface RegisteredImages {
  readonly patientPosition?: string;
  readonly frameOfReferenceUid?: string;
  readonly series: readonly { readonly identity: Identity; readonly source?: SourceSeries }[];
}

export interface RegisteredPair {
  readonly moving: RegisteredImages;
  readonly fixed: RegisteredImages;
}

export const instancesOf = ({ series }: RegisteredImages): SourceSeries['instances'] =>
  series.flatMap(({ source }) => source?.instances ?? []);
