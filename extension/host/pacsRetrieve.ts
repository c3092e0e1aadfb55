// WADO-RS: a series if the PACS can send one, else its instances, else their metadata and frames.
// What has arrived is kept through a dropped connection, and through a failure until the next try.
import { codeOf, isCancellation, type InputError } from '../../src/common/errors';
import type { FileStart } from '../../src/formats/dicom/assemble';
import type { Archive } from './dataSources';
import type { Host } from './host';
import { callPacs, fetchJson, refusal, statusOf, valueIn } from './pacs';
import type { Control, JsonItem, PartialReply, Reply } from './pacs';
import { instanceMeter, seriesMeter } from './pacsProgress';

export interface Wanted {
  readonly archive: Archive;
  readonly uids: readonly [study: string, series: string, instance: string];
  readonly frames: number;
  /** Of its pixels, if they are not compressed. */
  readonly plainBytes: number;
}

/** How far an instance has come. */
interface Held {
  whole?: Reply;
  partial?: PartialReply;
  start?: FileStart;
}

/** What one download has learnt of the PACS. */
interface Findings {
  /** How many of `ACCEPTS` it has turned down. */
  refusedAccepts: number;
  readonly metadata: Map<string, Promise<JsonItem[]>>;
}

const TASK = 'send the files';
/** Any transfer syntax, or the PACS would decompress the frames. AWS HealthImaging sends a file bare. */
const ACCEPTS = [
  'multipart/related; type="application/dicom"; transfer-syntax=*',
  'application/dicom; transfer-syntax=*',
];
const NOT_OFFERED = [400, 404, 405, 406, 415, 501];
const PARALLEL_REQUESTS = 4;
const RETRY_DELAYS_MS = [200, 1000, 3000];
const LEVELS = ['studies', 'series', 'instances'];

const heldByHost = new WeakMap<Host, Map<string, Held>>();

function heldOf(host: Host): Map<string, Held> {
  const held = heldByHost.get(host) ?? new Map<string, Held>();
  heldByHost.set(host, held);
  return held;
}

const urlOf = ({ wadoRoot }: Archive, uids: readonly string[]): string =>
  wadoRoot + uids.map((uid, level) => `/${LEVELS[level]}/${encodeURIComponent(uid)}`).join('');

const isDropped = (error: unknown): error is InputError & { details?: PartialReply } =>
  codeOf(error) === 'PACS_CONNECTION';

const loadFrames = (): Promise<typeof import('./pacsFrames')> => import('./pacsFrames');

/** A folder of files answers for a folder with an index, and a bucket for a missing file with 403. */
const isNotOffered = (error: unknown, { staticWado }: Archive): boolean =>
  NOT_OFFERED.includes(statusOf(error) ?? 0) ||
  codeOf(error) === 'PACS_INDEX' ||
  (!!staticWado && (statusOf(error) === 403 || (isDropped(error) && !error.details)));

function checkIsFile(reply: Reply): Reply {
  if (/json/.test(reply.contentType ?? ''))
    throw refusal(TASK, 'it sent a list', undefined, { code: 'PACS_INDEX' });
  if (reply.blob.size === 0) throw refusal(TASK, 'its reply is empty');
  return reply;
}

function metadataOf(
  host: Host,
  seriesUrl: string,
  { metadata }: Findings,
  { signal }: Control,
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
  { archive, uids }: Wanted,
  findings: Findings,
  control: Control,
): Promise<Held> {
  const all = await metadataOf(host, urlOf(archive, uids.slice(0, 2)), findings, control);
  const json = all.find((item) => valueIn(item, '00080018') === uids[2]);
  if (!json) throw refusal(TASK, 'it does not list one of them');
  const begun = await (
    await loadFrames()
  ).startFromMetadata(host, urlOf(archive, uids), json, control);
  return 'blob' in begun ? { whole: begun } : { start: begun };
}

/** One try, which leaves in `held` whatever it gains. */
async function advance(
  host: Host,
  wanted: Wanted,
  held: Held,
  findings: Findings,
  control: Control,
): Promise<void> {
  const url = urlOf(wanted.archive, wanted.uids);
  while (!held.whole && !held.start && findings.refusedAccepts < ACCEPTS.length) {
    const form = findings.refusedAccepts;
    const meter = instanceMeter(wanted.frames, wanted.plainBytes);
    const call = {
      task: TASK,
      url,
      headers: { Accept: ACCEPTS[form] },
      meter,
      after: held.partial,
    };
    try {
      held.whole = checkIsFile(await callPacs(host, call, control));
    } catch (error) {
      const partial = isDropped(error) ? error.details : undefined;
      if (partial?.validator) held.partial = partial;
      else if (partial && wanted.frames > 1)
        held.start = await (await loadFrames()).startFromPartial(partial);
      if (!isNotOffered(error, wanted.archive)) throw error;
      findings.refusedAccepts = Math.max(findings.refusedAccepts, form + 1);
    }
  }
  if (!held.whole && !held.start)
    Object.assign(held, await startByMetadata(host, wanted, findings, control));
  if (held.whole || !held.start) return;
  try {
    held.whole = await (await loadFrames()).fetchRemainingFrames(host, url, held.start, control);
  } catch (error) {
    if (isDropped(error) || isCancellation(error) || statusOf(error) === 401) throw error;
    held.start = undefined;
    if (findings.refusedAccepts === ACCEPTS.length) throw error;
    // This PACS cannot finish a file frame by frame, so it is fetched from its start.
    const call = { task: TASK, url, headers: { Accept: ACCEPTS[findings.refusedAccepts] } };
    held.whole = checkIsFile(await callPacs(host, call, control));
  }
}

