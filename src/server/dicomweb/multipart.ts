import { randomUUID } from 'node:crypto';
import { pipeline } from 'node:stream/promises';
import type { ByteParts } from '../../formats/bytes';
import { HttpError, type Exchange } from '../http';

export interface Part {
  readonly transferSyntax: string;
  read(): ByteParts | Promise<ByteParts>;
}

/** Reads each part only when the one before has gone, so a study need not fit in memory. */
export async function sendMultipart(
  { response }: Exchange,
  type: string,
  parts: readonly Part[],
): Promise<void> {
  const boundary = randomUUID();
  response.writeHead(200, {
    'Content-Type': `multipart/related; type="${type}"; boundary=${boundary}`,
    'Cache-Control': 'no-store',
  });
  await pipeline(async function* () {
    for (const { transferSyntax, read } of parts) {
      yield `--${boundary}\r\nContent-Type: ${type}; transfer-syntax=${transferSyntax}\r\n\r\n`;
      yield* await read();
      yield '\r\n';
    }
    yield `--${boundary}--\r\n`;
  }, response);
}

/** Views of the parts' contents. */
export function splitMultipart(body: Buffer, contentType = ''): Uint8Array[] {
  const [, boundary] = /^multipart\/related.*boundary="?([^";]+)/i.exec(contentType) ?? [];
  if (!boundary) throw new HttpError(415, 'Send multipart/related with a boundary.');
  const delimiter = `--${boundary.trim()}`;
  const parts = [];
  for (let at = body.indexOf(delimiter); at >= 0;) {
    const after = at + delimiter.length;
    if (body.toString('latin1', after, after + 2) === '--') return parts;
    const headersEnd = body.indexOf('\r\n\r\n', after);
    const end = headersEnd < 0 ? -1 : body.indexOf(`\r\n${delimiter}`, headersEnd + 4);
    if (end < 0) break;
    parts.push(body.subarray(headersEnd + 4, end));
    at = end + 2;
  }
  throw new HttpError(400, 'The multipart body is cut short.');
}
