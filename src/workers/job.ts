import { ThreadEnded, type PoolWorker } from './poolWorker';
import type { Task } from './task';
import { createWorkQueue } from './workQueue';

const PRIORITIES = ['background', 'normal', 'interactive'] as const;

export interface Pool {
  readonly workers: readonly PoolWorker[];
  /** Aborts when the pool closes. */
  readonly closed: AbortSignal;
  /** Starts the threads now, so that they are ready when the data is. */
  wake(): void;
  /** Cancels all work and ends the threads. */
  close(): void;
}

/** The last argument of every long engine function. */
export interface Job {
  readonly pool: Pool;
  readonly signal?: AbortSignal;
  /** A worker starts the items of a higher priority first. By default `normal`. */
  readonly priority?: (typeof PRIORITIES)[number];
  /** Called with the share done, from 0 to 1. */
  readonly onProgress?: (share: number) => void;
}

/** A job's handle on one worker. */
export interface Lane {
  /** Aborts when the job is cancelled or has failed. Tasks sent after that still run. */
  readonly signal: AbortSignal;
  /** `transfer` lists input buffers to move instead of copy. */
  run<In, Out>(task: Task<In, Out>, input: In, transfer?: ArrayBuffer[]): Promise<Out>;
  /** A record of what this worker holds between tasks; see `PoolWorker.local`. */
  local<State>(create: () => State): State;
}

/** After a cancel, running tasks get this long to finish before their thread is ended and its data lost. */
const CANCEL_GRACE_MS = 300;
/** A second task waits in each worker, so that it never idles while we handle a result. */
const TASKS_IN_FLIGHT = 2;

/** The same job, with its progress mapped to a part of the whole. */
export function partOf(job: Job, from: number, to: number): Job {
  return { ...job, onProgress: (share) => job.onProgress?.(from + share * (to - from)) };
}

/** A lane is tied to one thread: after a restart it throws, since the new thread holds no data. */
function laneOn(worker: PoolWorker, signal: AbortSignal): Lane {
  const { generation } = worker;
  return {
    signal,
    async run(task, input, transfer = []) {
      if (worker.generation !== generation) throw new ThreadEnded();
      return worker.run(task, input, transfer, signal);
    },
    local(create) {
      if (worker.generation !== generation) throw new ThreadEnded();
      return worker.local(create);
    },
  };
}

/**
 * Calls `work` for every item, across the pool, and gives the results in the items' order. `work` is
 * called again for an item whose thread was ended under it. See `createWorkQueue` for
 * `affinityOf`.
 */
export async function mapInWorkers<Item, Result>(
  items: readonly Item[],
  work: (item: Item, lane: Lane) => Promise<Result>,
  job: Job,
  affinityOf?: (item: Item) => number,
): Promise<Result[]> {
  const { workers, closed } = job.pool;
  const stop = new AbortController();
  const { signal } = stop;
  const cancels = job.signal ? [closed, job.signal] : [closed];
  for (const cancel of cancels) cancel.throwIfAborted();
  const onCancel = (event: Event): void => stop.abort((event.target as AbortSignal).reason);
  for (const cancel of cancels) cancel.addEventListener('abort', onCancel);

  const queue = createWorkQueue(items, workers.length, affinityOf);
  const priority = PRIORITIES.indexOf(job.priority ?? 'normal');
  const results = new Array<Result>(items.length);
  let done = 0;

  async function complete(item: Item, worker: PoolWorker): Promise<Result> {
    for (;;) {
      signal.throwIfAborted();
      try {
        return await work(item, laneOn(worker, signal));
      } catch (error) {
        if (!(error instanceof ThreadEnded)) throw error;
      }
    }
  }

  // An item is taken only when its worker is free, so that none waits behind another job's long task.
  function scheduleNext(index: number, onAllDone: () => void): void {
    if (signal.aborted || !queue.hasWork(index)) return;
    workers[index].schedule(signal, priority, async () => {
      const at = queue.take(index);
      if (at === undefined) return;
      try {
        results[at] = await complete(items[at], workers[index]);
        if (signal.aborted) return;
        done++;
        job.onProgress?.(done / items.length);
        if (done === items.length) onAllDone();
        else scheduleNext(index, onAllDone);
      } catch (error) {
        stop.abort(error);
      }
    });
  }

  // With few items, a second one in flight would wait behind the first while another worker could take it.
  const isFew = !affinityOf && items.length <= 2 * TASKS_IN_FLIGHT * workers.length;
  const inFlight = isFew ? 1 : TASKS_IN_FLIGHT;
  const leastLoadedFirst = [...workers.keys()].sort((a, b) => workers[a].load - workers[b].load);
  try {
    await new Promise<void>((resolve, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason));
      if (items.length === 0) resolve();
      for (let round = 0; round < inFlight; round++) {
        for (const index of leastLoadedFirst) scheduleNext(index, resolve);
      }
    });
    return results;
  } catch (error) {
    setTimeout(() => workers.forEach((worker) => worker.stopCancelledWork()), CANCEL_GRACE_MS);
    throw error;
  } finally {
    for (const worker of workers) worker.unschedule(signal);
    for (const cancel of cancels) cancel.removeEventListener('abort', onCancel);
  }
}

/** Runs one task in a worker. */
export async function runInWorker<Input, Output>(
  task: Task<Input, Output>,
  input: Input,
  job: Job,
): Promise<Output> {
  const [output] = await mapInWorkers([input], (item, lane) => lane.run(task, item), job);
  return output;
}
