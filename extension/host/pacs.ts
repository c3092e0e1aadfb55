// Requests to the PACS. Each way in which one can fail becomes a message for the user.
import { InputError } from '../../src/common/errors';
import type { Job } from '../../src/workers/job';
import type { Host } from './host';

export interface Reply {
  readonly blob: Blob;
  readonly contentType?: string;
}

interface Call {
  /** What the PACS is to do, such as "send the files". */
  readonly task: string;
  readonly url: string;
  readonly headers: Record<string, string>;
  /** Makes it a POST. */
  readonly body?: Blob;
  /** For the progress, where the reply states no length. */
  readonly guessedBytes?: number;
}

/** An item in the DICOM JSON model. */
type JsonItem = Partial<Record<string, { readonly Value?: readonly unknown[] }>>;

const SLOW_AFTER_MS = 8000;
/** A PACS may first have to fetch the study from a slower archive. */
const SILENT_AFTER_MS = 180_000;
/** An upload shows no sign of life, so it gets the time that 1 Mbit/s would take. */
const UPLOAD_MS_A_BYTE = 0.008;
const PARTIAL_CONTENT = 206;
const MOST_PAGES = 200;
const DICOM_JSON = 'application/dicom+json';

export const hasPacs = ({ dataSource }: Host): boolean =>
  Boolean(dataSource.getConfig?.().wadoRoot);

export const refusal = (
  task: string,
  why: string,
  remedy = 'Try again, or ask its administrator.',
): InputError => new InputError(`The PACS did not ${task} (${why}). ${remedy}`);

/** Tells the user of a silence, and ends a very long one. */
function watchSilence(
  { services }: Host,
  { task, body }: Call,
  stop: AbortController,
): { heard(): void; end(): void } {
  const graceMs = UPLOAD_MS_A_BYTE * (body?.size ?? 0);
  const notice = {
    id: 'fus-slow-pacs',
    title: 'The PACS is slow to answer',
    message: 'You can wait, or cancel.',
    type: 'info',
  };
  let timers: ReturnType<typeof setTimeout>[] = [];
  const end = (): void => timers.forEach(clearTimeout);
  function heard(): void {
    end();
    timers = [
      setTimeout(() => services.uiNotificationService.show(notice), graceMs + SLOW_AFTER_MS),
      setTimeout(
        () => stop.abort(refusal(task, 'silent for 3 minutes')),
        graceMs + SILENT_AFTER_MS,
      ),
    ];
  }
  heard();
  return { heard, end };
}

function checkStatus({ ok, status, headers }: Response, task: string): void {
  const signIn = 'Sign in again, in another tab, so that your work here is kept.';
  if ([401, 403].includes(status)) throw refusal(task, `HTTP status ${status}`, signIn);
  if (!ok) throw refusal(task, `HTTP status ${status}`);
  if (status === PARTIAL_CONTENT) throw refusal(task, 'it has only a part of them');
  if (headers.get('Content-Type')?.startsWith('text/html'))
    throw refusal(task, 'it sent a web page', signIn);
}

export async function callPacs(
  host: Host,
  call: Call,
  job: Omit<Job, 'pool'> = {},
): Promise<Reply> {
  const { task, url, body, guessedBytes = NaN } = call;
  const stop = new AbortController();
  const signal = AbortSignal.any([stop.signal, job.signal ?? host.closed]);
  const silence = watchSilence(host, call, stop);
  try {
    const headers = {
      ...host.services.userAuthenticationService.getAuthorizationHeader(),
      ...call.headers,
    };
    const response = await fetch(url, { method: body ? 'POST' : 'GET', headers, body, signal });
    checkStatus(response, task);
    const expectedBytes = Number(response.headers.get('Content-Length')) || guessedBytes;
    let receivedBytes = 0;
    const counter = new TransformStream<Uint8Array>({
      transform(chunk, output) {
        silence.heard();
        receivedBytes += chunk.length;
        job.onProgress?.(Math.min(1, receivedBytes / expectedBytes || 0));
        output.enqueue(chunk);
      },
    });
    return {
      blob: await new Response(response.body?.pipeThrough(counter)).blob(),
      contentType: response.headers.get('Content-Type') ?? undefined,
    };
  } catch (error) {
    signal.throwIfAborted();
    // This is how `fetch` reports a network failure.
    throw error instanceof TypeError
      ? refusal(task, 'the connection failed', 'Check the network.')
      : error;
  } finally {
    silence.end();
    stop.abort();
  }
}

async function jsonIn({ blob }: Reply): Promise<unknown> {
  return blob
    .text()
    .then(JSON.parse)
    .catch(() => undefined);
}

export const valueIn = (item: JsonItem, tag: string): string => String(item[tag]?.Value?.[0] ?? '');

/**
 * QIDO-RS, page by page. A PACS may cut its answer short, and says so only in a header that other
 * origins cannot read: so we ask on until nothing new comes. `keyTag` tells the results apart.
 */
export async function searchPacs(
  host: Host,
  path: string,
  query: Record<string, string>,
  keyTag: string,
): Promise<JsonItem[]> {
  const task = 'answer the search';
  const found = new Map<string, JsonItem>();
  for (let page = 0, offset = 0; page < MOST_PAGES; page++) {
    const parameters = new URLSearchParams({ ...query, ...(offset && { offset: `${offset}` }) });
    const url = `${host.dataSource.getConfig?.().qidoRoot}${path}?${`${parameters}`.replaceAll('+', '%20')}`;
    const reply = await callPacs(host, { task, url, headers: { Accept: DICOM_JSON } });
    const items = reply.blob.size > 0 ? await jsonIn(reply) : [];
    if (!Array.isArray(items)) throw refusal(task, 'its reply is damaged');
    const known = found.size;
    for (const item of items) found.set(valueIn(item, keyTag), item);
    if (found.size === known) return [...found.values()];
    offset += items.length;
  }
  throw refusal(task, 'its results do not end');
}

/** STOW-RS. A PACS can answer with success, and list the instance as failed. */
export async function storeInPacs(host: Host, file: Blob): Promise<void> {
  const [task, boundary] = [
    'store it',
    `fus${crypto.getRandomValues(new Uint32Array(4)).join('')}`,
  ];
  const reply = await callPacs(host, {
    task,
    url: `${host.dataSource.getConfig?.().wadoRoot}/studies`,
    headers: {
      Accept: DICOM_JSON,
      'Content-Type': `multipart/related; type="application/dicom"; boundary=${boundary}`,
    },
    body: new Blob([
      `--${boundary}\r\nContent-Type: application/dicom\r\n\r\n`,
      file,
      `\r\n--${boundary}--`,
    ]),
  });
  const [outcome] = [await jsonIn(reply)].flat() as (JsonItem | undefined)[];
  const [failure] = (outcome?.['00081198']?.Value ?? []) as JsonItem[];
  if (failure)
    throw refusal(
      task,
      `failure reason ${Number(valueIn(failure, '00081197')).toString(16).toUpperCase()}`,
    );
}
