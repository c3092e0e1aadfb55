// STOW-RS. Nothing counts as stored unless the PACS says that it is.
import type { Archive } from './dataSources';
import type { Host } from './host';
import { checkStatus, connectionFailure, DICOM_JSON, pacsError, tagValue, withPacs } from './pacs';
import type { Attempt, RequestControl, JsonItem } from './pacs';

interface StowResponse {
  readonly status: number;
  readonly text: string;
  header(name: string): string | null;
}

const TASK = 'store it';
const CONFLICT = 409;
/** Azure's failure reason for a duplicate. Our UIDs are new, so an earlier attempt succeeded. */
const ALREADY_STORED = 45070;
const [STORED, REASON, FAILED] = ['00081199', '00081197', ['00081198', '0008119A']];

/** Uses XMLHttpRequest, because `fetch` reports no upload progress. */
function post(
  url: string,
  file: Blob,
  { authorization, signal, onActivity }: Attempt,
  control: RequestControl,
): Promise<StowResponse> {
  const boundary = `fus${crypto.getRandomValues(new Uint32Array(4)).join('')}`;
  const headers = {
    ...authorization,
    Accept: DICOM_JSON,
    'Content-Type': `multipart/related; type="application/dicom"; boundary=${boundary}`,
  };
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open('POST', url);
    for (const [name, value] of Object.entries(headers)) request.setRequestHeader(name, value);
    request.upload.onprogress = ({ loaded, total }) => {
      onActivity();
      control.onProgress?.(loaded / total || 0);
    };
    request.onload = () => {
      const header = (name: string): string | null => request.getResponseHeader(name);
      resolve({ status: request.status, text: request.responseText, header });
    };
    request.onerror = request.onabort = () => reject(connectionFailure(TASK));
    signal.addEventListener('abort', () => request.abort());
    request.send(
      new Blob([
        `--${boundary}\r\nContent-Type: application/dicom\r\n\r\n`,
        file,
        `\r\n--${boundary}--`,
      ]),
    );
  });
}

/** Some servers answer in XML whatever they are asked for. A failure with no reason has 0. */
function readOutcome(text: string): { isListed: boolean; reasons: number[] } {
  if (text.trimStart().startsWith('<')) {
    const hasItems = (tag: string): boolean =>
      new RegExp(`tag=["']${tag}["'][^>]*(?<!/)>\\s*<(\\w+:)?Item`, 'i').test(text);
    const reason = new RegExp(`tag=["']${REASON}["'][^>]*>\\s*<[^>]*>\\s*(\\d+)`).exec(text)?.[1];
    return {
      isListed: hasItems(STORED),
      reasons: FAILED.some(hasItems) ? [Number(reason ?? 0)] : [],
    };
  }
  try {
    const [outcome] = [JSON.parse(text)].flat() as JsonItem[];
    const failures = FAILED.flatMap((tag) => outcome[tag]?.Value ?? []) as JsonItem[];
    const reasons = failures.map((failure) => Number(tagValue(failure, REASON)));
    return { isListed: !!outcome[STORED]?.Value?.length, reasons };
  } catch {
    return { isListed: false, reasons: [] };
  }
}

function checkStored({ status, text, header }: StowResponse): void {
  const { isListed, reasons } = readOutcome(text);
  const mayListFailures = status === CONFLICT || status < 300;
  if (mayListFailures && reasons.length > 0) {
    if (reasons.every((reason) => reason === ALREADY_STORED)) return;
    throw pacsError(TASK, `failure reason ${reasons[0].toString(16).toUpperCase()}`);
  }
  checkStatus(TASK, status, header);
  // By the standard, 200 alone means that all was stored; 202 does not.
  if (!isListed && !(status === 200 && /^\s*(\{\s*\})?\s*$/.test(text)))
    throw pacsError(TASK, `HTTP status ${status}, with no word that it was stored`);
}

export const storeInPacs = (
  host: Host,
  archive: Archive,
  file: Blob,
  control: RequestControl,
): Promise<void> =>
  withPacs(host, TASK, control, async (attempt) =>
    checkStored(await post(`${archive.wadoRoot}/studies`, file, attempt, control)),
  );
