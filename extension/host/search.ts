import { archivesOf, type Archive } from './dataSources';
import type { Host } from './host';
import type { Instance, SeriesRow, StudyRow } from './ohif';
import { fetchJson, searchPacs, statusOf, tagValue, type JsonItem } from './pacs';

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
  readonly manufacturer?: string;
  /** Its metadata has shown it to hold no volume and no tracked sweep. */
  readonly isFlat?: boolean;
  /** Of the PACS that has it. */
  readonly wadoRoot?: string;
}

/** Manufacturer, description, number and count of instances, which Azure gives only when asked. */
const SERIES_FIELDS = '00080070,0008103E,00200011,00201209';

export const loadedHostInstances = ({ services }: Host): Instance[] =>
  services.displaySetService.getActiveDisplaySets().flatMap(({ instances = [] }) => instances);

/** A `dicomjson` source cannot search for series, but has loaded all of the open study. */
function loadedSeriesRows(host: Host, studyUid: string): SeriesRow[] {
  const ofStudy = loadedHostInstances(host).filter(
    ({ StudyInstanceUID }) => StudyInstanceUID === studyUid,
  );
  return [...new Map(ofStudy.map((each) => [each.SeriesInstanceUID, each])).values()].map(
    (instance) => ({
      seriesInstanceUid: instance.SeriesInstanceUID,
      modality: String(instance.Modality ?? ''),
      description: String(instance.SeriesDescription ?? ''),
      seriesNumber: String(instance.SeriesNumber ?? ''),
    }),
  );
}

// The host's own searches take only a PACS's first page.
async function searchSeries(host: Host, archive: Archive, studyUid: string): Promise<SeriesRow[]> {
  const search = (query: Record<string, string>): Promise<JsonItem[]> =>
    searchPacs(host, archive, `/studies/${encodeURIComponent(studyUid)}/series`, query, '0020000E');
  const items = await search({ includefield: SERIES_FIELDS }).catch((error) => {
    if (statusOf(error) === 400) return search({});
    throw error;
  });
  return items.map((item) => ({
    seriesInstanceUid: tagValue(item, '0020000E'),
    modality: tagValue(item, '00080060'),
    description: tagValue(item, '0008103E'),
    seriesNumber: tagValue(item, '00200011'),
    manufacturer: tagValue(item, '00080070'),
    numSeriesInstances: Number(tagValue(item, '00201209')),
  }));
}

/**
 * Merges the results of all archives; the first row for a key wins. One of several archives may
 * answer 404 for a study that it lacks.
 */
async function searchAll<Row>(
  archives: readonly Archive[],
  ask: (archive: Archive) => Promise<Row[]>,
  keyOf: (row: Row) => string,
): Promise<Row[]> {
  const lists = archives.map((archive) =>
    ask(archive).catch((error) => {
      if (archives.length > 1 && statusOf(error) === 404) return [];
      throw error;
    }),
  );
  const rows = new Map<string, Row>();
  for (const row of (await Promise.all(lists)).flat())
    if (!rows.has(keyOf(row))) rows.set(keyOf(row), row);
  return [...rows.values()];
}

export async function seriesOfStudy(host: Host, studyUid: string): Promise<FoundSeries[]> {
  const toFound = (rows: SeriesRow[], wadoRoot?: string): FoundSeries[] =>
    rows.map((row) => ({
      studyUid,
      seriesUid: row.seriesInstanceUid,
      modality: row.modality ?? '',
      description: row.description || `${row.modality} series ${row.seriesNumber ?? ''}`.trim(),
      seriesNumber: Number(row.seriesNumber) || undefined,
      instanceCount: row.numSeriesInstances || undefined,
      manufacturer: row.manufacturer,
      wadoRoot,
    }));
  const archives = archivesOf(host);
  if (archives.length === 0)
    return toFound(
      (await host.dataSource.query.series.search(studyUid)) ?? loadedSeriesRows(host, studyUid),
    );
  const ask = async (archive: Archive): Promise<FoundSeries[]> =>
    toFound(await searchSeries(host, archive, studyUid), archive.wadoRoot);
  return searchAll(archives, ask, ({ seriesUid }) => seriesUid);
}

async function studyRows(host: Host, patientId: string): Promise<StudyRow[]> {
  const archives = archivesOf(host);
  if (archives.length === 0)
    return (await host.dataSource.query.studies.search({ patientId, disableWildcard: true })) ?? [];
  const ask = async (archive: Archive): Promise<StudyRow[]> =>
    (await searchPacs(host, archive, '/studies', { '00100020': patientId }, '0020000D')).map(
      (item) => ({
        studyInstanceUid: tagValue(item, '0020000D'),
        mrn: tagValue(item, '00100020'),
        date: tagValue(item, '00080020'),
      }),
    );
  return searchAll(archives, ask, ({ studyInstanceUid }) => studyInstanceUid);
}

/** Of every study with exactly this patient ID. */
export async function seriesOfPatient(host: Host, patientId: string): Promise<FoundSeries[]> {
  const studies = (await studyRows(host, patientId)).filter(({ mrn }) => mrn === patientId);
  const lists = studies.map(async ({ studyInstanceUid, date }) =>
    (await seriesOfStudy(host, studyInstanceUid)).map((series) => ({ ...series, studyDate: date })),
  );
  return (await Promise.all(lists)).flat();
}

const PER_FRAME_GROUPS = '52009230';
const IMAGE_POSITION = '00200032';
const FRAME_OF_REFERENCE = '00200052';

/** By whether its frames have positions. With no PACS to ask, it may be. */
export async function isVolumeOrSweep(host: Host, series: FoundSeries): Promise<boolean> {
  if (!series.wadoRoot) return true;
  const [study, own] = [series.studyUid, series.seriesUid].map(encodeURIComponent);
  const url = `${series.wadoRoot}/studies/${study}/series/${own}/metadata`;
  const items = await fetchJson(host, 'describe a series', url);
  // Some archives leave long sequences out of their metadata.
  const isMultiframe = (item: JsonItem): boolean =>
    PER_FRAME_GROUPS in item ||
    (Number(tagValue(item, '00280008')) > 1 && FRAME_OF_REFERENCE in item);
  return items.some(isMultiframe) || items.filter((item) => IMAGE_POSITION in item).length > 2;
}
