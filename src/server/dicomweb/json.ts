import type { Dataset, Element, Value } from '../../formats/dicom/dataset';
import { DICOMWEB_ROOT } from '../appConfig';
import { HttpError, send, type Exchange } from '../http';

export const LEVELS = ['studies', 'series', 'instances'];
const NAME_GROUPS = ['Alphabetic', 'Ideographic', 'Phonetic'];
const CHARACTER_SET = '00080005';

export const addressOf = ({ url }: Exchange, uids: readonly string[]): string =>
  url.origin + DICOMWEB_ROOT + uids.map((uid, level) => `/${LEVELS[level]}/${uid}`).join('');

function valueToJson(value: Value, vr: string, bulkUrl: string): unknown {
  if (typeof value === 'object') return toJson(value, bulkUrl);
  if (value === '') return null;
  if (vr === 'DS' || vr === 'IS') return Number(value);
  if (vr !== 'PN') return value;
  const groups = `${value}`.split('=', NAME_GROUPS.length);
  return Object.fromEntries(groups.map((name, at) => [NAME_GROUPS[at], name || undefined]));
}

function elementToJson({ vr, values, parts }: Element, bulkUrl: string): object {
  if (parts?.length === 0) return { vr, BulkDataURI: bulkUrl };
  if (parts?.[0].length) return { vr, InlineBinary: Buffer.from(parts[0]).toString('base64') };
  if (values.length === 0) return { vr };
  return { vr, Value: values.map((value, at) => valueToJson(value, vr, `${bulkUrl}/${at}`)) };
}

/** The DICOM JSON model, which is always UTF-8 and has no meta group or group lengths. */
export function toJson(dataset: Dataset, bulkUrl = ''): object {
  const json: Record<string, object> = {};
  for (const tag of Object.keys(dataset).sort()) {
    const element = tag === CHARACTER_SET ? { vr: 'CS', values: ['ISO_IR 192'] } : dataset[tag];
    if (!element || /^0002|0000$/.test(tag)) continue;
    json[tag] = elementToJson(element, `${bulkUrl}/${tag}`);
  }
  return json;
}

export function sendJson({ request, response }: Exchange, json: object, status?: number): void {
  // The reply to a store must go out, since the storing has been done.
  if (request.method !== 'POST' && !/json|\/\*/i.test(request.headers.accept ?? '*/*')) {
    throw new HttpError(406, 'Ask for application/dicom+json.');
  }
  send(response, 'application/dicom+json', JSON.stringify(json), status);
}
