import { InputError } from '../common/errors';
import type { Reply, Request, Task } from './task';

/** What the pool needs of a Web Worker or a Node worker thread. */
interface Thread {
  post(request: Request, transfer: ArrayBuffer[]): void;
  terminate(): void;
}

export type StartThread = (
  onReply: (reply: Reply) => void,
  onDeath: (why: string) => void,
) => Thread;

/** A task was lost because another job's cancel ended its thread. It can be run again. */
export class ThreadEnded extends Error {}

interface Pending {
  readonly signal: AbortSignal;
  resolve(output: never): void;
  reject(error: unknown): void;
}

/** One thread of the pool, started on first use and again after it has ended. */
export class PoolWorker {
  private thread?: Thread;
  private readonly pending = new Map<number, Pending>();
  private readonly locals = new Map<() => unknown, unknown>();
  private nextId = 0;
  /** How many threads have ended. What `local` recorded holds only while this stays the same. */
  generation = 0;

  constructor(private readonly startThread: StartThread) {}

  wake(): Thread {
    return (this.thread ??= this.start());
  }

  /** Tasks start in the order given. `transfer` lists input buffers to move instead of copy. */
  run<Input, Output>(
    task: Task<Input, Output>,
    input: Input,
    transfer: ArrayBuffer[],
    signal: AbortSignal,
  ): Promise<Output> {
    return new Promise((resolve, reject) => {
      const id = this.nextId++;
      this.wake().post({ id, task: task.name, input }, transfer);
      this.pending.set(id, { signal, resolve, reject });
    });
  }

  /** A record of what this thread holds, made once by `create` and forgotten when it ends. */
  local<State>(create: () => State): State {
    if (!this.locals.has(create)) this.locals.set(create, create());
    return this.locals.get(create) as State;
  }

  /** Without shared memory, ending the thread is the only way to stop a running task. */
  stopCancelledWork(): void {
    if ([...this.pending.values()].some(({ signal }) => signal.aborted)) {
      this.end(new ThreadEnded());
    }
  }

  end(reason: unknown): void {
    this.thread?.terminate();
    this.thread = undefined;
    this.generation++;
    this.locals.clear();
    for (const { reject } of this.pending.values()) reject(reason);
    this.pending.clear();
  }

  private start(): Thread {
    const thread = this.startThread(
      (reply) => this.settle(reply),
      (why) => {
        if (this.thread !== thread) return;
        this.end(new InputError(`A worker stopped (${why}). Free some memory and try again.`));
      },
    );
    return thread;
  }

  private settle(reply: Reply): void {
    const pending = this.pending.get(reply.id);
    if (!pending) return;
    this.pending.delete(reply.id);
    if (!reply.error) return pending.resolve(reply.output as never);
    const { name, message } = reply.error;
    pending.reject(name === 'InputError' ? new InputError(message) : new Error(message));
    // A task that failed may have left the thread's state short of what `local` records.
    this.end(new ThreadEnded());
  }
}
