// WADO-RS: a series if the PACS can send one, else its instances, else their metadata and frames.
// What has arrived is kept through a dropped connection, and through a failure until the next try.
import { codeOf, isCancellation, type InputError } from '../../src/common/errors';
import type { FileStart } from '../../src/formats/dicom/assemble';
import type { Archive } from './dataSources';
import type { Host } from './host';
import { callPacs, fetchJson, isBusy, pacsError, sleep, statusOf, tagValue } from './pacs';
import type { RequestControl, JsonItem, PartialReply, Reply } from './pacs';
import { instanceMeter, seriesMeter } from './pacsProgress';

export interface InstanceRequest {
  readonly archive: Archive;
  readonly uids: readonly [study: string, series: string, instance: string];
  readonly frames: number;
  /** Of its pixels, if they are not compressed. */
  readonly uncompressedBytes: number;
}

/** An instance's download so far. */
interface Download {
  whole?: Reply;
  partial?: PartialReply;
  start?: FileStart;
}

/** What one retrieval has learnt about the PACS, shared by its instances. */
interface PacsCache {
  /** How many of `ACCEPTS` it has turned down. */
  refusedAccepts: number;
  readonly metadata: Map<string, Promise<JsonItem[]>>;
}

const TASK = 'send the files';
/**
 * Any transfer syntax, or the PACS would decompress the frames. AWS HealthImaging sends no
 * multipart.
 */
const ACCEPTS = [
  'multipart/related; type="application/dicom"; transfer-syntax=*',
  'application/dicom; transfer-syntax=*',
];
const UNSUPPORTED_STATUSES = [400, 404, 405, 406, 415, 501];
const PARALLEL_REQUESTS = 4;
const RETRY_DELAYS_MS = [200, 1000, 3000];
const LEVELS = ['studies', 'series', 'instances'];

const downloadsByHost = new WeakMap<Host, Map<string, Download>>();

function downloadsOf(host: Host): Map<string, Download> {
  const download = downloadsByHost.get(host) ?? new Map<string, Download>();
  downloadsByHost.set(host, download);
  return download;
}

const urlOf = ({ wadoRoot }: Archive, uids: readonly string[]): string =>
  wadoRoot + uids.map((uid, level) => `/${LEVELS[level]}/${encodeURIComponent(uid)}`).join('');

const isConnectionError = (error: unknown): error is InputError & { details?: PartialReply } =>
  codeOf(error) === 'PACS_CONNECTION';

const loadFrames = (): Promise<typeof import('./pacsFrames')> => import('./pacsFrames');

/** A static server answers a folder's URL with an index, and a bucket a missing file with 403. */
const isUnsupported = (error: unknown, { staticWado }: Archive): boolean =>
  UNSUPPORTED_STATUSES.includes(statusOf(error) ?? 0) ||
  codeOf(error) === 'PACS_INDEX' ||
  (!!staticWado && (statusOf(error) === 403 || (isConnectionError(error) && !error.details)));

function checkIsFile(reply: Reply): Reply {
  if (/json/.test(reply.contentType ?? ''))
    throw pacsError(TASK, 'it sent a list', undefined, { code: 'PACS_INDEX' });
  if (reply.blob.size === 0) throw pacsError(TASK, 'its reply is empty');
  return reply;
}

function metadataOf(
  host: Host,
  seriesUrl: string,
  { metadata }: PacsCache,
  { signal }: RequestControl,
): Promise<JsonItem[]> {
  const list =
    metadata.get(seriesUrl) ??
    fetchJson(host, 'describe the series', `${seriesUrl}/metadata`, { signal });
  metadata.set(seriesUrl, list);
  list.catch(() => metadata.delete(seriesUrl));
  return list;
}

