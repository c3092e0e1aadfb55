// Builds an instance from its metadata and frames, for a PACS that sends no whole files and to
// finish an interrupted download. Loaded on demand, because it imports the DICOM dictionary.
import { InputError } from '../../src/common/errors';
import type { ByteParts } from '../../src/formats/common/bytes';
import {
  datasetFromJson,
  finishFile,
  startFromBytes,
  startFromDataset,
} from '../../src/formats/dicom/assemble';
import type { FileStart } from '../../src/formats/dicom/assemble';
import { text } from '../../src/formats/dicom/dataset';
import { encodeDicomParts } from '../../src/formats/dicom/encode';
import { parseDicomStart } from '../../src/formats/dicom/parse';
import { isPlainSyntax } from '../../src/formats/dicom/uids';
import { findParts, type Part } from '../../src/formats/dicom/multipart';
import type { Host } from './host';
import {
  callPacs,
  isBusy,
  pacsError,
  statusOf,
  type RequestControl,
  type JsonItem,
  type Reply,
} from './pacs';

const TASK = 'send the frames';
const OCTETS = 'multipart/related; type="application/octet-stream"';
/** Some servers read the whole instance for each request, so few and large ones are best. */
const BATCH_BYTES = 2 ** 24;
const MAX_FRAMES_PER_BATCH = 100;

const toBlob = (parts: ByteParts): Blob => new Blob([...parts] as BlobPart[]);

const partsOf = async ({ blob, contentType }: Reply): Promise<Part[]> =>
  findParts(new Uint8Array(await blob.arrayBuffer()), contentType);

async function fetchParts(
  host: Host,
  url: string,
  accept: string,
  control: RequestControl,
): Promise<Part[]> {
  const parts = await partsOf(
    await callPacs(host, { task: TASK, url, headers: { Accept: accept } }, control),
  );
  if (parts.every(({ isWhole }) => isWhole) && parts.length > 0) return parts;
  throw pacsError(TASK, 'its reply is cut short');
}

const syntaxOf = ({ contentType }: Part): string | undefined =>
  /transfer-syntax="?([\d.]+)/i.exec(contentType)?.[1];

/** Adds the missing frames to `start`, so that those which arrive outlive a failure. */
export async function fetchRemainingFrames(
  host: Host,
  url: string,
  start: FileStart,
  control: RequestControl,
): Promise<Reply> {
  const { frames, frameCount, transferSyntax } = start;
  const frameBytes = start.frameBytes ?? frames[0]?.length ?? BATCH_BYTES;
  let batch = Math.max(1, Math.min(MAX_FRAMES_PER_BATCH, Math.floor(BATCH_BYTES / frameBytes)));
  while (frames.length < frameCount) {
    const [done, count] = [frames.length, Math.min(batch, frameCount - frames.length)];
    const numbers = Array.from({ length: count }, (_, at) => done + at + 1);
    const onProgress = (share: number): void =>
      control.onProgress?.((done + share * count) / frameCount);
    const call = {
      task: TASK,
      url: `${url}/frames/${numbers}`,
      headers: { Accept: `${OCTETS}; transfer-syntax=*` },
    };
    let failure: unknown;
    const reply = await callPacs(host, call, { signal: control.signal, onProgress }).catch(
      (error) => {
        failure = error;
        return error instanceof InputError && error.code === 'PACS_CONNECTION'
          ? (error.details as Reply | undefined)
          : undefined;
      },
    );
    // A static DICOMweb server has a file for each frame, and cannot serve a list of frames.
    if (count > 1 && !isBusy(failure) && ![undefined, 401].includes(statusOf(failure))) {
      batch = 1;
      continue;
    }
    const parts = (reply?.blob.size ? await partsOf(reply) : []).filter(
      ({ isWhole, isBare }) => isWhole && !(isBare && failure),
    );
    const isOtherSyntax = (stated = transferSyntax): boolean =>
      stated !== transferSyntax && !(isPlainSyntax(stated) && isPlainSyntax(transferSyntax));
    if (parts.map(syntaxOf).some(isOtherSyntax))
      throw pacsError(TASK, 'it changed their compression');
    if (parts.length > count || (!failure && parts.length < count))
      throw pacsError(TASK, `it sent ${parts.length} of ${count}`);
    frames.push(...parts.map(({ bytes }) => bytes));
    if (failure) throw failure;
    onProgress(1);
  }
  return { blob: toBlob(finishFile(start)) };
}

/**
 * The request carries the token, so it must stay on the PACS's origin. Behind a proxy, bulk data
 * URIs often name the wrong host.
 */
function bulkUrlOf(uri: string, instanceUrl: string): string {
  const [root, study, series] =
    /^((.*?)\/studies\/[^/]+)\/series\/[^/]+/.exec(instanceUrl)?.slice(0, 3).reverse() ?? [];
  const base = new URL(
    `${/^(series|bulkdata)\//.test(uri) ? study : series}/`,
    globalThis.location?.href,
  );
  const url = new URL(uri, base);
  if (url.origin === base.origin) return url.href;
  const at = url.pathname.indexOf('/studies/');
  if (at >= 0) return root + url.pathname.slice(at) + url.search;
  throw pacsError('send the attributes', 'it links to another server', 'Ask its administrator.');
}

/** The whole file if it has no frames, and otherwise its start. */
export async function startFromMetadata(
  host: Host,
  url: string,
  json: JsonItem,
  { signal }: RequestControl,
): Promise<FileStart | Reply> {
  const dataset = await datasetFromJson(json, async (uri) => {
    const [{ bytes }] = await fetchParts(host, bulkUrlOf(uri, url), OCTETS, { signal });
    return bytes;
  });
  if (!text(dataset, 'Rows')) return { blob: toBlob(encodeDicomParts(dataset)) };
  const [first] = await fetchParts(host, `${url}/frames/1`, `${OCTETS}; transfer-syntax=*`, {
    signal,
  });
  return { ...startFromDataset(dataset, first.bytes, syntaxOf(first)), frames: [first.bytes] };
}

export async function startFromPartial(partial: Reply): Promise<FileStart | undefined> {
  const [part] = await partsOf(partial);
  return part && startFromBytes(part.bytes);
}

/** The complete instances in an interrupted series download, with their UIDs. */
export async function filesInPartial(partial: Reply): Promise<[string, Reply][]> {
  return (await partsOf(partial)).flatMap(({ bytes, isWhole, isBare }) => {
    const uid = isWhole && !isBare && text(parseDicomStart(bytes)?.dataset, 'SOPInstanceUID');
    return uid ? [[uid, { blob: toBlob([bytes]) }] as [string, Reply]] : [];
  });
}
