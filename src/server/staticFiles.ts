import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Exchange } from './http';

const TYPES: Partial<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.mjs': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.json': 'application/json',
  '.wasm': 'application/wasm',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.ico': 'image/x-icon',
  '.woff2': 'font/woff2',
};

/** False if there is no such file. */
export async function sendFile({ request, response }: Exchange, file: string): Promise<boolean> {
  const stats = await stat(file).catch(() => undefined);
  if (!stats?.isFile()) return false;
  // npm gives all files of a package one date, so the time of unpacking tells versions apart.
  const version = { ETag: `"${stats.size}-${stats.ctimeMs}"`, 'Cache-Control': 'no-cache' };
  if (request.headers['if-none-match'] === version.ETag) {
    response.writeHead(304, version).end();
    return true;
  }
  response.writeHead(200, {
    ...version,
    'Content-Type': TYPES[path.extname(file)] ?? 'application/octet-stream',
    'Content-Length': stats.size,
  });
  await pipeline(createReadStream(file), response);
  return true;
}
