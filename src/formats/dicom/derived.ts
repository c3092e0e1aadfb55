// What the saved volumes, segmentations and structure sets have in common.
import type { Grid } from '../../geometry/grid';
import type { ByteParts } from '../common/bytes';
import { attributes, type Dataset } from './dataset';
import { FIRST_SERIES_NUMBER } from './derivedNames';
import { encodeDicom } from './encode';
import { sourceSeriesOf, type Identity, type SliceImage, type SourceSeries } from './identity';
import { frameOfReferenceModule, startSeries, type NewSeries, type SeriesOptions } from './modules';
import { recordModule, type SavedRecord } from './record';
import { instanceReferences, unlessEmpty } from './references';
import { STATUS_PREFIXES, type RegistrationStatus } from './registration';

export interface Derivation extends Pick<
  SeriesOptions,
  'description' | 'seriesNumber' | 'date' | 'uidSeed'
> {
  /** The patient and study to file it under. */
  readonly identity: Identity;
  /** By default a new one. */
  readonly frameOfReferenceUid?: string;
  /** How it was made, in words. */
  readonly method: string;
  readonly record: SavedRecord;
}

/** A volume that another object refers to. One that is not DICOM has only its grid. */
export interface VolumeImages {
  readonly grid: Grid;
  readonly identity: Identity;
  readonly frameOfReferenceUid?: string;
  readonly source?: SourceSeries;
  readonly slices?: readonly SliceImage[];
}

export interface WrittenSeries {
  /** Part 10 files. */
  readonly files: readonly ByteParts[];
  readonly source: SourceSeries;
}

export const code = (
  CodeValue: string,
  CodingSchemeDesignator: string,
  CodeMeaning: string,
): Dataset => attributes({ CodeValue, CodingSchemeDesignator, CodeMeaning });

interface DerivedSeries extends NewSeries {
  readonly frameOfReferenceUid: string;
}

/** The status of the registration that an object was saved with. */
export function statusOfRecord(record: SavedRecord = {}): RegistrationStatus {
  if (record.untrusted) return 'untrusted';
  return record.unchecked || (record.trackerToFrame && !record.checkedBy) ? 'unchecked' : 'trusted';
}

/** For an object with no Frame of Reference module. */
export function startNamedSeries(
  sopClassUid: string,
  modality: string,
  derivation: Derivation,
): NewSeries {
  const { identity, record, description } = derivation;
  return startSeries(sopClassUid, modality, {
    ...identity,
    seriesNumber: FIRST_SERIES_NUMBER,
    ...derivation,
    description: STATUS_PREFIXES[statusOfRecord(record)] + description,
  });
}

export function startDerivedSeries(
  sopClassUid: string,
  modality: string,
  derivation: Derivation,
): DerivedSeries {
  const { record } = derivation;
  const series = startNamedSeries(sopClassUid, modality, derivation);
  const frameOfReferenceUid = derivation.frameOfReferenceUid ?? series.uid('frame of reference');
  const common = { ...frameOfReferenceModule(frameOfReferenceUid), ...recordModule(record) };
  return {
    ...series,
    frameOfReferenceUid,
    instance: (number) => ({ ...series.instance(number), ...common }),
  };
}

/** What comes from a lossy image must say so too. */
export function lossModule(series: readonly { readonly source?: SourceSeries }[]): Dataset {
  const loss = series.find(({ source }) => source?.loss)?.source?.loss;
  return attributes({
    LossyImageCompression: loss ? '01' : '00',
    LossyImageCompressionRatio: loss?.ratio,
    LossyImageCompressionMethod: loss?.method,
  });
}

export function sourceImages(
  images: readonly SliceImage[],
  SpatialLocationsPreserved?: 'YES' | 'NO',
): Dataset[] | undefined {
  const purpose = code('121322', 'DCM', 'Source image for image processing operation');
  return unlessEmpty(
    instanceReferences(images).map((item) => ({
      ...item,
      ...attributes({ PurposeOfReferenceCodeSequence: purpose, SpatialLocationsPreserved }),
    })),
  );
}

/** The Derivation Image functional group, or nothing where the source is not DICOM. */
export function derivationGroup(
  images: readonly SliceImage[],
  how: Dataset,
  isOnTheirPixels = false,
): Dataset {
  const SourceImageSequence = sourceImages(images, isOnTheirPixels ? 'YES' : 'NO');
  return attributes({
    DerivationImageSequence:
      SourceImageSequence && attributes({ SourceImageSequence, DerivationCodeSequence: how }),
  });
}

export const encodeSeries = (datasets: readonly Dataset[]): WrittenSeries => ({
  files: datasets.map((dataset) => [encodeDicom(dataset)]),
  source: sourceSeriesOf(datasets),
});
