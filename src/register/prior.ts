import { InputError } from '../common/errors';
import type { Recording } from '../recording/readRecordings';
import { reconstruct } from '../reconstruct/reconstruct';
import { splitRecording } from '../sweep/split';
import type { Job } from '../workers/job';
import type { UltrasoundVolume } from './images';
import { areOnePatient } from './patient';

/** An earlier visit's recordings as a fixed image. It is filed with the first of them. */
export async function reconstructPrior(
  recordings: readonly Recording[],
  job: Job,
): Promise<UltrasoundVolume> {
  if (!areOnePatient(recordings)) {
    throw new InputError('The earlier recordings are of different patients. Give those of one.', {
      code: 'OTHER_PATIENT',
    });
  }
  const sweeps = recordings.flatMap(({ sweep }) => splitRecording(sweep));
  const { volume, warnings } = await reconstruct(sweeps, {}, job);
  const [{ identity, source, sweep }] = recordings;
  const { frameOfReferenceUid } = sweep;
  return {
    ...volume,
    modality: 'US',
    warnings: [...warnings],
    identity,
    source,
    frameOfReferenceUid,
  };
}
