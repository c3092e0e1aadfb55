import type { ByteParts } from '../common/bytes';
import { unidentified } from './derivedNames';
import type { Identity } from './identity';
import { newUid, uidFrom } from './uids';
import { sweepDicomParts, type SweepOptions } from './writeSweep';
import type { Recording } from '../values/recording';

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
  const filedUnder = patient ?? (source ? identity : unidentified(uidFrom(uidSeed), description));
  return sweepDicomParts(
    { ...sweep, frameOfReferenceUid },
    { ...filedUnder, description, spacingMm, doubts, travel, uidSeed, date },
  );
}
