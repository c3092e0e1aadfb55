import type { IncomingMessage, ServerResponse } from 'node:http';
import { byteLengthOf, utf8, type ByteParts } from '../formats/common/bytes';

export interface Exchange {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly url: URL;
  /** The decoded path below the handler's root. No segment is `..` or holds a separator. */
  readonly segments: readonly string[];
}

export type Handler = (exchange: Exchange) => Promise<void>;

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export const notFound = (): HttpError => new HttpError(404, 'There is nothing at this address.');

export function send(
  response: ServerResponse,
  type: string,
  body: string | ByteParts,
  status = 200,
): void {
  const parts = typeof body === 'string' ? [utf8(body)] : body;
  response.writeHead(status, {
    'Content-Type': type,
    'Content-Length': byteLengthOf(parts),
    'Cache-Control': 'no-store',
  });
  for (const part of parts) response.write(part);
  response.end();
}
