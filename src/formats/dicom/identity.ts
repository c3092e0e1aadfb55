import { text, type Dataset } from './dataset';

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
  readonly instances: readonly { readonly sopClassUid: string; readonly sopInstanceUid: string }[];
}

export function identityOf(dataset: Dataset): Identity {
  const entries = IDENTITY_KEYWORDS.map((keyword) => [keyword, text(dataset, keyword)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export function sourceSeriesOf(datasets: readonly Dataset[]): SourceSeries {
  return {
    seriesInstanceUid: text(datasets[0], 'SeriesInstanceUID') ?? '',
    description: text(datasets[0], 'SeriesDescription'),
    instances: datasets.map((dataset) => ({
      sopClassUid: text(dataset, 'SOPClassUID') ?? '',
      sopInstanceUid: text(dataset, 'SOPInstanceUID') ?? '',
    })),
  };
}
