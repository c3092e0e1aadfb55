import { createPool, type Pool } from '../workers/pool';

/** Beyond this, memory bandwidth limits the kernels, and more workers would only use more memory. */
const MAX_WORKERS = 8;

/** `scriptUrl` is the built `worker.js`, on any origin that allows it by CORS. */
export function createBrowserPool(
  scriptUrl: URL,
  size: number = Math.min(navigator.hardwareConcurrency, MAX_WORKERS),
): Pool {
  return createPool((onReply, onDeath) => {
    // A worker's script must be of the page's origin, but may import from another.
    const loader = new Blob([`import ${JSON.stringify(scriptUrl)};`], { type: 'text/javascript' });
    const url = scriptUrl.origin === location.origin ? scriptUrl.href : URL.createObjectURL(loader);
    const worker = new Worker(url, { type: 'module' });
    worker.addEventListener('message', (event) => onReply(event.data));
    worker.addEventListener('messageerror', () => onDeath('its result did not fit in memory'));
    worker.addEventListener('error', (event) => {
      // The job reports it; the host would also show it, as a fault of the whole page.
      event.preventDefault();
      onDeath(event.message || 'it could not load');
    });
    return {
      post: (request, transfer) => worker.postMessage(request, transfer),
      terminate() {
        worker.terminate();
        if (url !== scriptUrl.href) URL.revokeObjectURL(url);
      },
    };
  }, size);
}
