import { z } from 'zod';

export const FILTERS = ['gaussian', 'median', 'none'] as const;
export const DEFAULT_FILTER_MM = 0.6;

const numberFrom = (name: string, lowest: number, highest: number, unit: string): z.ZodNumber => {
  const message = `The ${name} must be from ${lowest} to ${highest} ${unit}.`;
  return z.number(message).min(lowest, message).max(highest, message);
};

export const segmentOptionsSchema = z.object({
  filter: z
    .literal(FILTERS, `The filter must be one of ${FILTERS.join(', ')}.`)
    .default('gaussian'),
  /** The Gaussian's standard deviation. The median takes a cube of the same spread. */
  filterMm: numberFrom('filter size', 0.1, 5, 'mm').default(DEFAULT_FILTER_MM),
  /** The scanner's span from black to white. 0 is for an image with no compression. */
  dynamicRangeDb: numberFrom('dynamic range', 0, 120, 'dB').optional(),
});

export type SegmentOptions = z.input<typeof segmentOptionsSchema>;
export type SegmentSettings = z.output<typeof segmentOptionsSchema>;

/** The filtered grey levels that belong to a structure, both ends included. */
export type GreyRange = readonly [lowest: number, highest: number];
