import path from 'node:path';
import { InputError } from '../common/errors';
import { unidentified } from '../formats/convert';
import type { WrittenSeries } from '../formats/dicom/derived';
import type { RegisteredImages } from '../formats/dicom/registration';
import { newStudy } from '../formats/dicom/modules';
import { newUid } from '../formats/dicom/uids';
import type { VolumeDerivation } from '../formats/dicom/writeUsVolume';
import type { Recording } from '../formats/recording';
import { VOLUME_ENDINGS, volumeWriterFor } from '../formats/volume/writeVolume';
import type { Volume } from '../geometry/grid';
import {
  describeReconstruction,
  reconstructionRecordSchema,
  type ReconstructionRecord,
} from '../reconstruct/describe';
import { movingDigest } from '../register/digest';
import { areOnePatient } from '../register/patient';
import type { OutputFile } from '../runtime/writeWhole';
import type { Sweep } from '../sweep/sweep';
import { namesFolder } from './outputs';

export const VOLUME_OUTPUTS = `${VOLUME_ENDINGS.join(', ')}, .dcm, or / for a folder of DICOM slices`;

const namesDicom = (name: string): boolean => namesFolder(name) || /\.dcm$/i.test(name);

/** One file, or the numbered files of a folder. */
export function seriesFiles(name: string, { files }: WrittenSeries): OutputFile[] {
  return files.map((parts, index) => ({
    path: namesFolder(name) ? path.join(name, `${String(index + 1).padStart(5, '0')}.dcm`) : name,
    parts,
  }));
}

type VolumeOutput = (volume: Volume, derivation: VolumeDerivation) => Promise<OutputFile[]>;

/** Writes the kind of volume that the name asks for. `otherEndings` are named in a refusal. */
export function volumeOutputFor(name: string, otherEndings: readonly string[] = []): VolumeOutput {
  if (namesDicom(name)) {
    return async (volume, derivation) => {
      const writers = await import('../formats/dicom/writeUsVolume');
      const write = namesFolder(name) ? writers.writeVolumeSlices : writers.writeEnhancedVolume;
      return seriesFiles(name, write(volume, derivation));
    };
  }
  if (!VOLUME_ENDINGS.some((ending) => name.toLowerCase().endsWith(ending))) {
    throw new InputError(
      `End the name ${name} in one of ${[...otherEndings, VOLUME_OUTPUTS].join(', ')}.`,
    );
  }
  return async (volume) => [{ path: name, parts: await volumeWriterFor(name)(volume) }];
}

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
export function reconstructionOf(
  recordings: readonly Recording[],
  outputs: readonly string[],
  warnings: string[],
): (
  record: ReconstructionRecord,
  description: string,
  sweeps: readonly Sweep[],
) => VolumeDerivation {
  const frameOfReferenceUid = recordings[0].sweep.frameOfReferenceUid;
  const filing = filingOf({ series: recordings, frameOfReferenceUid }, outputs, warnings);
  return (record, description, sweeps) => ({
    ...filing,
    description,
    method: describeReconstruction(record),
    record: {
      reconstruction: reconstructionRecordSchema.parse(record),
      sweepsDigest: outputs.some(namesDicom) ? movingDigest({ sweeps }) : undefined,
    },
  });
}
