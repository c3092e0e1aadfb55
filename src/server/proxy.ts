import http, { type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { DICOMWEB_ROOT } from './appConfig';
import { HttpError, send, type Exchange, type Handler } from './http';

const BODY_HEADERS = ['content-type', 'content-length'];
const REQUEST_HEADERS = [...BODY_HEADERS, 'accept', 'authorization'];
const REPLY_HEADERS = [...BODY_HEADERS, 'content-encoding', 'www-authenticate', 'warning'];

const pick = (headers: IncomingHttpHeaders, names: string[]): IncomingHttpHeaders =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => names.includes(name)));

function forward({ request, response }: Exchange, target: URL): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const options = { method: request.method, headers: pick(request.headers, REQUEST_HEADERS) };
    const onward = (target.protocol === 'https:' ? https : http).request(target, options, resolve);
    onward.on('error', ({ code }: NodeJS.ErrnoException) =>
      reject(new HttpError(502, `The PACS at ${target.origin} cannot be reached (${code}).`)),
    );
    response.on('close', () => response.writableFinished || onward.destroy());
    request.pipe(onward);
  });
}

const garbled = (): HttpError =>
  new HttpError(502, 'The reply of the PACS is cut short or damaged.');

function parseReply(body: string): unknown {
  try {
    return JSON.parse(body);
  } catch {
    throw garbled();
  }
}

/** Puts a PACS on the viewer's own origin, so that it needs no CORS. */
export function proxyTo(pacs: URL): Handler {
  const root = pacs.pathname.replace(/\/+$/, '');
  return async (exchange) => {
    const { response, url, segments } = exchange;
    const target = new URL(pacs);
    // Encoded again, or a URL would take "%2e%2e" for a step up.
    target.pathname = [root, ...segments.map(encodeURI)].join('/');
    target.search = url.search;
    const reply = await forward(exchange, target);
    const { 'content-type': type = '', 'content-encoding': encoding } = reply.headers;
    if (!/^application\/(dicom\+)?json/.test(type) || encoding || reply.statusCode !== 200) {
      response.writeHead(reply.statusCode ?? 502, pick(reply.headers, REPLY_HEADERS));
      return pipeline(reply, response);
    }
    // Links to bulk data must lead back through here.
    const relink = (key: string, value: unknown): unknown => {
      if (key !== 'BulkDataURI' || !/^(https?:|\/)/.test(String(value))) return value;
      const { pathname, search } = new URL(String(value), pacs);
      if (!pathname.startsWith(`${root}/`)) return value;
      return url.origin + DICOMWEB_ROOT + pathname.slice(root.length) + search;
    };
    const body = await text(reply).catch(() => Promise.reject(garbled()));
    if (reply.headers.warning) response.setHeader('Warning', reply.headers.warning);
    send(response, type, body && JSON.stringify(parseReply(body), relink));
  };
}
