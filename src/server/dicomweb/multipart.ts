import { randomUUID } from 'node:crypto';
import { pipeline } from 'node:stream/promises';
import type { ByteParts } from '../../formats/common/bytes';
import { boundaryOf, splitMultipart } from '../../formats/dicom/multipart';
import { HttpError, type Exchange } from '../http';

export interface Part {
  readonly transferSyntax: string;
  readonly location?: string;
  read(): ByteParts | Promise<ByteParts>;
}

/** A client that names no transfer syntax gets the stored one. */
const accepts = (accept = '', transferSyntax: string): boolean =>
  accept.split(',').some((range) => {
    const [, named = '*'] = /transfer-syntax="?([^";\s]+)/i.exec(range) ?? [];
    return named === '*' || named === transferSyntax;
  });

/** Reads each part only when the one before has gone, so a study need not fit in memory. */
export async function sendMultipart(
  { request, response, url }: Exchange,
  type: string,
  parts: readonly Part[],
): Promise<void> {
  if (!parts.every(({ transferSyntax }) => accepts(request.headers.accept, transferSyntax))) {
    throw new HttpError(406, 'Nothing is transcoded here. Ask for transfer-syntax=*.');
  }
  const boundary = randomUUID();
  response.writeHead(200, {
    'Content-Type': `multipart/related; type="${type}"; boundary=${boundary}`,
    'Cache-Control': 'no-store',
  });
  await pipeline(async function* () {
    for (const { transferSyntax, location = url.origin + url.pathname, read } of parts) {
      yield `--${boundary}\r\nContent-Type: ${type}; transfer-syntax=${transferSyntax}\r\n`;
      yield `Content-Location: ${location}\r\n\r\n`;
      yield* await read();
      yield '\r\n';
    }
    yield `--${boundary}--\r\n`;
  }, response);
}

/** Views of the parts' contents. */
export function splitRequest(body: Uint8Array, contentType?: string): Uint8Array[] {
  const boundary = boundaryOf(contentType);
  if (!boundary) throw new HttpError(415, 'Send multipart/related with a boundary.');
  if (/type="?application\/dicom\+/i.test(contentType ?? '')) {
    throw new HttpError(415, 'Send whole DICOM files, as type="application/dicom".');
  }
  try {
    return splitMultipart(body, boundary);
  } catch {
    throw new HttpError(400, 'The multipart body is cut short.');
  }
}
