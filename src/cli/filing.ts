// Under which patient DICOM output is filed, and what it says of its origin.
import { InputError } from '../common/errors';
import { unidentified } from '../formats/dicom/convertRecording';
import { newStudy } from '../formats/dicom/modules';
import type { RegisteredImages } from '../formats/dicom/registration';
import { newUid } from '../formats/dicom/uids';
import type { VolumeDerivation } from '../formats/dicom/writeUsVolume';
import type { Recording } from '../recording/readRecordings';
import {
  describeReconstruction,
  reconstructionRecordSchema,
  type ReconstructionRecord,
} from '../reconstruct/describe';
import { movingDigest } from '../register/digest';
import { areOnePatient } from '../register/patient';
import type { Sweep } from '../sweep/sweep';
import { namesDicom } from './outputs';

export type DerivationOf = (
  record: ReconstructionRecord,
  description: string,
  sweeps: readonly Sweep[],
) => VolumeDerivation;

/** Where DICOM made from these images is filed: with the first that is DICOM, else under a new patient. */
export function filingOf(
  { series, frameOfReferenceUid = newUid() }: RegisteredImages,
  outputs: readonly string[],
  warnings: string[],
): Pick<VolumeDerivation, 'identity' | 'frameOfReferenceUid' | 'sources'> {
  const known = series.filter(({ source }) => source).map(({ identity }) => identity);
  const isDicom = outputs.some(namesDicom);
  if (isDicom && !areOnePatient(series)) {
    throw new InputError(
      'The inputs are of different patients, so no DICOM is written from them. Give those of one patient.',
    );
  }
  if (isDicom && known.length === 0) {
    warnings.push(
      'The input is not DICOM, so the DICOM is filed under a new, unidentified patient. See convert --patient-from.',
    );
  }
  const identity = known[0] ?? {
    ...unidentified(newUid(), 'Freehand 3D ultrasound'),
    ...newStudy(new Date()),
  };
  return { identity, frameOfReferenceUid, sources: series };
}

/** For a volume in the tracker's coordinates. */
export function derivationFor(
  recordings: readonly Recording[],
  outputs: readonly string[],
  warnings: string[],
): DerivationOf {
  const frameOfReferenceUid = recordings[0].sweep.frameOfReferenceUid;
  const filing = filingOf({ series: recordings, frameOfReferenceUid }, outputs, warnings);
  return (record, description, sweeps) => ({
    ...filing,
    description,
    method: describeReconstruction(record),
    record: {
      reconstruction: reconstructionRecordSchema.parse(record),
      sweepsDigest: movingDigest({ sweeps }),
    },
  });
}
