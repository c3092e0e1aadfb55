import * as z from 'zod';
import { checkOptions } from '../src/common/options';
import type { Equipment } from '../src/formats/dicom/modules';
import { DEFAULT_METHOD, METHODS } from '../src/reconstruct/options';
import type { SiteOptions } from '../types/extension';

const wholeNumber = (name: string, min: number, max: number): z.ZodOptional<z.ZodInt> => {
  const message = `freehandUs.${name} must be a whole number from ${min} to ${max}.`;
  return z.int(message).min(min, message).max(max, message).optional();
};

const TOLERANCE = 'freehandUs.toleranceMm must be a number above 0.';

/** As long as DICOM allows. */
const shortText = (name: string, max: number): z.ZodOptional<z.ZodString> => {
  const message = `freehandUs.${name} must be text of at most ${max} letters.`;
  return z.string(message).max(max, message).optional();
};

const shape = {
  method: z
    .literal(METHODS, `freehandUs.method must be one of ${METHODS.join(', ')}.`)
    .default(DEFAULT_METHOD),
  workers: wholeNumber('workers', 1, 64),
  memoryLimitMb: wholeNumber('memoryLimitMb', 1, 65_536),
  allowSaving: z.boolean('freehandUs.allowSaving must be true or false.').default(true),
  toleranceMm: z.number(TOLERANCE).positive(TOLERANCE).optional(),
  institution: shortText('institution', 64),
  station: shortText('station', 16),
  translations: z
    .record(
      z.string(),
      z.record(z.string(), z.string()),
      'freehandUs.translations must hold, for each language, English texts and their translations.',
    )
    .optional(),
} satisfies Record<keyof SiteOptions, z.ZodType>;

/** An unknown name is refused: a misspelt `allowSaving` must not leave saving on. */
const schema = z.strictObject(shape, {
  error: `freehandUs must be an object with no other entries than ${Object.keys(shape).join(', ')}.`,
}) satisfies z.ZodType<SiteOptions>;

export type SiteSettings = z.output<typeof schema>;

export const checkSiteOptions = (options: unknown): SiteSettings =>
  checkOptions(schema, options ?? {});

export const equipmentOf = ({ institution, station }: SiteSettings): Equipment => ({
  InstitutionName: institution,
  StationName: station,
});
