import { InputError } from '../../common/errors';
import type { Volume } from '../../geometry/grid';
import type { Vec3 } from '../../geometry/vector';
import { maskVolumeMl } from '../../image/mask';
import type { WarningCode } from '../warnings';
import { describeClick } from './describe';
import { DEFAULT_MAX_VOLUME_ML, type ClickSettings, type GreyRange } from './options';
import { findRange, regionIn, prepareSeededImage } from './search';
import { inGrowingWindow } from './window';

export interface ClickRequest {
  readonly volume: Volume;
  readonly seedMm: Vec3;
  readonly settings: ClickSettings;
}

export interface ClickResult {
  /** 1 inside, on a box of the volume's lattice. */
  readonly mask: Volume;
  readonly warningCodes: readonly WarningCode[];
  readonly range: GreyRange;
  /** With the dynamic range that was assumed. */
  readonly settings: ClickSettings;
  readonly method: string;
}

function regionOf({ volume, seedMm, settings }: ClickRequest): ClickResult {
  const start = prepareSeededImage(volume, seedMm, settings);
  const { seeded, range } = settings.range
    ? { seeded: start, range: settings.range }
    : findRange(volume, start);
  const region = regionIn(seeded, range);
  if (!region) {
    const grey = seeded.image.voxels[seeded.seed];
    throw new InputError(
      `The filtered grey level at the point is ${Math.round(grey)}, which is out of range. Move the point, or widen the range.`,
      { code: 'SEED_OUT_OF_RANGE', details: { grey } },
    );
  }
  const limitMl = settings.maxVolumeMl ?? (settings.range ? Infinity : DEFAULT_MAX_VOLUME_ML);
  if (maskVolumeMl(region.mask) > limitMl) {
    throw new InputError(
      `The region is larger than the limit of ${limitMl} ml. Narrow the range, raise the limit, or draw a stroke across the lesion.`,
      { code: 'OVER_SIZE_LIMIT' },
    );
  }
  const method = describeClick(seeded.settings, range);
  return { ...region, range, settings: seeded.settings, method };
}

/** Throws `SEED_OUT_OF_RANGE`, with the seed's filtered `grey`, if a given range leaves it out. */
export function regionAround({ volume, seedMm, settings }: ClickRequest): ClickResult {
  return inGrowingWindow(volume, seedMm, settings.maxVolumeMl ?? DEFAULT_MAX_VOLUME_ML, (part) =>
    regionOf({ volume: part, seedMm, settings }),
  );
}
