import { InputError } from '../common/errors';
import { deserializeError, serializeError } from './errorTransfer';
import {
  transferablesOf,
  type FromWorker,
  type Reply,
  type Request,
  type Task,
  type ToWorker,
} from './task';

/** What the pool needs of a Web Worker or a Node worker thread. */
interface Thread {
  post(message: ToWorker, transfer: ArrayBuffer[]): void;
  terminate(): void;
}

export type StartThread = (
  onMessage: (message: FromWorker) => void,
  onDeath: (why: string) => void,
) => Thread;

/** What a worker needs of its pool. */
interface Siblings {
  readonly count: number;
  runSubtask(request: Request, signal: AbortSignal): Promise<unknown>;
}

/** A task was lost because another job's cancel ended its thread. It can be run again. */
export class ThreadEnded extends Error {}

/** A job's request to start one item on a worker. */
interface Ticket {
  /** Identifies the job. */
  readonly signal: AbortSignal;
  readonly priority: number;
  /** Other jobs' tasks with a lower id must finish first. */
  readonly afterId: number;
  /** Starts the item, if one is left, and resolves when it is done. */
  start(): Promise<unknown>;
}

interface Pending {
  readonly signal: AbortSignal;
  /** While a task waits for subtasks, other jobs may use its thread. */
  subtasks: number;
  resolve(output: never): void;
  reject(error: unknown): void;
}

/** One thread of the pool, started on first use and again after it has ended. */
export class PoolWorker {
  private thread?: Thread;
  private readonly pending = new Map<number, Pending>();
  private readonly locals = new Map<() => unknown, unknown>();
  /** By priority, then by arrival. */
  private waiting: Ticket[] = [];
  private readonly started = new Set<Ticket>();
  private nextId = 0;
  /** How many threads have ended. What `local` recorded holds only while this stays the same. */
  generation = 0;

  constructor(
    private readonly startThread: StartThread,
    private readonly siblings: Siblings,
  ) {}

  wake(): Thread {
    return (this.thread ??= this.start());
  }

  /** The items that are running on this worker or waiting for it. */
  get load(): number {
    return this.started.size + this.waiting.length;
  }

  /**
   * Calls `start` when it is this job's turn: after the tasks that other jobs have already sent, and
   * after all items of a higher priority. Jobs of equal priority alternate.
   */
  schedule(signal: AbortSignal, priority: number, start: Ticket['start']): void {
    this.waiting.push({ signal, priority, afterId: this.nextId, start });
    this.waiting.sort((a, b) => b.priority - a.priority);
    this.startWaiting();
  }

  /** Forgets a job that has ended. */
  unschedule(signal: AbortSignal): void {
    this.waiting = this.waiting.filter((ticket) => ticket.signal !== signal);
    this.startWaiting();
  }

  private mayStart({ signal, priority, afterId }: Ticket): boolean {
    for (const other of this.started) if (other.priority > priority) return false;
    for (const [id, task] of this.pending) {
      if (id < afterId && task.signal !== signal && task.subtasks === 0) return false;
    }
    return true;
  }

  private startWaiting(): void {
    while (this.waiting.length > 0 && this.mayStart(this.waiting[0])) {
      const ticket = this.waiting.shift() as Ticket;
      this.started.add(ticket);
      void ticket.start().finally(() => {
        this.started.delete(ticket);
        this.startWaiting();
      });
    }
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
      this.wake().post({ id, task: task.name, input, workerCount: this.siblings.count }, transfer);
      this.pending.set(id, { signal, subtasks: 0, resolve, reject });
    });
  }

  /** A record of what this thread holds, made once by `create` and forgotten when it ends. */
  local<State>(create: () => State): State {
    if (!this.locals.has(create)) this.locals.set(create, create());
    return this.locals.get(create) as State;
  }

  /** A running kernel cannot be interrupted, so its thread is ended. */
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
    this.startWaiting();
  }

  private start(): Thread {
    const thread = this.startThread(
      (message) => ('task' in message ? void this.delegate(message, thread) : this.settle(message)),
      (why) => {
        if (this.thread !== thread) return;
        const message = `A worker stopped (${why}). Free some memory and try again.`;
        this.end(new InputError(message, { code: 'WORKER_STOPPED' }));
      },
    );
    return thread;
  }

  private async delegate(request: Request & { parentId: number }, thread: Thread): Promise<void> {
    const parent = this.pending.get(request.parentId);
    if (!parent) return;
    parent.subtasks++;
    this.startWaiting();
    const reply = await this.siblings.runSubtask(request, parent.signal).then(
      (output): Reply => ({ id: request.id, output }),
      (error): Reply => ({ id: request.id, error: serializeError(error) }),
    );
    parent.subtasks--;
    if (this.thread === thread) thread.post(reply, transferablesOf(reply));
  }

  private settle(reply: Reply): void {
    const pending = this.pending.get(reply.id);
    if (!pending) return;
    this.pending.delete(reply.id);
    if (!reply.error) {
      pending.resolve(reply.output as never);
      return this.startWaiting();
    }
    pending.reject(deserializeError(reply.error));
    // A failed task may have left the thread's state short of what `local` records. A task that
    // waits for subtasks must hear of their failure, or it would be run again without end.
    if ([...this.pending.values()].some((task) => task.subtasks > 0)) this.startWaiting();
    else this.end(new ThreadEnded());
  }
}
