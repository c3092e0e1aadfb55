// The study's files: from and to the PACS, or from the files that the user dropped on the viewer.
import { InputError } from '../../src/common/errors';
import type { BlobFile } from '../../src/formats/blobTasks';
import type { Job } from '../../src/workers/job';
import type { Host } from './host';
import type { Instance } from './ohif';
import { callPacs, hasPacs, refusal, storeInPacs } from './pacs';
import type { FoundSeries } from './search';

/** Any transfer syntax, or the PACS would decompress the frames before it sent them. */
const ACCEPT = 'multipart/related; type="application/dicom"; transfer-syntax=*';
const PARALLEL_REQUESTS = 4;
const LEVELS = ['studies', 'series', 'instances'];
const USUAL_SLICE_BYTES = 512 * 512 * 2;

type Fetched = Omit<BlobFile, 'name'>;

export { hasPacs };

/** `uids` are those of a study, a series and perhaps an instance. */
async function download(
  host: Host,
  uids: string[],
  guessedBytes: number,
  job: Job,
): Promise<Fetched> {
  const path = uids.map((uid, level) => `/${LEVELS[level]}/${encodeURIComponent(uid)}`).join('');
  const [task, url] = ['send the files', `${host.dataSource.getConfig?.().wadoRoot}${path}`];
  const reply = await callPacs(host, { task, url, headers: { Accept: ACCEPT }, guessedBytes }, job);
  if (reply.blob.size === 0) throw refusal(task, 'its reply is empty');
  return reply;
}

async function fetchInstance(host: Host, instance: Instance, job: Job): Promise<Fetched> {
  if (!hasPacs(host)) {
    const { userAuthenticationService } = host.services;
    const headers = userAuthenticationService.getAuthorizationHeader();
    const dataset = { ...instance, instance };
    return {
      blob: new Blob([await host.dicomLoader.findDicomDataPromise(dataset, null, headers)]),
    };
  }
  const { StudyInstanceUID, SeriesInstanceUID, SOPInstanceUID } = instance;
  const bytes =
    Number(instance.Rows) * Number(instance.Columns) * Number(instance.NumberOfFrames ?? 1);
  return download(host, [StudyInstanceUID, SeriesInstanceUID, SOPInstanceUID], bytes, job);
}

/** Whole instances, one request each: a PACS can take as long for a frame as for all of them. */
export async function fetchInstances(
  host: Host,
  instances: readonly Instance[],
  job: Job,
): Promise<Fetched[]> {
  const files: Fetched[] = [];
  const shares = instances.map(() => 0);
  const queue = instances.entries();
  async function drain(): Promise<void> {
    for (const [index, instance] of queue) {
      job.signal?.throwIfAborted();
      const onProgress = (share: number): void => {
        shares[index] = share;
        job.onProgress?.(shares.reduce((a, b) => a + b) / shares.length);
      };
      files[index] = await fetchInstance(host, instance, { ...job, onProgress });
    }
  }
  await Promise.all(Array.from({ length: PARALLEL_REQUESTS }, drain));
  return files;
}

/** A series of any study, in one request. */
export async function fetchSeries(host: Host, series: FoundSeries, job: Job): Promise<Fetched[]> {
  const { studyUid, seriesUid, instanceCount = NaN } = series;
  if (hasPacs(host)) {
    const reply = await download(
      host,
      [studyUid, seriesUid],
      instanceCount * USUAL_SLICE_BYTES,
      job,
    );
    return [{ ...reply, leastParts: series.instanceCount }];
  }
  const held = (): Instance[] =>
    host.services.displaySetService
      .getActiveDisplaySets()
      .flatMap(({ instances = [] }) => instances)
      .filter(({ SeriesInstanceUID }) => SeriesInstanceUID === seriesUid);
  if (held().length === 0)
    await host.dataSource.retrieve.series.metadata({ StudyInstanceUID: studyUid });
  return fetchInstances(host, held(), job);
}

/** Stores a Part 10 file by STOW-RS. */
export async function storeInstance(host: Host, file: Blob): Promise<void> {
  await storeInPacs(host, file).catch((error) => {
    throw error instanceof InputError
      ? new InputError(`${error.message} You can download it instead.`)
      : error;
  });
}

/** Makes the host read a series that it lacks, as one just stored; it would not notice by itself. */
export async function loadStoredSeries(
  { dataSource }: Host,
  StudyInstanceUID: string,
  seriesUid: string,
): Promise<void> {
  dataSource.deleteStudyMetadataPromise(`${dataSource.getConfig?.().name}:${StudyInstanceUID}`);
  const filters = { seriesInstanceUID: [seriesUid] };
  await dataSource.retrieve.series.metadata({ StudyInstanceUID, filters });
}