async function startByMetadata(
  host: Host,
  { archive, uids }: InstanceRequest,
  cache: PacsCache,
  control: RequestControl,
): Promise<Download> {
  const all = await metadataOf(host, urlOf(archive, uids.slice(0, 2)), cache, control);
  const json = all.find((item) => tagValue(item, '00080018') === uids[2]);
  if (!json) throw pacsError(TASK, 'it does not list one of them');
  const begun = await (
    await loadFrames()
  ).startFromMetadata(host, urlOf(archive, uids), json, control);
  return 'blob' in begun ? { whole: begun } : { start: begun };
}

/** One attempt. Whatever arrives is stored in `download`, even if the attempt fails. */
async function attemptDownload(
  host: Host,
  request: InstanceRequest,
  download: Download,
  cache: PacsCache,
  control: RequestControl,
): Promise<void> {
  const url = urlOf(request.archive, request.uids);
  while (!download.whole && !download.start && cache.refusedAccepts < ACCEPTS.length) {
    const acceptIndex = cache.refusedAccepts;
    const meter = instanceMeter(request.frames, request.uncompressedBytes);
    const reader = request.frames > 1 ? control.createReader?.() : undefined;
    const call = {
      task: TASK,
      url,
      headers: { Accept: ACCEPTS[acceptIndex] },
      onData: reader?.onData,
      meter,
      after: download.partial,
    };
    try {
      const reply = checkIsFile(await callPacs(host, call, control));
      performance.mark('freehand-us:last-byte');
      download.whole = { ...reply, recording: await reader?.finish(reply) };
    } catch (error) {
      reader?.giveUp();
      const partial = isConnectionError(error) ? error.details : undefined;
      if (partial?.validator) download.partial = partial;
      else if (partial && request.frames > 1)
        download.start = await (await loadFrames()).startFromPartial(partial);
      if (!isUnsupported(error, request.archive)) throw error;
      cache.refusedAccepts = Math.max(cache.refusedAccepts, acceptIndex + 1);
    }
  }
  if (!download.whole && !download.start)
    Object.assign(download, await startByMetadata(host, request, cache, control));
  if (download.whole || !download.start) return;
  try {
    download.whole = await (
      await loadFrames()
    ).fetchRemainingFrames(host, url, download.start, control);
  } catch (error) {
    const isPassing = isConnectionError(error) || isBusy(error) || statusOf(error) === 401;
    if (isPassing || isCancellation(error)) throw error;
    download.start = undefined;
    if (cache.refusedAccepts === ACCEPTS.length) throw error;
    // This PACS cannot finish a file frame by frame, so it is fetched from its start.
    const call = { task: TASK, url, headers: { Accept: ACCEPTS[cache.refusedAccepts] } };
    download.whole = checkIsFile(await callPacs(host, call, control));
  }
}

/**
 * Retries a dropped connection. The count of retries restarts whenever an attempt makes progress.
 */
async function retrieveInstance(
  host: Host,
  request: InstanceRequest,
  download: Download,
  cache: PacsCache,
  control: RequestControl,
): Promise<Reply> {
  const receivedCount = (): number =>
    download.start?.frames.length ?? download.partial?.blob.size ?? 0;
  for (let failures = 0; !download.whole;) {
    const before = receivedCount();
    try {
      await attemptDownload(host, request, download, cache, control);
    } catch (error) {
      if (receivedCount() > before) failures = 0;
      if (!isConnectionError(error) || failures === RETRY_DELAYS_MS.length) throw error;
      await sleep(RETRY_DELAYS_MS[failures++], control.signal ?? host.closed);
    }
  }
  download.start = download.partial = undefined;
  return download.whole;
}

