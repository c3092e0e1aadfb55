// Turns requests into files. Runs in a worker.
import { zipSync } from 'fflate';
import { convertBlobs } from '../blobs/blobs';
import type { BlobFile, Conversion } from '../blobs/blobTasks';
import { unpack } from '../formats/blob/unpack';
import { utf8, type ByteParts } from '../formats/common/bytes';
import type { Derivation, VolumeImages, WrittenSeries } from '../formats/dicom/derived';
import { sourceSeriesOf, type Identity, type SourceSeries } from '../formats/dicom/identity';
import type { Equipment } from '../formats/dicom/modules';
import { parseDicom } from '../formats/dicom/parse';
import { writeKeyImages } from '../formats/dicom/keyImages';
import { writeRegistration, type RegistrationToWrite } from '../formats/dicom/writeRegistration';
import { writeSegmentation } from '../formats/dicom/writeSegmentation';
import type { SetOptions } from '../formats/dicom/writeStructureSet';
import { writeEnhancedVolume, writeVolumeSlices } from '../formats/dicom/writeUsVolume';
import type { VolumeDerivation } from '../formats/dicom/writeUsVolume';
import { writeStl } from '../formats/stl/writeStl';
import { writeMeasurementTable } from '../formats/tables/measurementTable';
import type { Caliper, KeyImage } from '../formats/values/report';
import type { Structure } from '../formats/values/structure';
import { writeManifest, type ManifestRequest } from '../formats/visit/manifest';
import { volumeWriterFor } from '../formats/volume/writeVolume';
import type { Grid, Volume } from '../geometry/grid';
import type { Surface } from '../geometry/surface';
import type { Vec3 } from '../geometry/vector';
import { crop } from '../image/crop';
import { volumeOnGrid } from '../image/onGrid';
import { axialVolume } from '../measure/axial';
import type { Finding } from '../measure/finding';
import { pageContent, type PageRequest, type PageSection } from '../measure/page/content';
import { pageHtml } from '../measure/page/html';
import { paintPage } from '../measure/page/paint';
import { measurementReport, type ReportRequest } from '../measure/report';
import { caliperRows, labelVolume, rowsOf, structureSetOn } from '../measure/results';
import type { Helpers } from '../workers/task';
import { withPlace } from './alignmentReport';

type DerivedRequest =
  | {
      readonly kind: 'volume';
      readonly volume: Volume;
      /** It is padded to this. */
      readonly size: Vec3;
      readonly derivation: VolumeDerivation;
    }
  | { readonly kind: 'slices'; readonly volume: Volume; readonly derivation: VolumeDerivation }
  | {
      readonly kind: 'segmentation' | 'structureSet';
      readonly structures: readonly Structure[];
      readonly images: VolumeImages;
      readonly derivation: Derivation;
      readonly options?: SetOptions;
    }
  | { readonly kind: 'findings'; readonly page: PageRequest; readonly derivation: Derivation }
  | {
      readonly kind: 'alignmentReport';
      readonly sections: readonly PageSection[];
      readonly derivation: Derivation;
    }
  | ({ readonly kind: 'report'; readonly derivation: Derivation } & ReportRequest)
  | {
      readonly kind: 'keyImages';
      readonly images: readonly KeyImage[];
      readonly derivation: Derivation;
    };

/** All that a DICOM object's content depends on. */
export type ObjectRequest =
  | DerivedRequest
  | ({ readonly kind: 'recording' } & Conversion)
  | ({ readonly kind: 'registration' } & RegistrationToWrite)
  | ({ readonly kind: 'manifest' } & ManifestRequest);

export interface ObjectInput {
  readonly request: ObjectRequest;
  readonly equipment?: Equipment;
  readonly seriesNumber: number;
  readonly savedAtUtc: string;
}

type Written = WrittenSeries & { readonly warnings?: readonly string[] };

const blobOf = (parts: ByteParts, type?: string): Blob =>
  new Blob([...parts] as BlobPart[], { type });

