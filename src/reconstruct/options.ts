// The smaller Zod, since every reconstruction on the command line waits for it to load.
import * as z from 'zod/mini';
import type { Grid } from '../geometry/grid';

/** Methods that gather frames around each voxel. They can also reslice. */
export const WARP_METHODS = [
  'linear',
  'gaussian',
  'inverse-distance',
  'nearest',
  'weighted-median',
] as const;
export const METHODS = [...WARP_METHODS, 'dfi', 'pnn'] as const;
export const GRID_AXES = ['tracker', 'sweep'] as const;
export const SAMPLINGS = ['single', 'multiple'] as const;
export const DFI_ORDERS = [1, 2, 4, 6] as const;
export const PNN_FILLS = [0, 2, 6, 26] as const;
export const COMPOUNDINGS = ['mean', 'max', 'wiener'] as const;
/** Between a linear probe's (1 to 2 mm) and a curved one's. Too low a value only sharpens less. */
export const DEFAULT_SLICE_THICKNESS_MM = 2;

export type Method = (typeof METHODS)[number];
export type WarpMethod = (typeof WARP_METHODS)[number];
export const DEFAULT_METHOD = 'linear' satisfies WarpMethod;

/** A name and a line on what each is good for, for the panel and the command's help. */
interface Note {
  readonly label: string;
  readonly goodFor: string;
}

export const METHOD_NOTES: Record<Method, Note> = {
  linear: {
    label: 'Linear',
    goodFor: 'Blends the nearest frame on each side: sharp and fast, at any probe speed.',
  },
  gaussian: { label: 'Gaussian', goodFor: 'Averages nearby frames: smooth, with less speckle.' },
  'inverse-distance': {
    label: 'Inverse distance',
    goodFor: 'Keeps each frame where it lies and blends in between.',
  },
  nearest: {
    label: 'Nearest sample',
    goodFor: 'Never mixes frames: keeps the texture, but shows tracking jitter as steps.',
  },
  'weighted-median': {
    label: 'Weighted median',
    goodFor: 'Keeps edges and outvotes a stray frame, where frames are dense.',
  },
  dfi: {
    label: 'Frame interpolation',
    goodFor: "Follows the probe's path between frames: for sparse, steady sweeps.",
  },
  pnn: {
    label: 'Pixel nearest neighbour',
    goodFor: 'Drops each pixel into one voxel: a baseline that shows where data fell.',
  },
};

export const COMPOUNDING_NOTES: Record<(typeof COMPOUNDINGS)[number], Note> = {
  mean: { label: 'Mean', goodFor: 'Less speckle. Each sweep counts equally.' },
  max: { label: 'Maximum', goodFor: "Fills one sweep's shadows from another, but shrinks cysts." },
  wiener: {
    label: 'Wiener',
    goodFor: 'Takes each detail from the sweeps that resolved it: sharper where they cross.',
  },
};

const oneOf = <const Values extends readonly (string | number)[]>(
  name: string,
  values: Values,
): z.ZodMiniLiteral<Values[number]> =>
  z.literal(values, `The ${name} must be one of ${values.join(', ')}.`);

const lengthMm = (name: string): z.ZodMiniOptional<z.ZodMiniNumber<number>> => {
  const message = `The ${name} must be a number of millimetres above 0.`;
  return z.optional(z.number(message).check(z.positive(message)));
};

export const reconstructOptionsSchema = z.object({
  method: z._default(oneOf('method', METHODS), DEFAULT_METHOD),
  /** For the four accumulators: one sample a frame, or every pixel within reach. */
  sampling: z._default(oneOf('sampling', SAMPLINGS), 'single'),
  /** How far a voxel looks for frames. By default it follows the gaps between them. */
  maxDistanceMm: lengthMm('search distance'),
  order: z._default(oneOf('order', DFI_ORDERS), 2),
  fill: z._default(oneOf('fill', PNN_FILLS), 6),
  /** How overlapping sweeps are combined. */
  compound: z._default(oneOf('compounding', COMPOUNDINGS), 'mean'),
  /** For Wiener compounding: the beam's width across the frames. */
  sliceThicknessMm: z._default(lengthMm('slice thickness'), DEFAULT_SLICE_THICKNESS_MM),
  /** By default chosen from the pixel size and the extent. */
  spacingMm: lengthMm('spacing'),
  /** The grid lies on the tracker's axes, or along the sweep, where it needs the fewest voxels. */
  axes: z._default(oneOf('axes', GRID_AXES), 'tracker'),
  /** Also reconstruct Doppler flow, if the sweeps have any. */
  flow: z.optional(z.boolean()),
  /** Use this grid, in place of one fitted around the frames. */
  grid: z.optional(z.custom<Grid>()),
});

/** Those that can be stored. */
export const storedOptionsSchema = z.omit(reconstructOptionsSchema, { grid: true });

export type ReconstructOptions = z.input<typeof reconstructOptionsSchema>;
export type ReconstructSettings = z.output<typeof reconstructOptionsSchema>;
