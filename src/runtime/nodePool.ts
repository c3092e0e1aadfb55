import { setMaxListeners } from 'node:events';
import { availableParallelism } from 'node:os';
import { createPool, type Pool } from '../workers/pool';
import { takeThread } from './firstThread';

/** `script` is the built `worker.js`. The process stays alive until the pool is closed. */
export function createNodePool(script: string | URL, size: number = availableParallelism()): Pool {
  const pool = createPool((onReply, onDeath) => {
    const worker = takeThread(script);
    worker.on('message', onReply);
    worker.on('error', (error) => onDeath(error.message));
    worker.on('exit', (status) => onDeath(`exit status ${status}`));
    return {
      post: (request, transfer) => worker.postMessage(request, transfer),
      terminate: () => void worker.terminate(),
    };
  }, size);
  // Each running job listens for the close, and Node warns of a leak at eleven.
  setMaxListeners(0, pool.closed);
  return pool;
}
