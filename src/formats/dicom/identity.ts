import { number, text, type Dataset } from './dataset';

/** Attributes that every object must have, if only empty. */
export const REQUIRED_IDENTITY = [
  'PatientName',
  'PatientID',
  'PatientBirthDate',
  'PatientSex',
  'StudyInstanceUID',
  'StudyDate',
  'StudyTime',
  'StudyID',
  'AccessionNumber',
  'ReferringPhysicianName',
] as const;

export const IDENTITY_KEYWORDS = [
  ...REQUIRED_IDENTITY,
  'IssuerOfPatientID',
  'StudyDescription',
] as const;

/** The patient and study that an object is filed under, by DICOM keyword. */
export type Identity = { readonly [Keyword in (typeof IDENTITY_KEYWORDS)[number]]?: string };

/** What a derived object needs to refer to its source. */
export interface SourceSeries {
  readonly seriesInstanceUid: string;
  readonly description?: string;
  /** Its lossy compression, if it declares any. A ratio that it does not state is 1. */
  readonly loss?: { readonly ratio: number; readonly method: string };
  readonly instances: readonly { readonly sopClassUid: string; readonly sopInstanceUid: string }[];
}

/** One slice of a volume: an instance, or a frame of one, from 1. */
export interface SliceImage {
  readonly sopClassUid: string;
  readonly sopInstanceUid: string;
  readonly frameNumber?: number;
  /** The z index of the grid at which it lies. Set only where uneven slices were resampled. */
  readonly gridZ?: number;
}

export function identityOf(dataset: Dataset): Identity {
  const entries = IDENTITY_KEYWORDS.map((keyword) => [keyword, text(dataset, keyword)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function lossOf(dataset: Dataset): SourceSeries['loss'] {
  if (text(dataset, 'LossyImageCompression') !== '01') return undefined;
  const method = text(dataset, 'LossyImageCompressionMethod') ?? 'UNKNOWN';
  return { ratio: number(dataset, 'LossyImageCompressionRatio') || 1, method };
}

export function sourceSeriesOf(datasets: readonly Dataset[]): SourceSeries {
  return {
    seriesInstanceUid: text(datasets[0], 'SeriesInstanceUID') ?? '',
    description: text(datasets[0], 'SeriesDescription'),
    loss: lossOf(datasets[0]),
    instances: datasets.map((dataset) => ({
      sopClassUid: text(dataset, 'SOPClassUID') ?? '',
      sopInstanceUid: text(dataset, 'SOPInstanceUID') ?? '',
    })),
  };
}
