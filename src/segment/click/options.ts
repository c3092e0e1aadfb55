import * as z from 'zod';

export const FILTERS = ['gaussian', 'median', 'none'] as const;
export const DEFAULT_FILTER_MM = 0.6;
export const DEFAULT_MAX_VOLUME_ML = 100;

const numberFrom = (name: string, lowest: number, highest: number, unit: string): z.ZodNumber => {
  const message = `The ${name} must be from ${lowest} to ${highest} ${unit}.`;
  return z.number(message).min(lowest, message).max(highest, message);
};

export const clickOptionsSchema = z.object({
  filter: z
    .literal(FILTERS, `The filter must be one of ${FILTERS.join(', ')}.`)
    .default('gaussian'),
  /** The Gaussian's standard deviation. The median takes a cube of the same spread. */
  filterMm: numberFrom('filter size', 0.1, 5, 'mm').default(DEFAULT_FILTER_MM),
  /** The scanner's span from black to white. 0 is for an image with no compression. */
  dynamicRangeDb: numberFrom('dynamic range', 0, 120, 'dB').optional(),
  /** By default whichever has the better edge. */
  echo: z.literal(['dark', 'bright'], 'The echo must be dark or bright.').optional(),
  /** By default `DEFAULT_MAX_VOLUME_ML` with an automatic range, and no limit with a given one. */
  maxVolumeMl: numberFrom('size limit', 0.01, 10000, 'ml').optional(),
  /** By default it is found automatically. */
  range: z
    .tuple([z.number(), z.number()], 'The range must be two grey levels.')
    .refine(([lowest, highest]) => lowest <= highest, 'Give the lower end of the range first.')
    .readonly()
    .optional(),
});

export type ClickOptions = z.input<typeof clickOptionsSchema>;
export type ClickSettings = z.output<typeof clickOptionsSchema>;

/** The filtered grey levels that belong to a structure, both ends included. */
export type GreyRange = readonly [lowest: number, highest: number];
