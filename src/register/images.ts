// The fixed and the moving image of a registration.
import { InputError } from '../common/errors';
import { quantile } from '../common/statistics';
import type { FixedModality, RegisteredImages } from '../formats/dicom/registration';
import type { Recording } from '../recording/readRecordings';
import type { LoadedVolume } from '../formats/volume/readVolume';
import type { Volume } from '../geometry/grid';
import type { Sweep } from '../sweep/sweep';
import { sampleValues } from './sampling';
import { asGreys } from '../image/greyVolume';

/** The image that stays still. For `US`, the voxels are grey levels with 0 for unswept. */
export interface FixedImage extends LoadedVolume {
  readonly modality: FixedModality;
}

/** Grey levels from 1 to 255, with 0 for unswept. */
export interface UltrasoundVolume extends FixedImage {
  readonly modality: 'US';
  readonly voxels: Uint8Array;
}

/** The ultrasound that is moved: sweeps, with their corrections applied, or one volume. */
export type MovingImage =
  | { readonly sweeps: readonly Sweep[]; readonly volume?: undefined }
  | { readonly volume: Volume; readonly sweeps?: undefined };

export interface ImagePair {
  readonly moving: MovingImage;
  readonly fixed: FixedImage;
}

export const FIXED_NAMES: Record<FixedModality, string> = {
  CT: 'CT',
  MR: 'MR',
  US: 'earlier ultrasound',
};

function checkNotEmpty({ grid, voxels }: LoadedVolume, name: string): void {
  const first = voxels.find((value) => Number.isFinite(value));
  if (!voxels.some((value) => value !== first && Number.isFinite(value))) {
    throw new InputError(`The ${name} is empty: all its voxels have one value. Export it again.`, {
      code: 'EMPTY_VOLUME',
    });
  }
  if (Math.min(...grid.size) < 2) {
    throw new InputError(`The ${name} is one slice. Give the whole volume.`, { code: 'ONE_SLICE' });
  }
}

function wrongModality(message: string, found: string): InputError {
  return new InputError(message, { code: 'WRONG_MODALITY', details: { found } });
}

/** Our own volumes are also saved as MR slices, for planning systems that refuse ultrasound. */
const statedModality = ({ modality, record }: LoadedVolume): string | undefined =>
  record?.reconstruction ? 'US' : modality;

/**
 * Files other than DICOM state no modality, but Hounsfield units go down to about -1000 and, but for
 * one value of padding, no further. Signed grey levels do.
 */
function hasAir(volume: LoadedVolume): boolean {
  const sample = sampleValues(volume.voxels).filter(Number.isFinite);
  const padding = quantile(sample, 0);
  if (padding > -1100) return quantile(sample, 0.002) < -500;
  const above = sample.filter((value) => value > padding);
  return Math.abs(quantile(above, 0.01) + 1000) < 150 && quantile(above, 0.99) < 4096;
}

function checkModality(volume: LoadedVolume, wanted: FixedModality): void {
  const stated = statedModality(volume);
  const name = wanted === 'US' ? 'ultrasound' : wanted;
  if (stated !== undefined && stated !== wanted) {
    throw wrongModality(
      `It holds ${stated} images, not ${name}. Choose another image, or the matching modality.`,
      stated,
    );
  }
  if (stated === undefined && wanted !== 'CT' && hasAir(volume)) {
    throw wrongModality(
      `Its values go below -500, so it is a CT and not ${name}. Open it as a CT.`,
      'CT',
    );
  }
}

/** Any scalar volume as ultrasound. */
export function toUltrasoundVolume(volume: LoadedVolume): UltrasoundVolume {
  checkModality(volume, 'US');
  checkNotEmpty(volume, 'ultrasound volume');
  return { ...volume, modality: 'US', voxels: asGreys(volume, true).volume.voxels };
}

/** What the files say, or else what the values suggest. Undefined where only the user can tell. */
function guessModality(volume: LoadedVolume): FixedModality | undefined {
  const stated = statedModality(volume);
  if (stated === undefined) return hasAir(volume) ? 'CT' : undefined;
  if (stated === 'CT' || stated === 'MR' || stated === 'US') return stated;
  throw wrongModality(`It holds ${stated} images. Give a CT, an MR or an ultrasound.`, stated);
}

const MAY_BE_MR =
  'No value of this CT is below 0, as fat and air would be in Hounsfield units. If it is an MR, give it as one.';

/** Checks that a volume can serve as the fixed image. */
export function toFixedImage(volume: LoadedVolume, modality = guessModality(volume)): FixedImage {
  if (modality === undefined) {
    throw new InputError('The file does not say what it shows. Choose CT, MR or ultrasound.', {
      code: 'UNKNOWN_MODALITY',
    });
  }
  if (modality === 'US') return toUltrasoundVolume(volume);
  checkModality(volume, modality);
  checkNotEmpty(volume, modality);
  const mayBeMr =
    modality === 'CT' && !volume.modality && !volume.voxels.some((value) => value < 0);
  return { ...volume, modality, warnings: [...volume.warnings, ...(mayBeMr ? [MAY_BE_MR] : [])] };
}

/** The series and frame of reference by which a saved registration refers to a volume. */
export const sourcesOfVolume = (
  volume: Pick<LoadedVolume, 'frameOfReferenceUid' | 'identity' | 'source' | 'patientPosition'>,
): RegisteredImages => ({
  frameOfReferenceUid: volume.frameOfReferenceUid,
  patientPosition: volume.patientPosition,
  series: [{ identity: volume.identity, source: volume.source }],
});

export const sourcesOfRecordings = (recordings: readonly Recording[]): RegisteredImages => ({
  frameOfReferenceUid: recordings[0]?.sweep.frameOfReferenceUid,
  series: recordings.map(({ identity, source }) => ({ identity, source })),
});
