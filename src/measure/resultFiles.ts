// Writes and reopens results for the browser, which holds them as blobs.
import { zipSync } from 'fflate';
import { InputError } from '../common/errors';
import type { BlobFile } from '../blobs/blobTasks';
import { unpack } from '../formats/blob/unpack';
import type { ByteParts } from '../formats/common/bytes';
import { items, text } from '../formats/dicom/dataset';
import type { Derivation, VolumeImages, WrittenSeries } from '../formats/dicom/derived';
import { sourceSeriesOf, type Identity, type SourceSeries } from '../formats/dicom/identity';
import { isDicom } from '../formats/dicom/isDicom';
import { parseDicom } from '../formats/dicom/parse';
import { isReport, readReport, type Report } from '../formats/dicom/readReport';
import { holdsStructures, readStructures } from '../formats/dicom/readStructures';
import { readRecord, type SavedRecord } from '../formats/dicom/record';
import { writeKeyImages } from '../formats/dicom/writeKeyImages';
import { writeSegmentation } from '../formats/dicom/writeSegmentation';
import {
  writeEnhancedVolume,
  writeVolumeSlices,
  type VolumeDerivation,
} from '../formats/dicom/writeUsVolume';
import type { Caliper, KeyImage } from '../formats/values/report';
import { writeStl } from '../formats/stl/writeStl';
import type { Structure } from '../formats/values/structure';
import { writeMeasurementTable } from '../formats/tables/measurementTable';
import { readVolume } from '../formats/volume/readVolume';
import { volumeWriterFor } from '../formats/volume/writeVolume';
import type { Grid, Volume } from '../geometry/grid';
import type { Surface } from '../geometry/surface';
import { axialVolume } from './axial';
import type { Metrics } from './metrics';
import { measurementReport, type ReportRequest } from './report';
import { caliperRows, labelVolume, rowsOf, structureSetOn } from './results';

export type SeriesRequest =
  | {
      readonly kind: 'volume' | 'slices';
      readonly volume: Volume;
      readonly derivation: VolumeDerivation;
    }
  | {
      readonly kind: 'segmentation' | 'structureSet';
      readonly structures: readonly Structure[];
      readonly images: VolumeImages;
      readonly derivation: Derivation;
    }
  | ({ readonly kind: 'report'; readonly derivation: Derivation } & ReportRequest)
  | {
      readonly kind: 'keyImages';
      readonly images: readonly KeyImage[];
      readonly derivation: Derivation;
    };

export interface SeriesBlobs {
  readonly blobs: readonly Blob[];
  readonly source: SourceSeries;
  readonly warnings: readonly string[];
}

const DICOM = 'application/dicom';

const blobOf = (parts: ByteParts, type?: string): Blob =>
  new Blob([...parts] as BlobPart[], { type });

function write(request: SeriesRequest): WrittenSeries & { warnings?: string[] } {
  switch (request.kind) {
    case 'volume':
      return writeEnhancedVolume(request.volume, request.derivation);
    case 'slices':
      return writeVolumeSlices(axialVolume(request.volume), request.derivation);
    case 'segmentation':
      return writeSegmentation(request.structures, request.images, request.derivation);
    case 'structureSet':
      return structureSetOn(request.structures, request.images, request.derivation);
    case 'report':
      return measurementReport(request, request.derivation);
    case 'keyImages':
      return writeKeyImages(request.images, request.derivation);
  }
}

export function writeSeries(request: SeriesRequest): SeriesBlobs {
  const { files, source, warnings = [] } = write(request);
  return { blobs: files.map((parts) => blobOf(parts, DICOM)), source, warnings };
}

export type FileRequest =
  | { readonly kind: 'volume'; readonly ending: string; readonly volume: Volume }
  | {
      readonly kind: 'mask';
      readonly ending: string;
      readonly grid: Grid;
      readonly structures: readonly Structure[];
    }
  | { readonly kind: 'surface'; readonly surfaces: readonly Surface[] }
  | {
      readonly kind: 'table';
      readonly structures: readonly (Structure & { readonly metrics: Metrics })[];
      readonly calipers: readonly Caliper[];
      readonly identity: Identity;
    }
  | { readonly kind: 'zip'; readonly files: readonly BlobFile[] };

async function partsOf(request: FileRequest): Promise<ByteParts> {
  switch (request.kind) {
    case 'volume':
      return volumeWriterFor(request.ending)(request.volume);
    case 'mask':
      return volumeWriterFor(request.ending)(labelVolume(request.structures, request.grid));
    case 'surface':
      return [writeStl(request.surfaces)];
    case 'table': {
      const rows = request.structures.flatMap((structure) => rowsOf(structure, structure.metrics));
      return [
        writeMeasurementTable(
          [...rows, ...request.calipers.flatMap(caliperRows)],
          request.identity,
        ),
      ];
    }
    case 'zip': {
      const files = await unpack(request.files);
      return [
        zipSync(Object.fromEntries(files.map(({ name, bytes }) => [name, bytes])), { level: 1 }),
      ];
    }
  }
}

export const writeFile = async (request: FileRequest): Promise<Blob> =>
  blobOf(await partsOf(request));

/** A saved volume, structures or report, in the object's own frame of reference. */
export interface StoredResult {
  readonly frameOfReferenceUid?: string;
  readonly record?: SavedRecord;
  /** If it is one instance, which can then be passed on as it is. */
  readonly instance?: SeriesBlobs;
  readonly volume?: Volume;
  readonly structures: readonly Structure[];
  readonly calipers?: readonly Caliper[];
  /** For a measurement report. */
  readonly report?: Pick<Report, 'segmentationSeriesUid' | 'keyImageSeriesUid' | 'skipped'>;
  /** The series that a segmentation was made on. */
  readonly volumeSeriesUid?: string;
}

export async function readResult(blobs: readonly BlobFile[]): Promise<StoredResult> {
  const files = await unpack(blobs);
  if (files.length === 0 || !files.every(({ bytes }) => isDicom(bytes))) {
    throw new InputError(
      'It is not DICOM. Choose a saved volume, segmentation, structure set or report.',
    );
  }
  const first = parseDicom(files[0].bytes);
  const instance =
    files.length === 1
      ? { blobs: [blobOf([files[0].bytes], DICOM)], source: sourceSeriesOf([first]), warnings: [] }
      : undefined;
  if (isReport(first)) {
    const { frameOfReferenceUid, structures, calipers, ...report } = readReport(first);
    const record = readRecord(first);
    return { frameOfReferenceUid, record, instance, structures, calipers, report };
  }
  if (holdsStructures(first)) {
    const structures = readStructures(first);
    if (structures.length === 0) throw new InputError('It holds no structure with a volume.');
    const frame = items(first, 'ReferencedFrameOfReferenceSequence')[0] ?? first;
    return {
      frameOfReferenceUid: text(frame, 'FrameOfReferenceUID'),
      record: readRecord(first),
      instance,
      structures,
      volumeSeriesUid: text(items(first, 'ReferencedSeriesSequence')[0], 'SeriesInstanceUID'),
    };
  }
  const { frameOfReferenceUid, record, grid, voxels } = await readVolume(files);
  return {
    frameOfReferenceUid,
    record,
    instance,
    volume: { grid, voxels: new Uint8Array(voxels) },
    structures: [],
  };
}
