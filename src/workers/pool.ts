import { PoolWorker, type StartThread } from './poolWorker';

export interface Pool {
  readonly workers: readonly PoolWorker[];
  /** Aborts when the pool closes. */
  readonly closed: AbortSignal;
  /** Starts the threads now, so that they are ready when the data is. */
  wake(): void;
  /** Cancels all work and ends the threads. */
  close(): void;
}

export function createPool(startThread: StartThread, size: number): Pool {
  const workers = Array.from({ length: size }, () => new PoolWorker(startThread));
  const closing = new AbortController();
  return {
    workers,
    closed: closing.signal,
    wake() {
      if (!closing.signal.aborted) for (const worker of workers) worker.wake();
    },
    close() {
      closing.abort();
      for (const worker of workers) worker.end(closing.signal.reason);
    },
  };
}