/** Whole instances, one request each: a PACS can take as long for a frame as for all of them. */
export async function retrieveInstances(
  host: Host,
  all: readonly InstanceRequest[],
  control: RequestControl,
  cache: PacsCache = { refusedAccepts: 0, metadata: new Map() },
): Promise<Reply[]> {
  const [downloads, stop] = [downloadsOf(host), new AbortController()];
  const signal = AbortSignal.any([stop.signal, control.signal ?? host.closed]);
  const urls = all.map(({ archive, uids }) => urlOf(archive, uids));
  const weights = all.map(({ uncompressedBytes }) => uncompressedBytes || 1);
  const [total, fractions] = [weights.reduce((a, b) => a + b, 0), all.map(() => 0)];
  const [files, queue]: [Reply[], IterableIterator<[number, InstanceRequest]>] = [
    [],
    all.entries(),
  ];
  let done = 0;
  async function drain(): Promise<void> {
    for (const [at, request] of queue) {
      signal.throwIfAborted();
      const onProgress = (fraction: number): void => {
        done += (fraction - fractions[at]) * weights[at];
        fractions[at] = fraction;
        control.onProgress?.(Math.min(1, done / total));
      };
      const download = downloads.get(urls[at]) ?? {};
      downloads.set(urls[at], download);
      files[at] = await retrieveInstance(host, request, download, cache, {
        ...control,
        signal,
        onProgress,
      });
      onProgress(1);
    }
  }
  let mayResume = false;
  try {
    await Promise.all(Array.from({ length: PARALLEL_REQUESTS }, drain));
    return files;
  } catch (error) {
    mayResume = !isCancellation(error);
    throw error;
  } finally {
    stop.abort();
    if (!mayResume) for (const url of urls) downloads.delete(url);
  }
}

/** The attributes that give an instance's size, with their tags. */
const SIZE_TAGS = {
  NumberOfFrames: '00280008',
  Rows: '00280010',
  Columns: '00280011',
  SamplesPerPixel: '00280002',
  BitsAllocated: '00280100',
};

export function instanceRequestOf(
  archive: Archive,
  uids: InstanceRequest['uids'],
  valueOf: (keyword: string, tag: string) => unknown,
): InstanceRequest {
  const sizes = Object.entries(SIZE_TAGS).map(
    ([keyword, tag]) => Number(valueOf(keyword, tag)) || 1,
  );
  return { archive, uids, frames: sizes[0], uncompressedBytes: sizes.reduce((a, b) => a * b) / 8 };
}

/** One multipart reply where the PACS sends it whole, and otherwise one reply for each instance. */
export async function retrieveSeries(
  host: Host,
  archive: Archive,
  {
    studyUid,
    seriesUid,
    instanceCount,
  }: { studyUid: string; seriesUid: string; instanceCount?: number },
  control: RequestControl,
): Promise<(Reply & { minParts?: number })[]> {
  const [url, downloads] = [urlOf(archive, [studyUid, seriesUid]), downloadsOf(host)];
  const isResuming = [...downloads.keys()].some((key) => key.startsWith(`${url}/`));
  let failure: unknown;
  try {
    const call = {
      task: TASK,
      url,
      headers: { Accept: ACCEPTS[0] },
      meter: seriesMeter(instanceCount ?? NaN),
    };
    if (!isResuming)
      return [{ ...checkIsFile(await callPacs(host, call, control)), minParts: instanceCount }];
  } catch (error) {
    if (!isConnectionError(error) && !isUnsupported(error, { ...archive, staticWado: true }))
      throw error;
    const kept =
      isConnectionError(error) && error.details
        ? await (await loadFrames()).filesInPartial(error.details)
        : [];
    for (const [uid, whole] of kept)
      downloads.set(urlOf(archive, [studyUid, seriesUid, uid]), { whole });
    failure = error;
  }
  const cache: PacsCache = { refusedAccepts: 0, metadata: new Map() };
  if (isConnectionError(failure)) await sleep(RETRY_DELAYS_MS[0], control.signal ?? host.closed);
  const items = await metadataOf(host, url, cache, control);
  if (items.length < (instanceCount ?? 1))
    throw pacsError(TASK, `it describes ${items.length} of ${instanceCount ?? 'its'} files`);
  return retrieveInstances(
    host,
    items.map((item) =>
      instanceRequestOf(archive, [studyUid, seriesUid, tagValue(item, '00080018')], (_, tag) =>
        tagValue(item, tag),
      ),
    ),
    control,
    cache,
  );
}
