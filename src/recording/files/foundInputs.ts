// What input files are found to hold, before images are paired with their poses.
import { InputError } from '../../common/errors';
import type { ImageSeries, LeftOut, Tracking } from '../../formats/values/imageSeries';

/** Decoding is put off until it is known that the images have poses. */
export interface Images {
  readonly name: string;
  readonly tracking?: Tracking;
  /** It could as well be a finished volume. */
  readonly isVolume?: boolean;
  read(): ImageSeries | Promise<ImageSeries>;
}

export interface Poses {
  readonly name: string;
  /** Only a table of numbers, with nothing to say that they are poses. */
  readonly isUnlabelled?: boolean;
  read(): Tracking | Promise<Tracking>;
}

export interface Found {
  readonly images: Images[];
  readonly poses: Poses[];
}

export const asVolume = (name: string): LeftOut => ({
  name,
  code: 'IS_VOLUME',
  reason:
    'It is a finished volume, which can be measured or aligned as it is. If it holds frames, ' +
    'tracking is missing: give them as MetaImage or NRRD, with a pose table and a calibration.',
});

export function atMostOne<Named extends { name: string }>(
  all: Named[],
  what: string,
): Named | undefined {
  if (all.length <= 1) return all[0];
  throw new InputError(
    `There are several ${what} (${all.map(({ name }) => name).join(', ')}). Give only one.`,
  );
}
