import Papa from 'papaparse';
import { utf8 } from '../common/bytes';
import type { Identity } from '../dicom/identity';

export interface MeasurementRow {
  /** Of the structure or line. */
  readonly name: string;
  readonly quantity: string;
  readonly value: number;
  readonly unit: string;
  readonly method: string;
  readonly warnings?: readonly string[];
}

const VERSION = 1;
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
];

/**
 * CSV with one row per value. Text that a spreadsheet would run as a formula gets a leading
 * apostrophe.
 */
export function writeMeasurementTable(
  measurements: readonly MeasurementRow[],
  { PatientID, StudyInstanceUID }: Identity,
): Uint8Array {
  const data = measurements.map(({ name, quantity, value, unit, method, warnings = [] }) => [
    ...[VERSION, PatientID, StudyInstanceUID, name, quantity],
    ...[Number(value.toFixed(4)), unit, method, warnings.join(' ')],
  ]);
  // Without the byte-order mark, Excel misreads letters outside ASCII.
  return utf8(
    `\uFEFF${Papa.unparse({ fields: COLUMNS, data }, { escapeFormulae: /^\s*[=+\-@\t\r]/ })}\r\n`,
  );
}
