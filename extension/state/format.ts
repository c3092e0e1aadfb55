import type { Identity } from '../../src/formats/dicom/identity';

/** Three significant figures, with no trailing zeros. */
const significant = (value: number): number => Number(value.toPrecision(3));
export const formatMm = (lengthMm: number): string => `${significant(lengthMm)} mm`;

/** From a DICOM date, which may run on into a time. */
export const formatDate = (digits: string): string =>
  digits
    .replace(/^(\d{4})(\d\d)(\d\d)/, '$1-$2-$3 ')
    .replace(/ (\d\d)(\d\d).*/, ' $1:$2')
    .trim();

export function formatPatient({ PatientName, PatientID, PatientBirthDate }: Identity): string {
  const name = PatientName?.replaceAll('^', ' ').trim() ?? 'unnamed';
  const born = PatientBirthDate ? `, born ${formatDate(PatientBirthDate)}` : '';
  return `${name} (${PatientID ?? 'no ID'}${born})`;
}
