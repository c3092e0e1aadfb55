import http, { type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { DICOMWEB_ROOT } from './appConfig';
import { HttpError, send, type Exchange, type Handler } from './http';

const BODY_HEADERS = ['content-type', 'content-length'];
const REQUEST_HEADERS = [...BODY_HEADERS, 'accept', 'authorization', 'range', 'if-range'];
const REPLY_HEADERS = [
  ...BODY_HEADERS,
  'content-encoding',
  'www-authenticate',
  'warning',
  'retry-after',
  'accept-ranges',
  'content-range',
  'etag',
];
const LINK_HEADERS = ['location', 'content-location'];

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

const damagedReply = (): HttpError =>
  new HttpError(502, 'The reply of the PACS is cut short or damaged.');

function parseReply(body: string): unknown {
  try {
    return JSON.parse(body);
  } catch {
    throw damagedReply();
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
    target.search = [pacs.search, url.search]
      .map((query) => query.slice(1))
      .filter(Boolean)
      .join('&');
    // Links must lead back through here. The base URL's query may hold a key, and is added here anyway.
    const linkBack = (link: string): string => {
      const there = new URL(link, target);
      if (!there.pathname.startsWith(`${root}/`)) return link;
      for (const name of pacs.searchParams.keys()) there.searchParams.delete(name);
      return url.origin + DICOMWEB_ROOT + there.pathname.slice(root.length) + there.search;
    };
    const reply = await forward(exchange, target);
    for (const [name, value] of Object.entries(pick(reply.headers, LINK_HEADERS))) {
      const link = URL.canParse(`${value}`, target.href) && new URL(`${value}`, target);
      // A redirect to another host, such as a bucket's signed address, is the browser's to follow.
      if (link)
        response.setHeader(name, link.origin === pacs.origin ? linkBack(link.href) : link.href);
    }
    const { 'content-type': type = '', 'content-encoding': encoding } = reply.headers;
    if (!/^application\/(dicom\+)?json/.test(type) || encoding || reply.statusCode !== 200) {
      response.writeHead(reply.statusCode ?? 502, pick(reply.headers, REPLY_HEADERS));
      return pipeline(reply, response);
    }
    const relink = (key: string, value: unknown): unknown =>
      key === 'BulkDataURI' && /^(https?:|\/)/.test(String(value))
        ? linkBack(String(value))
        : value;
    const body = await text(reply).catch(() => Promise.reject(damagedReply()));
    if (reply.headers.warning) response.setHeader('Warning', reply.headers.warning);
    send(response, type, body && JSON.stringify(parseReply(body), relink));
  };
}
