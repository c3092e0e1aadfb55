import { formatDate } from '../dicom/dateTime';
import type { Identity } from '../dicom/identity';
import { writeCsv } from './writeCsv';

export interface MeasurementRow {
  /** Of the structure or line. */
  readonly name: string;
  readonly quantity: string;
  readonly value: number;
  readonly unit: string;
  readonly method: string;
  readonly warnings?: readonly string[];
  readonly side?: string;
  readonly site?: string;
  readonly note?: string;
  /** For a change: the visit that it is since, as in DICOM, and whether it exceeds the ranges. */
  readonly earlierDate?: string;
  readonly isMeasurable?: boolean;
}

const VERSION = 2;
const COLUMNS = [
  'format_version',
  'patient_id',
  'study_uid',
  'name',
  'quantity',
  'value',
  'unit',
  'method',
  'warnings',
  'date',
  'earlier_date',
  'measurable_change',
  'side',
  'site',
  'note',
];

/** CSV with one row per value. */
export function writeMeasurementTable(
  measurements: readonly MeasurementRow[],
  { PatientID, StudyInstanceUID, StudyDate = '' }: Identity,
): Uint8Array {
  const data = measurements.map(
    ({ name, quantity, value, unit, method, warnings = [], ...rest }) => [
      ...[VERSION, PatientID, StudyInstanceUID, name, quantity],
      ...[Number(value.toFixed(4)), unit, method, warnings.join(' ')],
      ...[formatDate(StudyDate), formatDate(rest.earlierDate ?? ''), rest.isMeasurable],
      ...[rest.side, rest.site, rest.note],
    ],
  );
  return writeCsv(COLUMNS, data);
}
