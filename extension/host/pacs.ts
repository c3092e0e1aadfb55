// Requests to the PACS. Each way in which one can fail becomes a message for the user.
import { codeOf, InputError } from '../../src/common/errors';
import type { Job } from '../../src/workers/job';
import { archivesOf, type Archive } from './dataSources';
import type { Host } from './host';
import { renewSignIn } from './signIn';

export type Control = Pick<Job, 'signal' | 'onProgress'>;

export interface Reply {
  readonly blob: Blob;
  readonly contentType?: string;
}

/** What had arrived when a connection dropped. */
export interface PartialReply extends Reply {
  /** Set if the server can send the rest of these very bytes. */
  readonly validator?: string;
}

export interface Call {
  /** What the PACS is to do, such as "send the files". */
  readonly task: string;
  readonly url: string;
  readonly headers: Record<string, string>;
  /** Tells the share done from each piece, where the reply states no length. */
  readonly meter?: (piece: Uint8Array) => number;
  /** Asks only for what follows this. */
  readonly after?: PartialReply;
}

/** An item in the DICOM JSON model. */
export type JsonItem = Partial<Record<string, { readonly Value?: readonly unknown[] }>>;

const SLOW_AFTER_MS = 8000;
/** A PACS may first have to fetch the study from a slower archive. */
const SILENT_AFTER_MS = 180_000;
const PARTIAL_CONTENT = 206;
const MOST_PAGES = 200;
/** A blob may live outside the page's memory, so pieces are moved into one as they come. */
const BLOB_BYTES = 2 ** 23;
export const DICOM_JSON = 'application/dicom+json';
const SIGN_IN = 'Sign in again in another tab, then try again here, so that your work is kept.';

export const hasPacs = (host: Host): boolean => archivesOf(host).length > 0;

export const refusal = (
  task: string,
  why: string,
  remedy = 'Try again, or ask its administrator.',
  facts?: { code: string; details?: unknown },
): InputError =>
  new InputError(`The PACS did not ${task} (${why}). ${remedy}`, { code: 'PACS_FAULT', ...facts });

export const connectionFailure = (task: string, partial?: PartialReply): InputError =>
  refusal(task, 'the connection failed', 'Check the network.', {
    code: 'PACS_CONNECTION',
    details: partial,
  });

/** The status that a PACS refused with. A web page in place of data counts as 403. */
export const statusOf = (error: unknown): number | undefined =>
  codeOf(error) === 'PACS_STATUS' ? ((error as InputError).details as number) : undefined;

export function checkStatus(task: string, status: number, contentType?: string): void {
  const facts = { code: 'PACS_STATUS', details: status };
  if ([401, 403].includes(status)) throw refusal(task, `HTTP status ${status}`, SIGN_IN, facts);
  if (status < 200 || status > 299) throw refusal(task, `HTTP status ${status}`, undefined, facts);
  if (contentType?.startsWith('text/html'))
    throw refusal(task, 'it sent a web page', SIGN_IN, { ...facts, details: 403 });
}

/** Tells the user of a silence, and ends a very long one. */
function watchSilence(
  { services }: Host,
  task: string,
  stop: AbortController,
): { heard(): void; end(): void } {
  const notice = {
    id: 'fus-slow-pacs',
    title: 'The PACS is slow to answer',
    message: 'You can wait, or cancel.',
    type: 'info',
  };
  const silent = (): InputError => refusal(task, 'silent for 3 minutes');
  let timers: ReturnType<typeof setTimeout>[] = [];
  const end = (): void => timers.forEach(clearTimeout);
  function heard(): void {
    end();
    timers = [
      setTimeout(() => services.uiNotificationService.show(notice), SLOW_AFTER_MS),
      setTimeout(() => stop.abort(silent()), SILENT_AFTER_MS),
    ];
  }
  heard();
  return { heard, end };
}

export interface Attempt {
  readonly authorization?: Record<string, string>;
  readonly signal: AbortSignal;
  /** Call at each sign of life. */
  heard(): void;
}

