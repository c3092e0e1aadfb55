import { InputError } from '../../common/errors';
import { asciiAt, utf8 } from '../common/bytes';

function find(body: Uint8Array, text: string, from: number): number {
  const pattern = utf8(text);
  for (let at = body.indexOf(pattern[0], from); at >= 0; at = body.indexOf(pattern[0], at + 1)) {
    let same = 1;
    while (same < pattern.length && body[at + same] === pattern[same]) same++;
    if (same === pattern.length) return at;
  }
  return -1;
}

export const boundaryOf = (contentType = ''): string | undefined =>
  /^multipart\/related.*boundary="?([^";]+)/i.exec(contentType)?.[1].trim();

export interface Part {
  readonly bytes: Uint8Array;
  readonly contentType: string;
  /** False for the last part of a body that was cut short. */
  readonly isWhole: boolean;
  /** The body is not multipart, so nothing shows whether it is whole. */
  readonly isBare?: boolean;
}

const LONGEST_HEADERS = 4096;

function scanParts(body: Uint8Array, boundary: string): { parts: Part[]; isClosed: boolean } {
  const delimiter = `--${boundary}`;
  const parts: Part[] = [];
  let at = find(body, delimiter, 0);
  while (at >= 0) {
    const after = at + delimiter.length;
    if (asciiAt(body, after, after + 2) === '--') return { parts, isClosed: true };
    const headersEnd = find(body, '\r\n\r\n', after);
    if (headersEnd < 0) break;
    const end = find(body, `\r\n${delimiter}`, headersEnd + 4);
    const headers = asciiAt(body, after, Math.min(headersEnd, after + LONGEST_HEADERS));
    parts.push({
      bytes: body.subarray(headersEnd + 4, end < 0 ? undefined : end),
      contentType: /^Content-Type:(.*)/im.exec(headers)?.[1].trim() ?? '',
      isWhole: end >= 0,
    });
    at = end < 0 ? -1 : end + 2;
  }
  return { parts, isClosed: false };
}

/** Views of the contents of a multipart body's parts. */
export function splitMultipart(body: Uint8Array, boundary: string): Uint8Array[] {
  const { parts, isClosed } = scanParts(body, boundary);
  if (isClosed) return parts.map(({ bytes }) => bytes);
  throw new InputError('The transfer was cut short. Try again.');
}

/** The parts of a body that may be cut short or bare. A plain web server states no boundary, so the first line does. */
export function findParts(body: Uint8Array, contentType = ''): Part[] {
  const boundary =
    boundaryOf(contentType) ??
    /^(?:\r\n)?--([ -~]{1,70})\r\nContent-/i.exec(asciiAt(body, 0, 90))?.[1];
  if (!boundary) return [{ bytes: body, contentType, isWhole: true, isBare: true }];
  return scanParts(body, boundary).parts.map((part) => ({
    ...part,
    contentType: `${part.contentType}; ${contentType}`,
  }));
}
