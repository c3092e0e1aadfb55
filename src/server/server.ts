import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { InputError } from '../common/errors';
import { APP_CONFIG, DICOMWEB_ROOT, PLUGIN_ROOT } from './appConfig';
import { checkCaller, pathSegments } from './guard';
import { HttpError, notFound, send, type Exchange, type Handler } from './http';
import { sendFile } from './staticFiles';

export interface Site {
  readonly ohifFolder: string;
  readonly pluginFolder: string;
  readonly dicomweb: Handler;
}

const LOOPBACK = '127.0.0.1';

async function serveViewer(exchange: Exchange, site: Site): Promise<void> {
  const { request, response, segments } = exchange;
  if (request.method !== 'GET' && request.method !== 'HEAD') {
    throw new HttpError(405, 'The viewer can only be read.');
  }
  if (segments.join('/').toLowerCase() === 'app-config.js') {
    return send(response, 'text/javascript', APP_CONFIG);
  }
  const file =
    `/${segments[0]}` === PLUGIN_ROOT
      ? path.join(site.pluginFolder, ...segments.slice(1))
      : path.join(site.ohifFolder, ...segments);
  if (await sendFile(exchange, file)) return;
  // The viewer's routes, our mode's among them, are all one page.
  const isRoute = !/\.[a-z]\w*$/i.test(segments.at(-1) ?? '');
  if (!isRoute || !(await sendFile(exchange, path.join(site.ohifFolder, 'index.html')))) {
    throw notFound();
  }
}

async function answer(
  request: IncomingMessage,
  response: ServerResponse,
  site: Site,
): Promise<void> {
  response.setHeader('X-Content-Type-Options', 'nosniff');
  try {
    checkCaller(request);
    const segments = pathSegments(request.url ?? '/');
    const url = new URL(`http://${request.headers.host}${request.url}`);
    if (`/${segments[0]}` === DICOMWEB_ROOT) {
      await site.dicomweb({ request, response, url, segments: segments.slice(1) });
    } else await serveViewer({ request, response, url, segments }, site);
  } catch (error) {
    if (response.headersSent) return void response.destroy();
    const status = error instanceof HttpError ? error.status : 500;
    send(response, 'text/plain; charset=utf-8', `${(error as Error).message}\n`, status);
  }
}

/** Serves on loopback until `signal` aborts, and gives the address. Port 0 picks a free one. */
export async function startServer(site: Site, port: number, signal: AbortSignal): Promise<string> {
  signal.throwIfAborted();
  const server = createServer((request, response) => void answer(request, response, site));
  await once(server.listen(port, LOOPBACK), 'listening').catch((error) => {
    const why = error.code === 'EADDRINUSE' ? 'is in use' : `cannot be opened (${error.code})`;
    throw new InputError(`Port ${port} ${why}. Choose another with --port; 0 picks a free one.`);
  });
  signal.addEventListener('abort', () => server.close().closeAllConnections());
  return `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`;
}
