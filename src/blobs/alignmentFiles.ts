import { InputError } from '../common/errors';
import type { BlobFile } from './blobTasks';
import { unpack } from '../formats/blob/unpack';
import { decodeText } from '../formats/common/bytes';
import { items, text, type Dataset } from '../formats/dicom/dataset';
import { isDicom } from '../formats/dicom/isDicom';
import { parseDicom } from '../formats/dicom/parse';
import { readPlanning, type Planning, type PlanningRequest } from '../formats/dicom/readPlanning';
import { ownRecordOf, readRegistration } from '../formats/dicom/readRegistration';
import { STATUS_PREFIXES, type RegisteredPair } from '../formats/dicom/registration';
import type { StoredRegistration } from '../formats/dicom/registration';
import { withFileName, type InputFile } from '../formats/common/inputFile';
import {
  pairLandmarks,
  readLandmarkTable,
  type LandmarkPair,
} from '../formats/tables/landmarkTable';
import { readPointList } from '../formats/tables/pointList';
import { readRigidTransform } from '../formats/transforms/transformFile';
import type { Fraction } from '../formats/values/treatment';

/** What is known of a registration before its fixed image has been read. */
export interface ListedRegistration extends BlobFile {
  /** Date and time as in DICOM, run together. */
  readonly createdAt: string;
  readonly seriesNumber: number;
  /** Of every frame of reference, series and instance that it names. */
  readonly uids: readonly string[];
  readonly fraction?: Fraction & {
    /** The same in every save of one ultrasound. */
    readonly ultrasoundUid?: string;
    readonly patientId?: string;
    readonly approvedBy?: string;
  };
}

const ULTRASOUND_NAME = /(^|[^a-z])us([^a-z]|$)|ultra|sono/i;

/** One table of pairs, or two lists of points, of which the ultrasound's says so in its name. */
export async function readLandmarks(files: readonly BlobFile[]): Promise<LandmarkPair[]> {
  const read = async <Result>(
    file: BlobFile,
    reader: (bytes: Uint8Array) => Result,
  ): Promise<Result> => {
    const [{ bytes }] = await unpack([file]);
    return withFileName(file.name, () => reader(bytes));
  };
  if (files.length === 1) return read(files[0], (bytes) => readLandmarkTable(bytes, files[0].name));
  const others = files.filter(({ name }) => !ULTRASOUND_NAME.test(name));
  const ultrasoundFile = files.find((file) => !others.includes(file));
  if (files.length !== 2 || others.length !== 1 || !ultrasoundFile) {
    throw new InputError(
      'Give one table of pairs, or two lists of points with "us" in the name of only the ultrasound\'s, such as us.fcsv and ct.fcsv.',
    );
  }
  return pairLandmarks(
    await read(ultrasoundFile, readPointList),
    await read(others[0], readPointList),
  );
}

function namedUids(dataset: Dataset): string[] {
  const studies = [dataset, ...items(dataset, 'StudiesContainingOtherReferencedInstancesSequence')];
  const series = studies.flatMap((study) => items(study, 'ReferencedSeriesSequence'));
  const sides = items(dataset, 'RegistrationSequence');
  const images = sides.flatMap((side) => items(side, 'ReferencedImageSequence'));
  return [
    ...[dataset, ...sides].map((item) => text(item, 'FrameOfReferenceUID')),
    ...series.map((item) => text(item, 'SeriesInstanceUID')),
    ...images.map((item) => text(item, 'ReferencedSOPInstanceUID')),
  ].flatMap((uid) => uid ?? []);
}

function fractionIn(dataset: Dataset): ListedRegistration['fraction'] {
  const [, moving] = items(dataset, 'RegistrationSequence');
  const { fraction, signature } = ownRecordOf(dataset);
  const instanceUid = text(items(moving, 'ReferencedImageSequence')[0], 'ReferencedSOPInstanceUID');
  const ultrasoundUid = instanceUid ?? text(moving, 'FrameOfReferenceUID');
  return (
    fraction && {
      ...fraction,
      ultrasoundUid,
      patientId: text(dataset, 'PatientID'),
      approvedBy: signature?.approved?.by,
    }
  );
}

/** Files of any other kind are passed over. */
export function listRegistrationFiles(files: readonly InputFile[]): ListedRegistration[] {
  return files.flatMap(({ name, bytes }) => {
    const dataset = isDicom(bytes) && parseDicom(bytes);
    if (!dataset || text(dataset, 'Modality') !== 'REG') return [];
    return {
      name: text(dataset, 'ContentDescription') || name,
      blob: new Blob([bytes.slice()]),
      createdAt: `${text(dataset, 'ContentDate') ?? ''}${text(dataset, 'ContentTime') ?? ''}`,
      seriesNumber: Number(text(dataset, 'SeriesNumber')) || 0,
      uids: namedUids(dataset),
      fraction: fractionIn(dataset),
    };
  });
}

export const listRegistrations = async (
  files: readonly BlobFile[],
): Promise<ListedRegistration[]> => listRegistrationFiles(await unpack(files));

export const readPlanningBlobs = async ({
  files,
  ...request
}: PlanningRequest & { files: readonly BlobFile[] }): Promise<Planning> =>
  readPlanning(await unpack(files), request);

/** A DICOM Spatial Registration of these images, a matrix as text, or an ITK transform. */
export async function decodeRegistration(
  bytes: Uint8Array,
  sources: RegisteredPair,
): Promise<StoredRegistration> {
  if (!isDicom(bytes)) {
    // A bare matrix does not say which images it is for, so it is never trusted.
    const isMarked = decodeText(bytes.subarray(0, 1000)).includes(STATUS_PREFIXES.untrusted);
    const status = isMarked ? 'untrusted' : 'unchecked';
    return { usToFixed: await readRigidTransform(bytes), method: 'imported', status };
  }
  const stored = readRegistration(parseDicom(bytes), sources);
  if (stored) return stored;
  throw new InputError(
    'It registers other images than these. Give the images that it was made for.',
    {
      code: 'OTHER_IMAGES',
    },
  );
}

export async function readRegistrationBlob(input: {
  file: BlobFile;
  sources: RegisteredPair;
}): Promise<StoredRegistration> {
  const [{ bytes }] = await unpack([input.file]);
  return decodeRegistration(bytes, input.sources);
}