const seriesOf = (file: Uint8Array): Written => ({
  files: [[file]],
  source: sourceSeriesOf([parseDicom(file)]),
});

export function writeDerived(request: DerivedRequest): Written {
  switch (request.kind) {
    case 'volume': {
      const padded = crop(request.volume, { first: [0, 0, 0], size: request.size });
      return writeEnhancedVolume(padded, request.derivation);
    }
    case 'slices':
      return writeVolumeSlices(axialVolume(request.volume), request.derivation);
    case 'segmentation':
      return writeSegmentation(request.structures, request.images, request.derivation);
    case 'structureSet':
      return structureSetOn(
        request.structures,
        request.images,
        request.derivation,
        request.options,
      );
    case 'report':
      return measurementReport(request, request.derivation);
    case 'findings':
      return writeKeyImages(paintPage(pageContent(request.page)), request.derivation);
    case 'alignmentReport':
      return writeKeyImages(paintPage(request.sections), request.derivation);
    case 'keyImages':
      return writeKeyImages(request.images, request.derivation);
  }
}

async function writeSeries(
  { request, equipment, seriesNumber, savedAtUtc }: ObjectInput,
  helpers?: Helpers,
): Promise<Written[]> {
  switch (request.kind) {
    case 'recording':
      return (await convertBlobs(request, helpers)).map(seriesOf);
    case 'registration':
      return [seriesOf(writeRegistration(request, { ...equipment, seriesNumber }))];
    case 'manifest':
      return [
        writeManifest({ ...request, record: { ...request.record, savedAtUtc } }, seriesNumber),
      ];
    default: {
      const derivation = { ...request.derivation, ...equipment, seriesNumber };
      const place = Object.values(equipment ?? {})
        .filter(Boolean)
        .join(', ');
      const stamped = request.kind === 'alignmentReport' && {
        sections: withPlace(request.sections, place),
      };
      return [writeDerived({ ...request, ...stamped, derivation } as DerivedRequest)];
    }
  }
}

export async function writeObject(
  input: ObjectInput,
  helpers?: Helpers,
): Promise<{ blobs: Blob[]; sources: SourceSeries[]; warnings: string[] }> {
  const series = await writeSeries(input, helpers);
  return {
    blobs: series.flatMap(({ files }) => files.map((parts) => blobOf(parts, 'application/dicom'))),
    sources: series.map(({ source }) => source),
    warnings: series.flatMap(({ warnings = [] }) => warnings),
  };
}

export type FileRequest =
  | {
      readonly kind: 'volume';
      readonly ending: string;
      readonly grid?: Grid;
      readonly note?: string;
      readonly volume: Volume;
    }
  | {
      readonly kind: 'mask';
      readonly ending: string;
      readonly grid: Grid;
      readonly note?: string;
      readonly structures: readonly Structure[];
    }
  | { readonly kind: 'surface'; readonly surfaces: readonly Surface[] }
  | {
      readonly kind: 'table';
      readonly findings: readonly Finding[];
      readonly calipers: readonly Caliper[];
      readonly identity: Identity;
    }
  | { readonly kind: 'findings'; readonly page: PageRequest }
  | { readonly kind: 'zip'; readonly files: readonly BlobFile[] };

async function partsOf(request: FileRequest): Promise<ByteParts> {
  switch (request.kind) {
    case 'volume':
      return volumeWriterFor(request.ending)(
        request.grid ? volumeOnGrid(request.volume, request.grid) : request.volume,
        request.note,
      );
    case 'mask':
      return volumeWriterFor(request.ending)(
        labelVolume(request.structures, request.grid),
        request.note,
      );
    case 'surface':
      return [writeStl(request.surfaces)];
    case 'table': {
      const rows = request.findings.flatMap(rowsOf);
      return [
        writeMeasurementTable(
          [...rows, ...request.calipers.flatMap(caliperRows)],
          request.identity,
        ),
      ];
    }
    case 'findings':
      return [utf8(pageHtml(pageContent(request.page)))];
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
