// A visit as a DICOM Key Object Selection, whose standard part lists the objects for other programs.
import { unzipSync } from 'fflate';
import { InputError } from '../../common/errors';
import { unpack, type BlobFile } from '../blob/unpack';
import { attributes, text, type Dataset } from '../dicom/dataset';
import { code, encodeSeries, type WrittenSeries } from '../dicom/derived';
import { sourceSeriesOf, type Identity } from '../dicom/identity';
import { startSeries } from '../dicom/modules';
import { isDicom } from '../dicom/isDicom';
import { parseDicom } from '../dicom/parse';
import { privateBlock, privateValues } from '../dicom/privateBlock';
import { instanceReferences } from '../dicom/references';
import type { InputFile } from '../common/inputFile';
import { MAX_BYTES, MAX_BYTES_IN_WORDS } from '../common/limits';
import { parseRecord, RECORD_VERSION, type SeriesReference, type VisitRecord } from './record';

const KEY_OBJECT_SELECTION = '1.2.840.10008.5.1.4.1.1.88.59';
/** Registrations, structure sets and reports. */
const NOT_AN_IMAGE = /\.(66\.1|481\.3|88\.\d+)$/;

export interface ManifestRequest {
  readonly record: VisitRecord;
  readonly identity: Identity;
}

/** A DICOM file, with the attributes that identify it. */
export interface ListedFile extends BlobFile {
  /** Its series, with this one instance. */
  readonly series: SeriesReference;
  readonly modality: string;
  readonly studyDate: string;
  /** Date and time as in DICOM, run together. */
  readonly savedAt: string;
  readonly seriesNumber: number;
  /** If it is a manifest of ours. */
  readonly record?: VisitRecord;
}

const evidenceOf = (series: readonly SeriesReference[]): Dataset[] =>
  series.map(({ seriesInstanceUid, instances }) =>
    attributes({
      SeriesInstanceUID: seriesInstanceUid,
      ReferencedSOPSequence: instanceReferences(instances),
    }),
  );

export function writeManifest(
  { record, identity }: ManifestRequest,
  seriesNumber: number,
): WrittenSeries {
  // A selection that lists objects of several studies must be stored in each, so list only this
  // study's.
  const listed = Object.values(record.objects)
    .flatMap(({ series }) => series)
    .filter(({ studyUid }) => studyUid === identity.StudyInstanceUID);
  const options = { ...identity, seriesNumber, description: 'Freehand ultrasound: saved work' };
  const dataset = {
    ...startSeries(KEY_OBJECT_SELECTION, 'KO', options).instance(1),
    ...attributes({
      ReferencedPerformedProcedureStepSequence: [],
      ValueType: 'CONTAINER',
      ConceptNameCodeSequence: code('113030', 'DCM', 'Manifest'),
      ContinuityOfContent: 'SEPARATE',
      ContentTemplateSequence: attributes({ MappingResource: 'DCMR', TemplateIdentifier: '2010' }),
      CurrentRequestedProcedureEvidenceSequence: attributes({
        StudyInstanceUID: identity.StudyInstanceUID,
        ReferencedSeriesSequence: evidenceOf(listed),
      }),
      ContentSequence: listed
        .flatMap(({ instances }) => instances)
        .map((instance) =>
          attributes({
            RelationshipType: 'CONTAINS',
            ValueType: NOT_AN_IMAGE.test(instance.sopClassUid) ? 'COMPOSITE' : 'IMAGE',
            ReferencedSOPSequence: instanceReferences([instance]),
          }),
        ),
    }),
    ...privateBlock({ formatVersion: [1], record: [JSON.stringify({ visit: record })] }),
  };
  return encodeSeries([dataset]);
}

function recordOf(dataset: Dataset): VisitRecord | undefined {
  const [json] = privateValues(dataset, 'record');
  if (text(dataset, 'SOPClassUID') !== KEY_OBJECT_SELECTION || json === undefined) return undefined;
  let version: unknown;
  try {
    const { visit } = JSON.parse(String(json));
    version = visit.version;
    return parseRecord(visit);
  } catch (cause) {
    throw new InputError(
      Number(version) > RECORD_VERSION
        ? 'The work was saved by a newer release. Update ohif-freehand-us to restore it.'
        : 'The list of the saved work is damaged. Open its parts one by one, under Save.',
      { cause },
    );
  }
}

function unzipped(file: InputFile): InputFile[] {
  if (file.bytes[0] !== 0x50 || file.bytes[1] !== 0x4b || isDicom(file.bytes)) return [file];
  let totalBytes = 0;
  try {
    const entries = unzipSync(file.bytes, {
      filter: ({ originalSize }) => (totalBytes += originalSize) <= MAX_BYTES,
    });
    if (totalBytes <= MAX_BYTES)
      return Object.entries(entries).map(([name, bytes]) => ({ name, bytes }));
  } catch (cause) {
    throw new InputError(`${file.name} is a damaged ZIP file. Download it again.`, { cause });
  }
  throw new InputError(`${file.name} holds more than ${MAX_BYTES_IN_WORDS}. Unpack it first.`);
}

/** The DICOM among these files, and in ZIP files among them. */
export async function listDicomFiles(blobs: readonly BlobFile[]): Promise<ListedFile[]> {
  const files = (await unpack(blobs)).flatMap(unzipped);
  return files
    .filter(({ bytes }) => isDicom(bytes))
    .map(({ name, bytes }) => {
      const dataset = parseDicom(bytes);
      const field = (keyword: string): string => text(dataset, keyword) ?? '';
      return {
        name,
        blob: new Blob([bytes.slice()]),
        series: { studyUid: field('StudyInstanceUID'), ...sourceSeriesOf([dataset]) },
        modality: field('Modality'),
        studyDate: field('StudyDate'),
        savedAt: field('ContentDate') + field('ContentTime'),
        seriesNumber: Number(field('SeriesNumber')),
        record: recordOf(dataset),
      };
    });
}
