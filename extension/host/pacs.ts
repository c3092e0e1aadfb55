// Requests to the PACS. Each way in which one can fail becomes a message for the user.
import { codeOf, InputError } from '../../src/common/errors';
import type { EarlyReader } from '../../src/blobs/earlyReader';
import type { Recording } from '../../src/recording/readRecordings';
import type { Job } from '../../src/workers/job';
import { archivesOf, type Archive } from './dataSources';
import type { Host } from './host';
import { renewSignIn } from './signIn';

export interface RequestControl extends Pick<Job, 'signal' | 'onProgress'> {
  /** Has each multi-frame instance read while it arrives. */
  readonly createReader?: () => EarlyReader;
}

export interface Reply {
  readonly blob: Blob;
  readonly contentType?: string;
  /** If it was read while it arrived. */
  readonly recording?: Recording;
}

/** What had arrived when a connection dropped. */
export interface PartialReply extends Reply {
  /** The ETag, if the server can resume this download with a range request. */
  readonly validator?: string;
}

export interface PacsRequest {
  /** What the PACS is to do, such as "send the files". */
  readonly task: string;
  readonly url: string;
  readonly headers: Record<string, string>;
  /** Estimates progress, from 0 to 1, from each chunk of a reply that has no Content-Length. */
  readonly meter?: (chunk: Uint8Array) => number;
  readonly onData?: EarlyReader['onData'];
  /** Resumes after these bytes. */
  readonly after?: PartialReply;
}

/** An item in the DICOM JSON model. */
export type JsonItem = Partial<Record<string, { readonly Value?: readonly unknown[] }>>;

const SLOW_AFTER_MS = 8000;
/** A PACS may first have to fetch the study from a slower archive. */
const INACTIVITY_TIMEOUT_MS = 180_000;
const PARTIAL_CONTENT = 206;
const MAX_PAGES = 200;
/** A blob can live outside the page's memory, so chunks are moved into one at this size. */
const BLOB_BYTES = 2 ** 23;
/** Too Many Requests and Service Unavailable: the same request will work later. */
const BUSY_STATUSES = [429, 503];
const BUSY_DELAYS_MS = [500, 1000, 2000, 4000, 8000];
const MAX_RETRY_AFTER_MS = 120_000;
export const DICOM_JSON = 'application/dicom+json';
const SIGN_IN_REMEDY =
  'Sign in again in another tab, then try again here, so that your work is kept.';

export const hasPacs = (host: Host): boolean => archivesOf(host).length > 0;

export const pacsError = (
  task: string,
  reason: string,
  remedy = 'Try again, or ask its administrator.',
  errorOptions?: { code: string; details?: unknown },
): InputError =>
  new InputError(`The PACS did not ${task} (${reason}). ${remedy}`, {
    code: 'PACS_FAULT',
    ...errorOptions,
  });

export const connectionFailure = (task: string, partial?: PartialReply): InputError =>
  pacsError(task, 'the connection failed', 'Check the network.', {
    code: 'PACS_CONNECTION',
    details: partial,
  });

interface Refusal {
  readonly status: number;
  readonly retryAfterMs?: number;
}

const refusalOf = (error: unknown): Refusal | undefined =>
  codeOf(error) === 'PACS_STATUS' ? ((error as InputError).details as Refusal) : undefined;

/** The status that a PACS refused with. A web page in place of data counts as 403. */
export const statusOf = (error: unknown): number | undefined => refusalOf(error)?.status;

export const isBusy = (error: unknown): boolean => BUSY_STATUSES.includes(statusOf(error) ?? 0);

/** The header holds seconds or a date. */
function retryAfterMsOf(header: string | null): number | undefined {
  const ms = /^\d+$/.test(header ?? '')
    ? 1000 * Number(header)
    : Date.parse(header ?? '') - Date.now();
  return ms > 0 ? ms : undefined;
}

