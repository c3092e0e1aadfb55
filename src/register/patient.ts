import type { Identity } from '../formats/dicom/identity';
import type { RegisteredImages } from '../formats/dicom/registration';

const KEYWORDS = ['PatientID', 'IssuerOfPatientID', 'PatientBirthDate', 'PatientName'] as const;

/** Archives differ in case and padding, and some keep only a name's first component group. */
function comparable(keyword: (typeof KEYWORDS)[number], text = ''): string {
  const kept = keyword === 'PatientName' ? text.split('=')[0] : text;
  return kept
    .replace(/[\^\s]+/g, ' ')
    .trim()
    .toUpperCase();
}

/** Nothing that both state differs, and they share a patient ID or a study. */
export function isSamePatient(a: Identity, b: Identity): boolean {
  const differs = KEYWORDS.some((keyword) => {
    const [one, other] = [a, b].map((identity) => comparable(keyword, identity[keyword]));
    return one && other && one !== other;
  });
  const isLinked = a.StudyInstanceUID === b.StudyInstanceUID || (a.PatientID && b.PatientID);
  return !differs && Boolean(isLinked);
}

/** Series that are not DICOM name no patient, so they contradict nothing. */
export function areOnePatient(series: RegisteredImages['series']): boolean {
  const named = series.filter(({ source }) => source).map(({ identity }) => identity);
  return named.every((one, n) => named.slice(n + 1).every((other) => isSamePatient(one, other)));
}
