import { describesSavedVolume } from '../../src/formats/dicom/derivedNames';
import type { Host } from './host';
import type { SeriesRow, StudyRow } from './ohif';
import { hasPacs, searchPacs, valueIn } from './pacs';

/** A series that the data source knows of, in any study. */
export interface FoundSeries {
  readonly studyUid: string;
  readonly seriesUid: string;
  readonly modality: string;
  readonly description: string;
  readonly seriesNumber?: number;
  /** As in DICOM. Only a search by patient gives it. */
  readonly studyDate?: string;
  readonly instanceCount?: number;
}

/** A saved volume, segmentation or structure set. */
export const isResult = ({ modality, description }: FoundSeries): boolean =>
  modality === 'SEG' || modality === 'RTSTRUCT' || describesSavedVolume(description);

/** The series of one of the host's display sets. */
export function seriesOfDisplaySet({ services }: Host, uid: string): FoundSeries | undefined {
  const set = services.displaySetService.getDisplaySetByUID(uid);
  const [instance] = set?.instances ?? [];
  return (
    instance && {
      studyUid: instance.StudyInstanceUID,
      seriesUid: instance.SeriesInstanceUID,
      modality: set?.Modality ?? '',
      description: set?.SeriesDescription ?? '',
    }
  );
}

// The host's own searches take only a PACS's first page.
async function seriesRows(host: Host, studyUid: string): Promise<SeriesRow[]> {
  if (!hasPacs(host)) return host.dataSource.query.series.search(studyUid);
  const path = `/studies/${encodeURIComponent(studyUid)}/series`;
  return (await searchPacs(host, path, {}, '0020000E')).map((item) => ({
    seriesInstanceUid: valueIn(item, '0020000E'),
    modality: valueIn(item, '00080060'),
    description: valueIn(item, '0008103E'),
    seriesNumber: valueIn(item, '00200011'),
    numSeriesInstances: Number(valueIn(item, '00201209')),
  }));
}

async function studyRows(host: Host, patientId: string): Promise<StudyRow[]> {
  if (!hasPacs(host))
    return host.dataSource.query.studies.search({ patientId, disableWildcard: true });
  return (await searchPacs(host, '/studies', { '00100020': patientId }, '0020000D')).map(
    (item) => ({
      studyInstanceUid: valueIn(item, '0020000D'),
      mrn: valueIn(item, '00100020'),
      date: valueIn(item, '00080020'),
    }),
  );
}

export async function seriesOfStudy(host: Host, studyUid: string): Promise<FoundSeries[]> {
  const rows = await seriesRows(host, studyUid);
  return rows.map((row) => ({
    studyUid,
    seriesUid: row.seriesInstanceUid,
    modality: row.modality ?? '',
    description: row.description || `${row.modality} series ${row.seriesNumber ?? ''}`.trim(),
    seriesNumber: Number(row.seriesNumber) || undefined,
    instanceCount: row.numSeriesInstances || undefined,
  }));
}

/** Of every study with exactly this patient ID. */
export async function seriesOfPatient(host: Host, patientId: string): Promise<FoundSeries[]> {
  const studies = (await studyRows(host, patientId)).filter(({ mrn }) => mrn === patientId);
  const lists = studies.map(async ({ studyInstanceUid, date }) =>
    (await seriesOfStudy(host, studyInstanceUid)).map((series) => ({ ...series, studyDate: date })),
  );
  return (await Promise.all(lists)).flat();
}