export function checkStatus(
  task: string,
  status: number,
  header: (name: string) => string | null,
): void {
  const refuse = (reason: string, remedy: string | undefined, details: Refusal): never => {
    throw pacsError(task, reason, remedy, { code: 'PACS_STATUS', details });
  };
  const reason = `HTTP status ${status}`;
  if ([401, 403].includes(status)) refuse(reason, SIGN_IN_REMEDY, { status });
  if (BUSY_STATUSES.includes(status)) {
    const retryAfterMs = retryAfterMsOf(header('Retry-After'));
    refuse(reason, 'It is busy. Try again in a few minutes.', { status, retryAfterMs });
  }
  if (status < 200 || status > 299) refuse(reason, undefined, { status });
  if (header('Content-Type')?.startsWith('text/html'))
    refuse('it sent a web page', SIGN_IN_REMEDY, { status: 403 });
}

/** Ends early if the signal aborts. */
export function sleep(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms);
    signal.addEventListener('abort', () => (clearTimeout(timer), resolve()));
  });
}

/** Notifies the user when the PACS is slow, and aborts after a long inactivity. */
function watchInactivity(
  { services }: Host,
  task: string,
  stop: AbortController,
): { onActivity(): void; end(): void } {
  const notice = {
    id: 'fus-slow-pacs',
    title: 'The PACS is slow to answer',
    message: 'You can wait, or cancel.',
    type: 'info',
  };
  const timeoutError = (): InputError => pacsError(task, 'silent for 3 minutes');
  let timers: ReturnType<typeof setTimeout>[] = [];
  const end = (): void => timers.forEach(clearTimeout);
  function onActivity(): void {
    end();
    timers = [
      setTimeout(() => services.uiNotificationService.show(notice), SLOW_AFTER_MS),
      setTimeout(() => stop.abort(timeoutError()), INACTIVITY_TIMEOUT_MS),
    ];
  }
  onActivity();
  return { onActivity, end };
}

export interface Attempt {
  readonly authorization?: Record<string, string>;
  readonly signal: AbortSignal;
  /** Call whenever data moves, to restart the inactivity timers. */
  onActivity(): void;
}

/**
 * Runs a request with the user's token, and once more if that was refused and there is a newer one.
 * A busy PACS is asked again after the time that it names, or else after a growing delay.
 */
export async function withPacs<Result>(
  host: Host,
  task: string,
  { signal: cancel = host.closed }: RequestControl,
  request: (attempt: Attempt) => Promise<Result>,
): Promise<Result> {
  const authentication = host.services.userAuthenticationService;
  for (let [mayRenew, busyCount] = [true, 0]; ;) {
    const stop = new AbortController();
    const signal = AbortSignal.any([stop.signal, cancel]);
    const [authorization, inactivity] = [
      authentication.getAuthorizationHeader(),
      watchInactivity(host, task, stop),
    ];
    try {
      signal.throwIfAborted();
      return await request({ authorization, signal, onActivity: inactivity.onActivity });
    } catch (error) {
      signal.throwIfAborted();
      const delayMs = Math.max(
        refusalOf(error)?.retryAfterMs ?? 0,
        BUSY_DELAYS_MS[busyCount] ?? Infinity,
      );
      if (isBusy(error) && delayMs <= MAX_RETRY_AFTER_MS) {
        busyCount++;
        await sleep(delayMs, signal);
      } else if (mayRenew && statusOf(error) === 401) {
        mayRenew = false;
        if (!(await renewSignIn(authentication, authorization?.Authorization))) throw error;
      } else throw error;
    } finally {
      inactivity.end();
      stop.abort();
    }
  }
}

/** A download with a weak ETag, or one that the browser has decompressed, cannot be resumed. */
function validatorOf({ headers }: Response): string | undefined {
  if (headers.get('Accept-Ranges') !== 'bytes' || headers.has('Content-Encoding')) return undefined;
  const tag = headers.get('ETag');
  return tag && !tag.startsWith('W/') ? tag : undefined;
}

