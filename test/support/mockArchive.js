// Archives that behave as their documents say, in front of a sound DICOMweb server.
import { once } from 'node:events';
import http from 'node:http';
import { buffer } from 'node:stream/consumers';
import { boundaryOf, splitMultipart } from '../../src/formats/dicom/multipart';

const SERIES = /\/series\/[^/]+$/;
const INSTANCE = /\/instances\/[^/]+$/;
const refuse = (status) => ({ status, bytes: '' });

/** Each takes a request and the sound server's reply to it, and gives the reply to send. */
export const BEHAVIOURS = {
  sound: (_, sound) => sound(),

  /** Instances come bare, and there is no retrieval of a series. */
  async healthImaging({ path, headers }, sound) {
    if (SERIES.test(path)) return refuse(404);
    if (!INSTANCE.test(path)) return sound();
    if (!headers.accept.startsWith('application/dicom;')) return refuse(406);
    const { bytes, type } = await sound(
      'multipart/related; type="application/dicom"; transfer-syntax=*',
    );
    return { type: 'application/dicom', bytes: splitMultipart(bytes, boundaryOf(type))[0] };
  },

  /** A web server on a folder: metadata and single frames, with no boundary in the type. */
  async staticFolder({ path }, sound) {
    if (SERIES.test(path)) return { type: 'text/html', bytes: '<h1>Index</h1>' };
    if (INSTANCE.test(path) || path.includes(',')) return refuse(404);
    const reply = await sound();
    return /\/frames\//.test(path) ? { ...reply, type: 'multipart/related' } : reply;
  },

  /** A search for series gives four attributes, and others only by `includefield`. */
  async azure({ path, query }, sound) {
    const reply = await sound();
    if (!path.endsWith('/series') || reply.bytes.length === 0) return reply;
    const kept = [
      '00080060',
      '00081090',
      '0020000E',
      '00400244',
      ...(query.get('includefield')?.split(',') ?? []),
    ];
    const items = JSON.parse(reply.bytes).map((item) =>
      Object.fromEntries(kept.map((tag) => [tag, item[tag]])),
    );
    return { ...reply, bytes: JSON.stringify(items) };
  },
};

/**
 * Set `behaviour` to change it. A reply with `cutAt` ends after that many bytes, as a dropped
 * connection does. No reply states its length, and `sent` lists the bytes of each.
 */
export async function startMockArchive(soundRoot) {
  const archive = { behaviour: BEHAVIOURS.sound, sent: [] };
  const server = http.createServer(async (request, response) => {
    const { method, headers } = request;
    const { pathname: path, searchParams: query } = new URL(request.url, 'http://127.0.0.1');
    const body = method === 'POST' ? await buffer(request).catch(() => undefined) : undefined;
    if (method === 'POST' && !body) return;
    async function sound(Accept = headers.accept) {
      const sent = { Accept, ...(body && { 'Content-Type': headers['content-type'] }) };
      const reply = await fetch(soundRoot + request.url, { method, body, headers: sent });
      return {
        status: reply.status,
        type: reply.headers.get('content-type'),
        bytes: Buffer.from(await reply.arrayBuffer()),
      };
    }
    const {
      status = 200,
      type,
      bytes,
      cutAt,
      more,
    } = await archive.behaviour({ method, path, query, headers }, sound);
    const part = Buffer.from(bytes).subarray(0, cutAt);
    archive.sent.push({ path, length: part.length });
    response.writeHead(status, { ...(type && { 'Content-Type': type }), ...more });
    response.write(part, () =>
      cutAt ? setTimeout(() => response.destroy(), 150) : response.end(),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  return Object.assign(archive, { url, stop: () => server.close().closeAllConnections() });
}

/** As much of the browser's XMLHttpRequest as an upload needs. */
export class NodeXmlHttpRequest {
  upload = {};
  #options = { headers: {} };
  #stop = new AbortController();
  #response;

  open(method, url) {
    Object.assign(this.#options, { method, url });
  }

  setRequestHeader(name, value) {
    this.#options.headers[name] = value;
  }

  getResponseHeader = (name) => this.#response.headers.get(name);
  abort = () => this.#stop.abort();

  async send(body) {
    try {
      this.#response = await fetch(this.#options.url, {
        ...this.#options,
        body,
        signal: this.#stop.signal,
      });
      Object.assign(this, {
        status: this.#response.status,
        responseText: await this.#response.text(),
      });
      this.onload();
    } catch {
      this.onerror();
    }
  }
}
