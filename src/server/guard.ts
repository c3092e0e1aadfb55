import type { IncomingMessage } from 'node:http';
import { HttpError } from './http';

const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

/** Refuses other sites' pages, which can reach loopback directly or by DNS rebinding. */
export function checkCaller({ headers, method }: IncomingMessage): void {
  const { host = '', origin } = headers;
  const isLink = method === 'GET' && headers['sec-fetch-dest'] === 'document';
  const isOtherSite = /^(cross|same)-site$/.test(String(headers['sec-fetch-site'])) && !isLink;
  if (!LOOPBACK_HOST.test(host) || (origin && origin !== `http://${host}`) || isOtherSite) {
    throw new HttpError(403, 'This server answers only its own pages, on this computer.');
  }
}

/** Works on the path as sent, before any `..` in it has been resolved. */
export function pathSegments(target: string): string[] {
  try {
    const segments = target.split('?')[0].split('/').filter(Boolean).map(decodeURIComponent);
    if (!segments.some((segment) => /^\.|[/\\:\0]/.test(segment))) return segments;
  } catch {
    // Not valid percent-encoding.
  }
  throw new HttpError(400, 'This path is not allowed.');
}