/** Runs a request with the user's token, and once more if that was refused and there is a newer one. */
export async function withPacs<Result>(
  host: Host,
  task: string,
  { signal: cancel = host.closed }: Control,
  request: (attempt: Attempt) => Promise<Result>,
): Promise<Result> {
  const authentication = host.services.userAuthenticationService;
  for (let isFirst = true; ; isFirst = false) {
    const stop = new AbortController();
    const signal = AbortSignal.any([stop.signal, cancel]);
    const [authorization, silence] = [
      authentication.getAuthorizationHeader(),
      watchSilence(host, task, stop),
    ];
    try {
      signal.throwIfAborted();
      return await request({ authorization, signal, heard: silence.heard });
    } catch (error) {
      signal.throwIfAborted();
      const mayRenew = isFirst && statusOf(error) === 401;
      if (!mayRenew || !(await renewSignIn(authentication, authorization?.Authorization)))
        throw error;
    } finally {
      silence.end();
      stop.abort();
    }
  }
}

/** A weak tag, or a body that the browser has unpacked, cannot be continued at a byte. */
function validatorOf({ headers }: Response): string | undefined {
  if (headers.get('Accept-Ranges') !== 'bytes' || headers.has('Content-Encoding')) return undefined;
  const tag = headers.get('ETag');
  return tag && !tag.startsWith('W/') ? tag : undefined;
}

export function callPacs(host: Host, call: Call, control: Control = {}): Promise<Reply> {
  const { task, url, meter, after } = call;
  return withPacs(host, task, control, async ({ authorization, signal, heard }) => {
    const range = after?.validator && {
      Range: `bytes=${after.blob.size}-`,
      'If-Range': after.validator,
    };
    const headers = { ...authorization, ...call.headers, ...range };
    const response = await fetch(url, { headers, signal }).catch(() => {
      throw connectionFailure(task, after);
    });
    const type = response.headers.get('Content-Type') ?? undefined;
    checkStatus(task, response.status, type);
    const isRest =
      range && response.headers.get('Content-Range')?.startsWith(`bytes ${after.blob.size}-`);
    if (response.status === PARTIAL_CONTENT && !isRest)
      throw refusal(task, 'it has only a part of them');
    const before = isRest
      ? after
      : { blob: new Blob(), contentType: type, validator: validatorOf(response) };
    const statedBytes = response.headers.has('Content-Encoding')
      ? 0
      : Number(response.headers.get('Content-Length'));
    const blobs = [before.blob];
    let [pieces, heldBytes, receivedBytes]: [BlobPart[], number, number] = [
      [],
      0,
      before.blob.size,
    ];
    const received = (): PartialReply => ({ ...before, blob: new Blob([...blobs, ...pieces]) });
    const reader = response.body?.getReader();
    for (;;) {
      const next = await reader?.read().catch(() => {
        throw connectionFailure(task, received());
      });
      if (!next?.value) return { blob: received().blob, contentType: before.contentType };
      heard();
      pieces.push(next.value);
      [heldBytes, receivedBytes] = [
        heldBytes + next.value.length,
        receivedBytes + next.value.length,
      ];
      if (heldBytes > BLOB_BYTES) {
        blobs.push(new Blob(pieces));
        [pieces, heldBytes] = [[], 0];
      }
      const share = statedBytes
        ? receivedBytes / (before.blob.size + statedBytes)
        : meter?.(next.value);
      control.onProgress?.(Math.min(1, share || 0));
    }
  });
}

export const valueIn = (item: JsonItem, tag: string): string => String(item[tag]?.Value?.[0] ?? '');

export async function fetchJson(
  host: Host,
  task: string,
  url: string,
  control?: Control,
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
  throw refusal(task, 'its reply is damaged');
}

/**
 * QIDO-RS, page by page. A PACS may cut its answer short, and says so only in a header that other
 * origins cannot read: so we ask on until nothing new comes. `keyTag` tells the results apart.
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
  for (let page = 0, offset = 0; page < MOST_PAGES; page++) {
    const parameters = new URLSearchParams({ ...query, ...(offset && { offset: `${offset}` }) });
    const search = `${parameters}`.replaceAll('+', '%20').replaceAll('%2C', ',');
    const items = await fetchJson(host, task, `${qidoRoot ?? wadoRoot}${path}?${search}`);
    const known = found.size;
    for (const item of items) found.set(valueIn(item, keyTag), item);
    if (found.size === known) return [...found.values()];
    offset += items.length;
  }
  throw refusal(task, 'its results do not end');
}
