import { length } from '../../geometry/vector';
import { formatDate } from '../dicom/dateTime';
import type { Fraction } from '../values/treatment';
import { writeCsv } from './writeCsv';

const VERSION = 1;
const COLUMNS = [
  ...['format_version', 'patient_id', 'date', 'plan', 'target', 'status', 'at'],
  ...['left_mm', 'posterior_mm', 'superior_mm', 'total_mm', 'pitch_deg', 'yaw_deg', 'roll_deg'],
  ...['couch_x_mm', 'couch_y_mm', 'couch_z_mm', 'patient_position'],
  ...['uncertainty_mm', 'tolerance_mm', 'within_tolerance', 'approved_by'],
];

/** CSV with one row for each fraction. */
export function writeFractionTable(
  fractions: readonly (Fraction & { readonly patientId?: string; readonly approvedBy?: string })[],
): Uint8Array {
  const rounded = (values: readonly (number | undefined)[]): unknown[] =>
    values.map((value) => value && Number(value.toFixed(2)));
  const rows = fractions.map(({ targetShiftMm, targetTurnDeg, couchShiftMm, ...each }) => [
    ...[
      VERSION,
      each.patientId,
      formatDate(each.date.slice(0, 8)),
      each.planLabel,
      each.targetName,
      each.status,
      each.at,
    ],
    ...rounded([...targetShiftMm, length(targetShiftMm), ...targetTurnDeg]),
    ...rounded([0, 1, 2].map((axis) => couchShiftMm?.[axis])),
    each.patientPosition,
    ...rounded([each.uncertaintyMm, each.toleranceMm]),
    ...[each.withinTolerance, each.approvedBy],
  ]);
  return writeCsv(COLUMNS, rows);
}
