import { InputError } from '../../src/common/errors';
import type { Host } from './host';

/** A series that the data source knows of, in any study. */
export interface FoundSeries {
  readonly studyUid: string;
  readonly seriesUid: string;
  readonly modality: string;
  readonly description: string;
  /** As in DICOM. Only a search by patient gives it. */
  readonly studyDate?: string;
  readonly instanceCount?: number;
}

function refuse(error: { status?: number }): never {
  const why = error?.status ? `HTTP status ${error.status}` : 'no answer';
  throw new InputError(`The PACS could not be searched (${why}).`);
}

export async function seriesOfStudy(
  { dataSource }: Host,
  studyUid: string,
): Promise<FoundSeries[]> {
  const rows = await Promise.resolve(dataSource.query.series.search(studyUid)).catch(refuse);
  return rows.map((row) => ({
    studyUid,
    seriesUid: row.seriesInstanceUid,
    modality: row.modality ?? '',
    description: row.description || `${row.modality} series ${row.seriesNumber ?? ''}`.trim(),
    instanceCount: row.numSeriesInstances || undefined,
  }));
}

/** Of every study with exactly this patient ID. */
export async function seriesOfPatient(host: Host, patientId: string): Promise<FoundSeries[]> {
  const asked = host.dataSource.query.studies.search({ patientId, disableWildcard: true });
  const studies = (await Promise.resolve(asked).catch(refuse)).filter(
    ({ mrn }) => mrn === patientId,
  );
  const lists = studies.map(async ({ studyInstanceUid, date }) =>
    (await seriesOfStudy(host, studyInstanceUid)).map((series) => ({ ...series, studyDate: date })),
  );
  return (await Promise.all(lists)).flat();
}
