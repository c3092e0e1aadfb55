import { IDENTITY_KEYWORDS, type Identity } from '../../src/formats/dicom/identity';
import type { Instance } from './ohif';

/** The host holds a name as text, as an object of its spellings, or as a list of either. */
function textOf(value: unknown): string {
  if (Array.isArray(value)) return textOf(value[0]);
  if (typeof value !== 'object' || value === null) return String(value ?? '');
  if (value instanceof String) return value.valueOf();
  const { Alphabetic, Ideographic, Phonetic } = value as Record<string, string | undefined>;
  return [Alphabetic, Ideographic, Phonetic].join('=').replace(/=+$/, '');
}

/** The patient and study of one of the host's instances. */
export function identityOfInstance(instance: Instance): Identity {
  const entries = IDENTITY_KEYWORDS.map((keyword) => [keyword, textOf(instance[keyword])]);
  return Object.fromEntries(entries.filter(([, text]) => text));
}

export function isSamePatient(a: Identity, b: Identity): boolean {
  const keywords = ['PatientID', 'IssuerOfPatientID', 'PatientBirthDate', 'PatientName'] as const;
  const plain = (text: string): string =>
    text
      .replace(/[\^\s]+/g, ' ')
      .trim()
      .toUpperCase();
  const differs = keywords.some((key) => a[key] && b[key] && plain(a[key]) !== plain(b[key]));
  return (
    !differs && (a.StudyInstanceUID === b.StudyInstanceUID || Boolean(a.PatientID && b.PatientID))
  );
}