export function callPacs(
  host: Host,
  call: PacsRequest,
  control: RequestControl = {},
): Promise<Reply> {
  const { task, url, meter, after } = call;
  return withPacs(host, task, control, async ({ authorization, signal, onActivity }) => {
    const range = after?.validator && {
      Range: `bytes=${after.blob.size}-`,
      'If-Range': after.validator,
    };
    const headers = { ...authorization, ...call.headers, ...range };
    const response = await fetch(url, { headers, signal }).catch(() => {
      throw connectionFailure(task, after);
    });
    const type = response.headers.get('Content-Type') ?? undefined;
    checkStatus(task, response.status, (name) => response.headers.get(name));
    const isResumed =
      range && response.headers.get('Content-Range')?.startsWith(`bytes ${after.blob.size}-`);
    if (response.status === PARTIAL_CONTENT && !isResumed)
      throw pacsError(task, 'it has only a part of them');
    const before = isResumed
      ? after
      : { blob: new Blob(), contentType: type, validator: validatorOf(response) };
    const contentLength = response.headers.has('Content-Encoding')
      ? 0
      : Number(response.headers.get('Content-Length'));
    let { blob } = before;
    let [chunks, bufferedBytes, receivedBytes]: [BlobPart[], number, number] = [
      [],
      0,
      before.blob.size,
    ];
    function received(): PartialReply {
      [blob, chunks, bufferedBytes] = [new Blob([blob, ...chunks]), [], 0];
      return { ...before, blob };
    }
    const reader = response.body?.getReader();
    for (;;) {
      const next = await reader?.read().catch(() => {
        throw connectionFailure(task, received());
      });
      if (!next?.value) return { blob: received().blob, contentType: before.contentType };
      onActivity();
      chunks.push(next.value);
      [bufferedBytes, receivedBytes] = [
        bufferedBytes + next.value.length,
        receivedBytes + next.value.length,
      ];
      if (bufferedBytes > BLOB_BYTES) received();
      call.onData?.(receivedBytes, received);
      const progress = contentLength
        ? receivedBytes / (before.blob.size + contentLength)
        : meter?.(next.value);
      control.onProgress?.(Math.min(1, progress || 0));
    }
  });
}

export const tagValue = (item: JsonItem, tag: string): string =>
  String(item[tag]?.Value?.[0] ?? '');

export async function fetchJson(
  host: Host,
  task: string,
  url: string,
  control?: RequestControl,
): Promise<JsonItem[]> {
  const { blob } = await callPacs(host, { task, url, headers: { Accept: DICOM_JSON } }, control);
  const items =
    blob.size === 0
      ? []
      : await blob
          .text()
          .then(JSON.parse)
          .catch(() => undefined);
  if (Array.isArray(items) && items.every((item) => item && typeof item === 'object')) return items;
  throw pacsError(task, 'its reply is damaged');
}

/**
 * QIDO-RS, page by page. A PACS may truncate its results, and says so only in a header that other
 * origins cannot read, so we ask until a page adds nothing. `keyTag` identifies a result.
 */
export async function searchPacs(
  host: Host,
  { qidoRoot, wadoRoot }: Pick<Archive, 'qidoRoot' | 'wadoRoot'>,
  path: string,
  query: Record<string, string>,
  keyTag: string,
): Promise<JsonItem[]> {
  const task = 'answer the search';
  const found = new Map<string, JsonItem>();
  for (let page = 0, offset = 0; page < MAX_PAGES; page++) {
    const parameters = new URLSearchParams({ ...query, ...(offset && { offset: `${offset}` }) });
    const search = `${parameters}`.replaceAll('+', '%20').replaceAll('%2C', ',');
    const items = await fetchJson(host, task, `${qidoRoot ?? wadoRoot}${path}?${search}`);
    const known = found.size;
    for (const item of items) found.set(tagValue(item, keyTag), item);
    if (found.size === known) return [...found.values()];
    offset += items.length;
  }
  throw pacsError(task, 'its results do not end');
}
