import { once } from 'node:events';
import http from 'node:http';
import { buffer } from 'node:stream/consumers';

/**
 * A PACS in front of a sound one. `faults` maps a pattern of method and address to a function that
 * answers instead. It gets the response, and `sound`, which gives the sound PACS's reply.
 */
export async function startFaultyPacs(soundUrl) {
  const faults = new Map();
  const server = http.createServer(async (request, response) => {
    const { method, url, headers } = request;
    const body = method === 'POST' ? await buffer(request) : undefined;
    async function sound(address = url) {
      const sent = {
        Accept: headers.accept,
        ...(body && { 'Content-Type': headers['content-type'] }),
      };
      const reply = await fetch(soundUrl + address, { method, body, headers: sent });
      const type = { 'Content-Type': reply.headers.get('content-type') ?? '' };
      return { status: reply.status, type, bytes: Buffer.from(await reply.arrayBuffer()) };
    }
    const [, fault = passOn()] =
      [...faults].find(([pattern]) => pattern.test(`${method} ${url}`)) ?? [];
    await fault(response, sound, url);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    faults,
    stop: () => server.close().closeAllConnections(),
  };
}

/** Answers as the sound PACS does, but for a change to the address or to the reply. */
export const passOn =
  ({ address = (url) => url, change = (bytes) => bytes, status } = {}) =>
  async (response, sound, url) => {
    const reply = await sound(address(url));
    response.writeHead(status ?? reply.status, reply.type).end(await change(reply.bytes));
  };

export const answer = (status, body, type) => (response) =>
  response.writeHead(status, type && { 'Content-Type': type }).end(body);
