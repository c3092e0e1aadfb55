import { runInWorker, type Pool } from './job';
import { PoolWorker, type StartThread } from './poolWorker';
import type { Request, Task } from './task';

export type { Pool };

export function createPool(startThread: StartThread, size: number): Pool {
  // Only its name is sent, so the main thread need not load a subtask's code.
  const runSubtask = ({ task: name, input }: Request, signal: AbortSignal): Promise<unknown> =>
    runInWorker({ name } as Task<unknown, unknown>, input, {
      pool,
      signal,
      priority: 'interactive',
    });
  const workers = Array.from(
    { length: size },
    () => new PoolWorker(startThread, { count: size, runSubtask }),
  );
  const closing = new AbortController();
  const pool: Pool = {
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
  return pool;
}
