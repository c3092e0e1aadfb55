import { Command, Option } from 'commander';
import { InputError } from '../../common/errors';
import { convertRecording } from '../../formats/dicom/convertRecording';
import { text } from '../../formats/dicom/dataset';
import { identityOf, type Identity } from '../../formats/dicom/identity';
import { isDicom } from '../../formats/dicom/isDicom';
import { parseDicom } from '../../formats/dicom/parse';
import { withFileName } from '../../formats/common/inputFile';
import { writeWhole } from '../../runtime/writeWhole';
import { defineCommand } from '../command';
import { loadRecordings, readFiles } from '../inputs';
import { checkOutputs } from '../outputs';
import { describeFrames, summarizeFrames } from '../summary';

async function readPatient(path: string): Promise<Identity> {
  const studies = new Map<string, Identity>();
  for (const { name, bytes } of await readFiles([path])) {
    const identity =
      isDicom(bytes) && identityOf(await withFileName(name, () => parseDicom(bytes)));
    if (identity && identity.StudyInstanceUID) studies.set(identity.StudyInstanceUID, identity);
  }
  if (studies.size === 1) return [...studies.values()][0];
  throw new InputError(
    `${path} holds ${studies.size} DICOM studies. Give --patient-from a file of the right one.`,
  );
}

async function readReference(path: string): Promise<{ uid: string; patient: Identity }> {
  const [file, ...others] = await readFiles([path]);
  const isOne = file && others.length === 0 && isDicom(file.bytes);
  const dataset = isOne ? await withFileName(path, () => parseDicom(file.bytes)) : {};
  const uid = text(dataset, 'FrameOfReferenceUID');
  // A CT's frame of reference would claim an alignment that nobody made.
  if (uid && text(dataset, 'Modality') === 'US') return { uid, patient: identityOf(dataset) };
  throw new InputError(
    `${path} is not one tracked ultrasound file. Give --reference-from a converted sweep.`,
  );
}

export const convert = defineCommand<{
  output: string;
  patientFrom?: string;
  referenceFrom?: string;
}>(
  new Command('convert')
    .description('write a recording as tracked DICOM, for a PACS')
    .argument('<sweep...>', 'one recording: a PLUS sequence, DICOM, or images with --poses')
    .requiredOption('-o, --output <file.dcm>', 'the DICOM file to write')
    .option('--patient-from <dicom>', 'file it under the patient and study of this DICOM')
    .addOption(
      new Option(
        '--reference-from <sweep.dcm>',
        'it shares the reference marker, patient and study of this sweep',
      ).conflicts('patientFrom'),
    ),
  async (paths, { output, patientFrom, referenceFrom }, context) => {
    if (/\.(mha|mhd|nrrd|nii|gz|png|xml)$|[\\/]$/i.test(output)) {
      throw new InputError(`convert writes one DICOM file, so name it .dcm, not ${output}.`);
    }
    checkOutputs([output], [...paths, patientFrom ?? [], referenceFrom ?? []].flat());
    const reference = referenceFrom === undefined ? undefined : await readReference(referenceFrom);
    const patient = patientFrom === undefined ? reference?.patient : await readPatient(patientFrom);
    const recordings = await loadRecordings(paths, context);
    if (recordings.length > 1) {
      throw new InputError(`There are ${recordings.length} recordings. Convert one at a time.`);
    }
    if (!patient && !recordings[0].source) {
      context.warnings.push('It is filed under a new, unidentified patient. See --patient-from.');
    }
    const parts = convertRecording(recordings[0], { patient, frameOfReferenceUid: reference?.uid });
    await writeWhole([{ path: output, parts }], context.signal);
    const summary = summarizeFrames(recordings);
    return { json: { output, ...summary }, lines: [`Wrote ${output}: ${describeFrames(summary)}`] };
  },
);
