// The study's files: from and to the PACS, or from the files that the user dropped on the viewer.
import { InputError } from '../../src/common/errors';
import type { BlobFile } from '../../src/blobs/blobTasks';
import { archivesOf, type Archive } from './dataSources';
import type { Host } from './host';
import type { Instance } from './ohif';
import { hasPacs, type Reply, type RequestControl } from './pacs';
import { instanceRequestOf, retrieveInstances, retrieveSeries } from './pacsRetrieve';
import { storeInPacs } from './pacsStore';
import { loadedHostInstances, type FoundSeries } from './search';

type Fetched = Omit<BlobFile, 'name'> & Pick<Reply, 'recording'>;

export { hasPacs };

/** Picks, among merged data sources, the one with this WADO root. */
const archiveAt = (archives: readonly Archive[], wadoRoot: unknown): Archive =>
  archives.find((archive) => archive.wadoRoot === wadoRoot) ?? archives[0];

/** Local files, and those that a `dicomjson` source lists by address. */
async function fetchWithHostLoader(
  host: Host,
  instances: readonly Instance[],
  job: RequestControl,
): Promise<Fetched[]> {
  const headers = host.services.userAuthenticationService.getAuthorizationHeader();
  // Such a source may list an instance once for each of its frames.
  const distinct = [...new Map(instances.map((each) => [each.SOPInstanceUID, each])).values()];
  const files: Fetched[] = [];
  for (const instance of distinct) {
    job.signal?.throwIfAborted();
    const load = async (): Promise<ArrayBuffer> =>
      host.dicomLoader.findDicomDataPromise({ ...instance, instance }, null, headers);
    const bytes = await load().catch((cause) => {
      throw new InputError(
        'A file of the study could not be fetched. Check the network, and try again.',
        { cause },
      );
    });
    files.push({ blob: new Blob([bytes]) });
    job.onProgress?.(files.length / distinct.length);
  }
  return files;
}

export function fetchInstances(
  host: Host,
  instances: readonly Instance[],
  job: RequestControl,
): Promise<Fetched[]> {
  const archives = archivesOf(host);
  if (archives.length === 0) return fetchWithHostLoader(host, instances, job);
  return retrieveInstances(
    host,
    instances.map((each) =>
      instanceRequestOf(
        archiveAt(archives, each.wadoRoot),
        [each.StudyInstanceUID, each.SeriesInstanceUID, each.SOPInstanceUID],
        (keyword) => each[keyword],
      ),
    ),
    job,
  );
}

/** A series of any study. */
export async function fetchSeries(
  host: Host,
  series: Omit<FoundSeries, 'description'>,
  job: RequestControl,
): Promise<Fetched[]> {
  const archives = archivesOf(host);
  if (archives.length > 0)
    return retrieveSeries(host, archiveAt(archives, series.wadoRoot), series, job);
  const loadedInstances = (): Instance[] =>
    loadedHostInstances(host).filter(
      ({ SeriesInstanceUID }) => SeriesInstanceUID === series.seriesUid,
    );
  if (loadedInstances().length === 0)
    await host.dataSource.retrieve.series.metadata({
      StudyInstanceUID: series.studyUid,
      filters: {},
    });
  return fetchWithHostLoader(host, loadedInstances(), job);
}

/** Stores a Part 10 file by STOW-RS. */
export async function storeInstance(
  host: Host,
  file: Blob,
  job: RequestControl = {},
): Promise<void> {
  const [archive] = archivesOf(host);
  if (!archive) throw new InputError('This data source cannot store. You can download it instead.');
  await storeInPacs(host, archive, file, job).catch((error) => {
    if (error instanceof InputError) error.message += ' You can download it instead.';
    throw error;
  });
}

/** Makes the host load a series that it lacks, such as one just stored. */
export async function loadStoredSeries(
  host: Host,
  StudyInstanceUID: string,
  seriesUid: string,
): Promise<void> {
  const archives = archivesOf(host);
  for (const { source, name } of archives)
    source.deleteStudyMetadataPromise(`${name}:${StudyInstanceUID}`);
  const filters = { seriesInstanceUID: [seriesUid] };
  await host.dataSource.retrieve.series.metadata({ StudyInstanceUID, filters });
}
