// The patient and study that a converted recording is filed under.
import { InputError } from '../../common/errors';
import { formatDateTime } from './dateTime';
import type { Identity } from './identity';
import { newStudy } from './modules';

export interface Filing {
  readonly patientId?: string;
  readonly patientName?: string;
  /** When it was recorded, on the local clock: 2026-01-31, 20260131 or 2026-01-31T14:30. */
  readonly date?: string;
  readonly description?: string;
  readonly newStudy?: boolean;
}

const MAX_LENGTH = 64;
const DATE_PATTERN = /^(\d{4})-?(\d\d)-?(\d\d)(?:[T ]?(\d\d):?(\d\d)(?::?(\d\d))?)?$/;

export function recordingDateOf(text: string): Date {
  const [, ...parts] = DATE_PATTERN.exec(text.trim()) ?? [];
  const [year, month, ...rest] = parts.map((part = '0') => Number(part));
  const date = new Date(year, month - 1, ...rest);
  // A day or a time that does not exist rolls over.
  if (year >= 1900 && formatDateTime(date).startsWith(parts.join(''))) return date;
  throw new InputError('Give the date as year, month and day: 2026-01-31, or 2026-01-31T14:30.');
}

/** Any text, such as a file's name, as a description. */
export const asDescription = (text: string): string | undefined =>
  [...text.replace(/[\\\p{Cc}]/gu, ' ')].slice(0, MAX_LENGTH).join('').trim() || undefined;

/** A patient's ID or name must not be changed to make it fit. */
export function checkFiling({ patientId, patientName, description, date }: Filing): void {
  const texts = { 'patient ID': patientId, "patient's name": patientName, description };
  for (const [what, text] of Object.entries(texts)) {
    if (text === undefined) continue;
    if (!text.trim() || [...text].length > MAX_LENGTH || /[\\\p{Cc}]/u.test(text))
      throw new InputError(`Give the ${what} 1 to ${MAX_LENGTH} characters, with no backslash.`);
  }
  if (date !== undefined) recordingDateOf(date);
}

/**
 * `known` with what `filing` changes. Another patient or another day makes a new study, since a study
 * has one of each. `recordedAt` dates it where `filing` does not.
 */
export function filedAs(known: Identity, filing: Filing, recordedAt = new Date()): Identity {
  checkFiling(filing);
  const { PatientID, PatientName, PatientBirthDate, PatientSex, IssuerOfPatientID } = known;
  const [id = PatientID, name] = [filing.patientId?.trim(), filing.patientName?.trim()];
  const study = newStudy(filing.date ? recordingDateOf(filing.date) : recordedAt);
  const isSameDay = !filing.date || study.StudyDate === known.StudyDate;
  const isSamePerson = id === PatientID && (name ?? PatientName) === PatientName;
  if (known.StudyInstanceUID && isSamePerson && isSameDay && !filing.newStudy) return known;
  return {
    ...(id === PatientID && { PatientName, PatientBirthDate, PatientSex, IssuerOfPatientID }),
    ...(name && { PatientName: name }),
    PatientID: id,
    ...study,
    StudyDescription: filing.description?.trim() ?? 'Freehand 3D ultrasound',
  };
}
