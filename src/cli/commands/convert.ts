import { Command, Option } from 'commander';
import { InputError } from '../../common/errors';
import { convertRecording, descriptionOf } from '../../formats/dicom/convertRecording';
import { unidentified } from '../../formats/dicom/derivedNames';
import { text } from '../../formats/dicom/dataset';
import { parseDateTime } from '../../formats/dicom/dateTime';
import {
  asDescription,
  checkFiling,
  filedAs,
  recordingDateOf,
  type Filing,
} from '../../formats/dicom/filing';
import { identityOf, type Identity } from '../../formats/dicom/identity';
import { isDicom } from '../../formats/dicom/isDicom';
import { parseDicom } from '../../formats/dicom/parse';
import { newUid } from '../../formats/dicom/uids';
import { withFileName } from '../../formats/common/inputFile';
import type { Recording } from '../../formats/values/recording';
import { isSamePatient } from '../../register/patient';
import { writeWhole } from '../../runtime/writeWhole';
import { defineCommand } from '../command';
import { loadRecordings, readFiles } from '../inputs';
import { checkOutputs } from '../outputs';
import { describeFrames, summarizeFrames } from '../summary';

/** Of several studies of one patient, a recording joins only that of the CT or MR. */
async function readPatient(path: string, needsStudy: boolean): Promise<Identity> {
  const [studies, withImages] = [new Map<string, Identity>(), new Set<string>()];
  for (const { name, bytes } of await readFiles([path])) {
    const dataset = isDicom(bytes) ? await withFileName(name, () => parseDicom(bytes)) : {};
    const identity = identityOf(dataset);
    if (!identity.StudyInstanceUID) continue;
    studies.set(identity.StudyInstanceUID, identity);
    if (['CT', 'MR'].includes(text(dataset, 'Modality') ?? ''))
      withImages.add(identity.StudyInstanceUID);
  }
  const all = [...studies.values()];
  const isOnePatient = all.every((one) => all.every((other) => isSamePatient(one, other)));
  const found =
    all.length === 1 || !needsStudy
      ? all[0]
      : withImages.size === 1 && studies.get([...withImages][0]);
  if (found && isOnePatient) return found;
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

interface Flags extends Filing {
  readonly output: string;
  readonly patientFrom?: string;
  readonly referenceFrom?: string;
}

/** That of its study, where it is DICOM. */
function recordedAtOf({ identity: { StudyDate, StudyTime = '' } }: Recording): Date | undefined {
  const [seconds] = parseDateTime(`${StudyDate}${StudyTime.padEnd(6, '0')}`) ?? [];
  return seconds === undefined
    ? undefined
    : new Date(new Date(1000 * seconds).toISOString().slice(0, -1));
}

const FROM_FILES = ['patientFrom', 'referenceFrom'];

export const convert = defineCommand<Flags>(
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
    )
    .option('--new-study', 'file it in a new study of that patient')
    .addOption(
      new Option('--patient-id <id>', 'file it in a new study of this patient').conflicts(
        FROM_FILES,
      ),
    )
    .addOption(new Option('--patient-name <name>', 'as Family^Given').conflicts(FROM_FILES))
    .option(
      '--date <date>',
      'when it was recorded: 2026-01-31, or 2026-01-31T14:30; another day makes a new study',
    )
    .option('--description <text>', 'of the series, and of a new study'),
  async (paths, flags, context) => {
    const { output, patientFrom, referenceFrom, patientId, patientName, newStudy } = flags;
    if (/\.(mha|mhd|nrrd|nii|gz|png|xml)$|[\\/]$/i.test(output)) {
      throw new InputError(`convert writes one DICOM file, so name it .dcm, not ${output}.`);
    }
    checkFiling(flags);
    checkOutputs([output], [...paths, patientFrom ?? [], referenceFrom ?? []].flat());
    const reference = referenceFrom === undefined ? undefined : await readReference(referenceFrom);
    const given =
      patientFrom === undefined ? reference?.patient : await readPatient(patientFrom, !newStudy);
    const recordings = await loadRecordings(paths, context);
    if (recordings.length > 1) {
      throw new InputError(`There are ${recordings.length} recordings. Convert one at a time.`);
    }
    const [recording] = recordings;
    const known = given ?? (recording.source && recording.identity);
    if (patientName !== undefined && patientId === undefined && known)
      throw new InputError(
        'The recording is filed under a patient. Give --patient-id with another name.',
      );
    if (!known && patientId === undefined) {
      context.warnings.push(
        `It is filed under a new, ${patientName ? 'made-up patient ID' : 'unidentified patient'}. See --patient-from and --patient-id.`,
      );
    }
    const description = flags.description?.trim();
    const title = description ?? (known ? undefined : asDescription(descriptionOf(recording)));
    const recordedAt = recordedAtOf(recording);
    const patient = filedAs(
      known ?? unidentified(newUid(), ''),
      { ...flags, description: title },
      recordedAt,
    );
    const isNewStudy = patient.StudyInstanceUID !== known?.StudyInstanceUID;
    const date =
      flags.date === undefined
        ? isNewStudy
          ? recordedAt
          : undefined
        : recordingDateOf(flags.date);
    const parts = convertRecording(recording, {
      patient,
      date,
      description,
      frameOfReferenceUid: reference?.uid,
    });
    await writeWhole([{ path: output, parts }], context.signal);
    const summary = summarizeFrames(recordings);
    return {
      json: {
        output,
        ...summary,
        studyInstanceUid: patient.StudyInstanceUID,
        newStudy: isNewStudy,
      },
      lines: [`Wrote ${output}${isNewStudy ? ', in a new study' : ''}: ${describeFrames(summary)}`],
    };
  },
);
