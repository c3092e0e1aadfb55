import { formatDate } from '../../src/formats/dicom/dateTime';
import type { Identity } from '../../src/formats/dicom/identity';
import { isUsed, type SweepList } from '../../src/visit/sweepList';

/** Distinct from each other, and from the red and yellow of the probe's path. */
const COLOURS = ['#5acce6', '#7ee787', '#d2a8ff', '#ffa657', '#f778ba', '#8b9dff', '#e6edf3'];
export const sweepColour = (at: number): string => COLOURS[at % COLOURS.length];

export const usedColours = (list: SweepList): string[] =>
  list.flatMap((entry, at) => (isUsed(entry) ? sweepColour(at) : []));

export function formatPatient({ PatientName, PatientID, PatientBirthDate }: Identity): string {
  const name = PatientName?.replaceAll('^', ' ').trim() ?? 'unnamed';
  const born = PatientBirthDate ? `, born ${formatDate(PatientBirthDate)}` : '';
  return `${name} (${PatientID ?? 'no ID'}${born})`;
}
