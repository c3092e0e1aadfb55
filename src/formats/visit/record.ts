// What a manifest records of a visit: which objects belong to it, and the facts that none of them holds.
import * as z from 'zod';
import { IDENTITY, toRows } from '../../geometry/affine';
import { correctionsSchema, registrationRecordSchema } from '../dicom/registration';
import { CALIPER_POINTS, type CaliperTool } from '../values/report';
import { SIDES } from '../values/structure';
import { signatureSchema, treatmentSchema } from '../values/treatment';

export const RECORD_VERSION = 2;

const pair = z.tuple([z.number(), z.number()]).readonly();
const triple = z.tuple([z.number(), z.number(), z.number()]).readonly();
/** Row by row. */
const matrix = z.array(z.number()).length(16);
/** See `runsOf`. */
const runs = z.array(z.int().nonnegative());
const anyOptions = z.record(z.string(), z.unknown());

const seriesSchema = z.object({
  studyUid: z.string(),
  seriesInstanceUid: z.string(),
  instances: z.array(z.object({ sopClassUid: z.string(), sopInstanceUid: z.string() })).readonly(),
});

const imageSchema = z.object({
  id: z.string(),
  label: z.string(),
  modality: z.enum(['CT', 'MR', 'US']),
  series: seriesSchema.optional(),
  /** What its reader was told. */
  options: anyOptions.optional(),
  /** The manifest of the earlier visit that it is. */
  save: seriesSchema.optional(),
  treatment: treatmentSchema.optional(),
  /** Only for an image that is not DICOM, which no report can refer to. */
  calipers: z
    .array(
      z.object({
        tool: z.literal(Object.keys(CALIPER_POINTS) as CaliperTool[]),
        name: z.string(),
        pointsMm: z.array(triple).readonly(),
        trackingUid: z.string().optional(),
        viewPlaneNormal: triple.optional(),
        viewUp: triple.optional(),
      }),
    )
    .optional(),
});

const registrationSchema = registrationRecordSchema.required({ method: true }).extend({
  movingId: z.string(),
  fixedId: z.string(),
  usToFixed: matrix,
  status: z.enum(['trusted', 'unchecked', 'untrusted']),
});

const landmarkSchema = z.object({
  image: z.string(),
  /** In the ultrasound, then in that image. */
  pointsMm: z.array(z.number()).length(6),
  leftOut: z.boolean(),
});

/** All of a structure but its mask. A segmentation holds some of it, rounded or cut short. */
const outlineSchema = z.looseObject({
  name: z.string().optional(),
  colour: triple.optional(),
  method: z.string().optional(),
  warnings: z.array(z.string()).readonly().optional(),
  volumeRangeMl: pair.optional(),
  guessedShare: z.number().optional(),
  side: z.enum(SIDES).optional(),
  site: z.string().optional(),
  roiType: z.string().optional(),
  marginOf: z
    .object({ trackingUid: z.string().optional(), marginMm: z.number(), volumeMl: z.number() })
    .optional(),
  note: z.string().optional(),
  history: z
    .array(
      z.object({
        date: z.string().optional(),
        volumeMl: z.number(),
        volumeRangeMl: pair.optional(),
        longestMm: z.number(),
      }),
    )
    .readonly()
    .optional(),
  /** Only where it does not lie on the voxels of the stored volume. */
  mask: z.object({ size: triple, indexToWorld: matrix, runs }).optional(),
});

const recordSchema = z.object({
  version: z.literal(RECORD_VERSION),
  savedAtUtc: z.string().optional(),
  /** What the archive had confirmed, by name. `recording` is the ultrasound as it came. */
  objects: z.record(
    z.string(),
    z.object({ series: z.array(seriesSchema), digest: z.string().optional() }),
  ),
  /** For each recording. */
  masks: z.array(z.object({ runs, shape: anyOptions.optional() }).nullable()),
  corrections: correctionsSchema.optional(),
  /** Those of the reconstruction, which checks them. */
  options: anyOptions,
  volume: z.object({ size: z.array(z.number()).readonly(), digest: z.string().optional() }),
  images: z.array(imageSchema),
  fixedId: z.string().optional(),
  registrations: z.array(registrationSchema),
  landmarks: z.array(landmarkSchema),
  signatures: z.record(z.string(), signatureSchema).default({}),
  /** In the order of the segmentation. */
  outlines: z.array(outlineSchema),
  saveOptions: z.object({
    inFixedCoordinates: z.boolean(),
    withSlices: z.boolean(),
    planSet: z.object({ uid: z.string(), seriesUid: z.string() }).optional(),
  }),
});

export type VisitRecord = z.infer<typeof recordSchema>;
export type SeriesReference = z.infer<typeof seriesSchema>;

/** Version 1 has one other image at most. It lists what was written, even if that was not stored. */
const firstVersionSchema = z
  .looseObject({
    version: z.literal(1),
    series: z.record(z.string(), z.array(seriesSchema)),
    sweeps: z.array(
      z.looseObject({
        frames: pair,
        role: z.string(),
        correction: matrix.default(toRows(IDENTITY)),
      }),
    ),
    fixed: anyOptions.optional(),
    registration: anyOptions.optional(),
    landmarks: z.array(anyOptions),
    outlines: z.array(
      z.looseObject({ earlier: z.looseObject({ metrics: anyOptions }).optional() }),
    ),
  })
  .transform(({ series, sweeps, steady, size, fixed, registration, ...rest }) => {
    const id = 'fixed';
    const nameOf = (kind: string): string =>
      ['registration', 'structureSet', 'fixedReport'].includes(kind) ? `${kind} ${id}` : kind;
    const ranges = sweeps.map(({ frames: [firstFrame, lastFrame], role, ...sweep }) => ({
      ...{ ...sweep, firstFrame, lastFrame },
      ...{ isBaseline: role === 'baseline', leftOut: role === 'left out' },
    }));
    return {
      ...rest,
      version: RECORD_VERSION,
      objects: Object.fromEntries(
        Object.entries(series).map(([kind, each]) => [nameOf(kind), { series: each }]),
      ),
      corrections: ranges.length > 0 ? { steady, sweeps: ranges } : undefined,
      volume: { size },
      images: fixed ? [{ ...fixed, id }] : [],
      fixedId: id,
      registrations: registration ? [{ ...registration, movingId: 'ultrasound', fixedId: id }] : [],
      landmarks: rest.landmarks.map((each) => ({ ...each, image: id })),
      outlines: rest.outlines.map(({ earlier, ...outline }) => ({
        ...outline,
        history: earlier && [{ ...earlier, ...earlier.metrics }],
      })),
      saveOptions: { inFixedCoordinates: rest.inFixedCoordinates, withSlices: 'slices' in series },
    };
  });

/** Of any version up to the present one. Throws if it is not. */
export const parseRecord = (stored: { readonly version?: unknown }): VisitRecord =>
  recordSchema.parse(stored.version === 1 ? firstVersionSchema.parse(stored) : stored);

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
