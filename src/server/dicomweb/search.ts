import { attributes, text, type Dataset, type Element } from '../../formats/dicom/dataset';
import { findTag, tagOf } from '../../formats/dicom/dictionary';
import { IDENTITY_KEYWORDS } from '../../formats/dicom/identity';
import { HttpError, type Exchange } from '../http';
import { addressOf, sendJson, toJson } from './json';
import type { Instance } from './store';

/** What a result holds at each level, besides what the levels above it hold. */
const RETURNED = [
  IDENTITY_KEYWORDS,
  [
    'SeriesInstanceUID',
    'Modality',
    'SeriesNumber',
    'SeriesDescription',
    'SeriesDate',
    'SeriesTime',
  ],
  ['SOPClassUID', 'SOPInstanceUID', 'InstanceNumber', 'Rows', 'Columns', 'NumberOfFrames'],
];

/** Avoids regular expressions, which backtrack badly on many asterisks. */
function matchesWildcards(value: string, pattern: string): boolean {
  let reached = [0];
  for (const letter of pattern.split('')) {
    if (reached.length === 0) return false;
    const [first] = reached;
    reached =
      letter === '*'
        ? Array.from({ length: value.length - first + 1 }, (_, more) => first + more)
        : reached
            .filter((at) => at < value.length && (letter === '?' || letter === value[at]))
            .map((at) => at + 1);
  }
  return reached.includes(value.length);
}

function matches(element: Element | undefined, wanted: string): boolean {
  if (/^\**$/.test(wanted)) return true;
  const { vr = '', values = [] } = element ?? {};
  return values.map(String).some((value) => {
    if (/^(DA|TM|DT)$/.test(vr) && wanted.includes('-')) {
      const [from, to] = wanted.split('-');
      return value >= from && value.slice(0, to.length) <= to;
    }
    if (vr === 'IS') return Number(value) === Number(wanted);
    const choices = vr === 'UI' || vr === 'CS' ? wanted.split(/[,\\]/) : [wanted];
    return choices.some((choice) => matchesWildcards(value.toLowerCase(), choice.toLowerCase()));
  });
}

const withoutBinary = (header: Dataset): Dataset =>
  Object.fromEntries(Object.entries(header).filter(([, element]) => !element?.parts));

function countsOf(group: Instance[], level: number): Dataset {
  if (level === 2) return {};
  if (level === 1) return attributes({ NumberOfSeriesRelatedInstances: group.length });
  return attributes({
    ModalitiesInStudy: [...new Set(group.flatMap(({ header }) => text(header, 'Modality') ?? []))],
    NumberOfStudyRelatedSeries: new Set(group.map(({ uids }) => uids[1])).size,
    NumberOfStudyRelatedInstances: group.length,
  });
}

/** Gives a page of the rows, and says in a Warning header what the client may not expect. */
function pageOf<Row>(rows: Row[], { url, response }: Exchange): Row[] {
  const query = url.searchParams;
  const [offset = 0, limit] = ['offset', 'limit'].map((name) => {
    const value = query.get(name);
    if (value && !/^\d+$/.test(value)) throw new HttpError(400, `The ${name} must be a count.`);
    return value ? Number(value) : undefined;
  });
  const warn = (words: string): unknown =>
    response.appendHeader('Warning', `299 ${url.host}: ${words}`);
  const end = limit ? offset + limit : rows.length;
  if (end < rows.length)
    warn(`There are ${rows.length - end} additional results that can be requested`);
  if (query.get('fuzzymatching') === 'true') {
    warn('The fuzzymatching parameter is not supported. Only literal matching has been performed.');
  }
  return rows.slice(offset, end);
}

/** QIDO-RS for studies (level 0), series (1) or instances (2). */
export function search(exchange: Exchange, instances: Instance[], level: number): void {
  const query = exchange.url.searchParams;
  const groups = new Map<string, Instance[]>();
  for (const instance of instances) {
    const key = instance.uids[level];
    if (!groups.get(key)?.push(instance)) groups.set(key, [instance]);
  }
  const filters = [...query].flatMap(([name, wanted]) => {
    const tag = findTag(name);
    return tag ? [{ tag, wanted }] : [];
  });
  const included = query.getAll('includefield').flatMap((names) => names.split(','));
  const tags = new Set([
    ...RETURNED.slice(0, level + 1).flatMap((keywords) => keywords.map(tagOf)),
    ...included.flatMap((name) => findTag(name) ?? []),
    ...filters.map(({ tag }) => tag),
  ]);
  const rows = [...groups.values()].flatMap((group) => {
    const [{ header, uids }] = group;
    const row: Dataset = {
      ...(level === 2 && included.includes('all') && withoutBinary(header)),
      ...Object.fromEntries([...tags].map((tag) => [tag, header[tag]])),
      ...countsOf(group, level),
      ...attributes({ RetrieveURL: addressOf(exchange, uids.slice(0, level + 1)) }),
    };
    return filters.every(({ tag, wanted }) => matches(row[tag], wanted)) ? [row] : [];
  });
  const page = pageOf(rows, exchange).map((row) => toJson(row));
  if (page.length > 0) sendJson(exchange, page);
  else exchange.response.writeHead(204).end();
}
