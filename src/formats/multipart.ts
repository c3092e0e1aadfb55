import { InputError } from '../common/errors';
import { lettersAt, utf8 } from './bytes';

function find(body: Uint8Array, text: string, from: number): number {
  const wanted = utf8(text);
  for (let at = body.indexOf(wanted[0], from); at >= 0; at = body.indexOf(wanted[0], at + 1)) {
    let same = 1;
    while (same < wanted.length && body[at + same] === wanted[same]) same++;
    if (same === wanted.length) return at;
  }
  return -1;
}

export const boundaryOf = (contentType = ''): string | undefined =>
  /^multipart\/related.*boundary="?([^";]+)/i.exec(contentType)?.[1].trim();

/** Views of the contents of a multipart body's parts. */
export function splitMultipart(body: Uint8Array, boundary: string): Uint8Array[] {
  const delimiter = `--${boundary}`;
  const parts = [];
  let at = find(body, delimiter, 0);
  while (at >= 0) {
    const after = at + delimiter.length;
    if (lettersAt(body, after, after + 2) === '--') return parts;
    const headersEnd = find(body, '\r\n\r\n', after);
    const end = headersEnd < 0 ? -1 : find(body, `\r\n${delimiter}`, headersEnd + 4);
    if (end < 0) break;
    parts.push(body.subarray(headersEnd + 4, end));
    at = end + 2;
  }
  throw new InputError('The transfer was cut short. Try again.');
}