function pause(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    for (const ending of [signal, AbortSignal.timeout(ms)])
      ending.addEventListener('abort', () => resolve());
  });
}

/** Tries for as long as each try gains something, and a few times more. */
async function retrieveInstance(
  host: Host,
  wanted: Wanted,
  held: Held,
  findings: Findings,
  control: Control,
): Promise<Reply> {
  const gained = (): number => held.start?.frames.length ?? held.partial?.blob.size ?? 0;
  for (let failures = 0; !held.whole;) {
    const before = gained();
    try {
      await advance(host, wanted, held, findings, control);
    } catch (error) {
      if (gained() > before) failures = 0;
      if (!isDropped(error) || failures === RETRY_DELAYS_MS.length) throw error;
      await pause(RETRY_DELAYS_MS[failures++], control.signal ?? host.closed);
    }
  }
  held.start = held.partial = undefined;
  return held.whole;
}

/** Whole instances, one request each: a PACS can take as long for a frame as for all of them. */
export async function retrieveInstances(
  host: Host,
  all: readonly Wanted[],
  control: Control,
  findings: Findings = { refusedAccepts: 0, metadata: new Map() },
): Promise<Reply[]> {
  const [store, stop] = [heldOf(host), new AbortController()];
  const signal = AbortSignal.any([stop.signal, control.signal ?? host.closed]);
  const urls = all.map(({ archive, uids }) => urlOf(archive, uids));
  const weights = all.map(({ plainBytes }) => plainBytes || 1);
  const [total, shares] = [weights.reduce((a, b) => a + b, 0), all.map(() => 0)];
  const [files, queue]: [Reply[], IterableIterator<[number, Wanted]>] = [[], all.entries()];
  let done = 0;
  async function drain(): Promise<void> {
    for (const [at, wanted] of queue) {
      signal.throwIfAborted();
      const onProgress = (share: number): void => {
        done += (share - shares[at]) * weights[at];
        shares[at] = share;
        control.onProgress?.(Math.min(1, done / total));
      };
      const held = store.get(urls[at]) ?? {};
      store.set(urls[at], held);
      files[at] = await retrieveInstance(host, wanted, held, findings, { signal, onProgress });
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
    if (!mayResume) for (const url of urls) store.delete(url);
  }
}

function wantedOf(archive: Archive, studyUid: string, seriesUid: string, item: JsonItem): Wanted {
  const [rows, columns, frames, samples, bits] = [
    '00280010',
    '00280011',
    '00280008',
    '00280002',
    '00280100',
  ].map((tag) => Number(valueIn(item, tag)) || 1);
  const uids = [studyUid, seriesUid, valueIn(item, '00080018')] as const;
  return { archive, uids, frames, plainBytes: (rows * columns * frames * samples * bits) / 8 };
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
  control: Control,
): Promise<(Reply & { leastParts?: number })[]> {
  const [url, store] = [urlOf(archive, [studyUid, seriesUid]), heldOf(host)];
  const isBegun = [...store.keys()].some((key) => key.startsWith(`${url}/`));
  let failure: unknown;
  try {
    const call = {
      task: TASK,
      url,
      headers: { Accept: ACCEPTS[0] },
      meter: seriesMeter(instanceCount ?? NaN),
    };
    if (!isBegun)
      return [{ ...checkIsFile(await callPacs(host, call, control)), leastParts: instanceCount }];
  } catch (error) {
    if (!isDropped(error) && !isNotOffered(error, { ...archive, staticWado: true })) throw error;
    const kept =
      isDropped(error) && error.details
        ? await (await loadFrames()).filesInPartial(error.details)
        : [];
    for (const [uid, whole] of kept)
      store.set(urlOf(archive, [studyUid, seriesUid, uid]), { whole });
    failure = error;
  }
  const findings: Findings = { refusedAccepts: 0, metadata: new Map() };
  if (isDropped(failure)) await pause(RETRY_DELAYS_MS[0], control.signal ?? host.closed);
  const items = await metadataOf(host, url, findings, control);
  if (items.length < (instanceCount ?? 1))
    throw refusal(TASK, `it describes ${items.length} of ${instanceCount ?? 'its'} files`);
  return retrieveInstances(
    host,
    items.map((item) => wantedOf(archive, studyUid, seriesUid, item)),
    control,
    findings,
  );
}
