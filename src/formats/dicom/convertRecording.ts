import type { ByteParts } from '../common/bytes';
import { UNIDENTIFIED_NAME } from './derivedNames';
import type { Identity } from './identity';
import { newUid, uidFrom } from './uids';
import { sweepDicomParts, type SweepOptions } from './writeSweep';
import type { Recording } from '../values/recording';

/** Each gets a unique ID, or an archive would file all nameless recordings under one patient. */
export const unidentified = (seed: string, description: string): Identity => ({
  PatientName: UNIDENTIFIED_NAME,
  PatientID: `US-${uidFrom(seed).slice(-12)}`,
  StudyDescription: [...description].slice(0, 64).join(''),
});

/** Its series', or its file's name. */
export const descriptionOf = ({ name, source }: Pick<Recording, 'name' | 'source'>): string =>
  source?.description ?? name.replace(/^.*[\\/]|(\.igs)?\.\w+$/g, '');

/** A recording as tracked DICOM, under `patient`, else its own patient, else a new nameless one. */
export function convertRecording(
  { name, sweep, identity, source, spacingMm, doubts, travel }: Recording,
  options: { patient?: Identity; frameOfReferenceUid?: string; description?: string } & Pick<
    SweepOptions,
    'uidSeed' | 'date'
  > = {},
): ByteParts {
  const {
    patient,
    uidSeed = newUid(),
    date,
    frameOfReferenceUid = sweep.frameOfReferenceUid,
  } = options;
  const description = options.description ?? descriptionOf({ name, source });
  const filedUnder = patient ?? (source ? identity : unidentified(uidSeed, description));
  return sweepDicomParts(
    { ...sweep, frameOfReferenceUid },
    { ...filedUnder, description, spacingMm, doubts, travel, uidSeed, date },
  );
}
