import { InputError, isOutOfMemory } from '../../src/common/errors';
import type { Job } from '../../src/workers/job';
import type { Pool } from '../../src/workers/pool';
import { createStore, type Store } from './store';

export type Status =
  | { readonly is: 'idle' }
  | { readonly is: 'running'; readonly label: string; readonly share?: number }
  | { readonly is: 'cancelled' | 'failed'; readonly message: string; retry(): void };

/** Long work of one kind, of which only the latest counts. */
export interface Activity {
  readonly state: Store<{ status: Status }>;
  /** Replaces any work under way. `show` gets the result, unless it was cancelled or replaced. */
  run<Result>(
    label: string,
    work: (job: Job) => Promise<Result>,
    show: (result: Result) => void,
  ): void;
  /** Stops the work at the user's wish, and offers to try again. */
  cancel(): void;
  /** Stops the work and forgets any message, as when its input has gone. */
  reset(): void;
}

export function messageOf(error: unknown): string {
  if (error instanceof InputError) return error.message;
  if (isOutOfMemory(error))
    return 'There is not enough memory. Close other tabs, or use the command line.';
  return `Something unexpected went wrong: ${(error as Error | undefined)?.message ?? error}`;
}

export function createActivity(pool: Pool): Activity {
  const state = createStore<{ status: Status }>({ status: { is: 'idle' } }, pool.closed);
  let running: { readonly stop: AbortController; readonly cancelled: Status } | undefined;

  function settle(status: Status): void {
    running?.stop.abort();
    running = undefined;
    state.set({ status });
  }
  pool.closed.addEventListener('abort', () => settle({ is: 'idle' }));

  const run: Activity['run'] = async (label, work, show) => {
    const retry = (): void => run(label, work, show);
    const stop = new AbortController();
    const { signal } = stop;
    settle({ is: 'running', label });
    running = { stop, cancelled: { is: 'cancelled', message: `${label} was cancelled.`, retry } };
    const onProgress = (share: number): void => {
      if (!signal.aborted) state.set({ status: { is: 'running', label, share } });
    };
    try {
      const result = await work({ pool, signal, onProgress });
      if (signal.aborted) return;
      show(result);
      // `show` may have started the next step.
      if (!signal.aborted) settle({ is: 'idle' });
    } catch (error) {
      if (!signal.aborted) settle({ is: 'failed', message: messageOf(error), retry });
    }
  };

  return {
    state,
    run,
    cancel: () => running && settle(running.cancelled),
    reset: () => settle({ is: 'idle' }),
  };
}
