import { createYielder } from '../common/yield';
import { runInWorker, type Job } from './job';
import type { Helpers, Task } from './task';

/**
 * For code that may run on the main thread or inside a task, such as the readers. With `helpers`,
 * its heavy steps are spread over the pool; without, they run in the caller's thread.
 */
export interface Runner {
  readonly signal?: AbortSignal;
  readonly helpers?: Helpers;
}

export function runnerOf({ pool, signal, priority }: Job): Runner {
  const helpers: Helpers = {
    count: pool.workers.length,
    run: (task, input) => runInWorker(task, input, { pool, signal, priority }),
  };
  return { signal, helpers };
}

/** Runs a task for each item, in order of the items. Inputs are made one at a time, as needed. */
export async function mapTask<Item, Input, Output>(
  task: Task<Input, Output>,
  items: readonly Item[],
  inputOf: (item: Item) => Input,
  { signal, helpers }: Runner,
): Promise<Output[]> {
  const outputs = new Array<Output>(items.length);
  const yieldIfDue = createYielder(signal);
  const remote = items.length > 1 ? helpers : undefined;
  let next = 0;
  async function drain(): Promise<void> {
    while (next < items.length) {
      const at = next++;
      const input = inputOf(items[at]);
      outputs[at] = await (remote ? remote.run(task, input) : task.perform(input));
      await yieldIfDue();
    }
  }
  try {
    await Promise.all(Array.from({ length: remote ? remote.count + 1 : 1 }, drain));
  } finally {
    next = items.length;
  }
  return outputs;
}
