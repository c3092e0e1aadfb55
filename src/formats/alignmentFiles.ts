import { InputError } from '../common/errors';
import type { BlobFile } from './blobTasks';
import { unpack } from './blobs';
import { items, text, type Dataset } from './dicom/dataset';
import { isDicom, parseDicom } from './dicom/parse';
import { privateValues } from './dicom/privateBlock';
import { readRegistration } from './dicom/readRegistration';
import type { RegisteredPair, StoredAlignment } from './dicom/registration';
import { writeRegistration } from './dicom/writeRegistration';
import { namingFile } from './inputFile';
import { readLandmarkTable, type LandmarkPair } from './tables/landmarkTable';
import { readVolume, type LoadedVolume } from './volume/readVolume';

/** What can be told of a registration before its CT has been read. */
export interface ListedRegistration extends BlobFile {
  /** Date and time as in DICOM, run together. */
  readonly madeAt: string;
  /** Of every frame of reference, series and instance that it names. */
  readonly uids: readonly string[];
}

export async function readCt(files: readonly BlobFile[]): Promise<LoadedVolume> {
  return readVolume((await Promise.all(files.map(unpack))).flat());
}

export async function readLandmarks(file: BlobFile): Promise<LandmarkPair[]> {
  const [{ bytes }] = await unpack(file);
  return namingFile(file.name, () => readLandmarkTable(bytes));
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

export async function listRegistrations(files: readonly BlobFile[]): Promise<ListedRegistration[]> {
  return (await Promise.all(files.map(unpack))).flat().map(({ name, bytes }) => {
    const dataset = parseDicom(bytes);
    return {
      name: text(dataset, 'ContentDescription') || name,
      blob: new Blob([bytes.slice()]),
      madeAt: `${text(dataset, 'ContentDate') ?? ''}${text(dataset, 'ContentTime') ?? ''}`,
      uids: namedUids(dataset),
    };
  });
}

export async function readAlignment(input: {
  file: BlobFile;
  images: RegisteredPair;
}): Promise<StoredAlignment> {
  const [{ bytes }] = await unpack(input.file);
  if (!isDicom(bytes)) throw new InputError('It is not DICOM. Choose a Spatial Registration.');
  const dataset = parseDicom(bytes);
  const alignment = readRegistration(dataset, input.images);
  // On screen, a method stands for our verdict on it, which another program's result never had.
  const isOurs = privateValues(dataset, 'formatVersion').length > 0;
  if (alignment) return isOurs ? alignment : { ...alignment, method: undefined };
  throw new InputError(
    'That registration does not join this sweep to this CT. Open the CT that it was made for.',
  );
}

export function writeAlignment(input: {
  alignment: Required<StoredAlignment>;
  images: RegisteredPair;
}): Blob {
  return new Blob([writeRegistration(input.alignment, input.images)], {
    type: 'application/dicom',
  });
}
