import { HttpError, notFound, type Handler } from '../http';
import { LEVELS } from './json';
import { sendBulk, sendFrames, sendInstances, sendMetadata } from './retrieve';
import { search } from './search';
import type { Store } from './store';
import { stow } from './stow';

/** Splits `studies/1/series/2/metadata` into the UIDs and what follows them. */
function parseAddress(segments: readonly string[]): { uids: string[]; rest: string[] } {
  const uids = [];
  const rest = [...segments];
  while (rest.length > 1 && rest[0] === LEVELS[uids.length]) uids.push(rest.splice(0, 2)[1]);
  return { uids, rest };
}

export function serveStore(store: Store): Handler {
  return async (exchange) => {
    const { method } = exchange.request;
    const { uids, rest } = parseAddress(exchange.segments);
    const [resource, ...detail] = rest;
    if (method === 'POST' && exchange.segments[0] === 'studies' && exchange.segments.length <= 2) {
      return stow(exchange, store, uids[0]);
    }
    if (method !== 'GET' && method !== 'HEAD') throw new HttpError(405, 'This is not supported.');
    // Another server may share the folder. A viewer's many requests for frames need not wait for that.
    if (detail.length === 0) await store.restore().catch(() => undefined);
    const instances = store.find(uids);
    const level = LEVELS.indexOf(resource);
    if (level >= uids.length && detail.length === 0) return search(exchange, instances, level);
    if (uids.length === 0 || instances.length === 0) throw notFound();
    if (resource === undefined) return sendInstances(exchange, instances);
    if (resource === 'metadata') return sendMetadata(exchange, instances);
    if (uids.length < LEVELS.length || detail.length === 0) throw notFound();
    const dataset = await store.open(instances[0]);
    if (resource === 'frames')
      return sendFrames(exchange, dataset, detail[0].split(',').map(Number));
    if (resource === 'bulk') return sendBulk(exchange, dataset, detail);
    throw notFound();
  };
}
