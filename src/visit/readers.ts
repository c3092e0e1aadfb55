// Reads stored results. Runs in a worker.
import { InputError } from '../common/errors';
import { unpack, type BlobFile } from '../formats/blob/unpack';
import { items, text } from '../formats/dicom/dataset';
import { isDicom } from '../formats/dicom/isDicom';
import { readKeyImages } from '../formats/dicom/keyImages';
import { parseDicom } from '../formats/dicom/parse';
import { isReport, readReport } from '../formats/dicom/readReport';
import { holdsStructures, readStructures } from '../formats/dicom/readStructures';
import { readRecord, type SavedRecord } from '../formats/dicom/record';
import type { Caliper, KeyImage } from '../formats/values/report';
import type { Structure } from '../formats/values/structure';

/** Structures or a report, in the object's own frame of reference. */
export interface StoredResult {
  readonly frameOfReferenceUid?: string;
  readonly record?: SavedRecord;
  readonly structures: readonly Structure[];
  readonly calipers?: readonly Caliper[];
  /** Of a report: the series that holds its outlines. */
  readonly segmentationSeriesUid?: string;
  /** Of a segmentation: the series that it was drawn on. */
  readonly sourceSeriesUid?: string;
}

/** Undefined for DICOM of any other kind, such as images. */
export async function readResult(blobs: readonly BlobFile[]): Promise<StoredResult | undefined> {
  const files = await unpack(blobs);
  if (files.length === 0 || !files.every(({ bytes }) => isDicom(bytes))) {
    throw new InputError(
      'It is not DICOM. Choose a saved volume, segmentation, structure set or report.',
    );
  }
  const first = parseDicom(files[0].bytes);
  if (isReport(first)) return { ...readReport(first), record: readRecord(first) };
  if (!holdsStructures(first)) return undefined;
  const structures = readStructures(first, files[0].bytes);
  if (structures.length === 0) throw new InputError('It holds no structure with a volume.');
  const frame = items(first, 'ReferencedFrameOfReferenceSequence')[0] ?? first;
  const frameOfReferenceUid = text(frame, 'FrameOfReferenceUID');
  const sourceSeriesUid = text(items(first, 'ReferencedSeriesSequence')[0], 'SeriesInstanceUID');
  return { frameOfReferenceUid, record: readRecord(first), structures, sourceSeriesUid };
}

export const readKeyImageFiles = async (blobs: readonly BlobFile[]): Promise<KeyImage[]> =>
  readKeyImages((await unpack(blobs)).map(({ bytes }) => parseDicom(bytes)));
