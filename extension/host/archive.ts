// The study's files: from and to the PACS, or from the files that the user dropped on the viewer.
import { InputError } from '../../src/common/errors';
import type { BlobFile } from '../../src/formats/blobTasks';
import { archivesOf, type Archive } from './dataSources';
import type { Host } from './host';
import type { Instance } from './ohif';
import { hasPacs, type Control } from './pacs';
import { retrieveInstances, retrieveSeries, type Wanted } from './pacsRetrieve';
import { storeInPacs } from './pacsStore';
import { heldInstances, type FoundSeries } from './search';

type Fetched = Omit<BlobFile, 'name'>;

export { hasPacs };

/** Of several merged sources, the one with this root. */
const archiveAt = (archives: readonly Archive[], wadoRoot: unknown): Archive =>
  archives.find((archive) => archive.wadoRoot === wadoRoot) ?? archives[0];

function wantedOf(archives: readonly Archive[], instance: Instance): Wanted {
  const [frames, ...sizes] = [
    'NumberOfFrames',
    'Rows',
    'Columns',
    'SamplesPerPixel',
    'BitsAllocated',
  ].map((keyword) => Number(instance[keyword]) || 1);
  return {
    archive: archiveAt(archives, instance.wadoRoot),
    uids: [instance.StudyInstanceUID, instance.SeriesInstanceUID, instance.SOPInstanceUID],
    frames,
    plainBytes: sizes.reduce((a, b) => a * b, frames) / 8,
  };
}

/** Local files, and those that a `dicomjson` source lists by address. */
async function fetchByHost(
  host: Host,
  instances: readonly Instance[],
  job: Control,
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
  job: Control,
): Promise<Fetched[]> {
  const archives = archivesOf(host);
  if (archives.length === 0) return fetchByHost(host, instances, job);
  return retrieveInstances(
    host,
    instances.map((each) => wantedOf(archives, each)),
    job,
  );
}

/** A series of any study. */
export async function fetchSeries(
  host: Host,
  series: FoundSeries,
  job: Control,
): Promise<Fetched[]> {
  const archives = archivesOf(host);
  if (archives.length > 0)
    return retrieveSeries(host, archiveAt(archives, series.wadoRoot), series, job);
  const held = (): Instance[] =>
    heldInstances(host).filter(({ SeriesInstanceUID }) => SeriesInstanceUID === series.seriesUid);
  if (held().length === 0)
    await host.dataSource.retrieve.series.metadata({
      StudyInstanceUID: series.studyUid,
      filters: {},
    });
  return fetchByHost(host, held(), job);
}

/** Stores a Part 10 file by STOW-RS. */
export async function storeInstance(host: Host, file: Blob, job: Control = {}): Promise<void> {
  const [archive] = archivesOf(host);
  if (!archive) throw new InputError('This data source cannot store. You can download it instead.');
  await storeInPacs(host, archive, file, job).catch((error) => {
    if (error instanceof InputError) error.message += ' You can download it instead.';
    throw error;
  });
}

/** Makes the host read a series that it lacks, as one just stored; it would not notice by itself. */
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
