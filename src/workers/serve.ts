import { isShared } from '../common/sharedMemory';
import { serializeError } from './errorTransfer';
import type { Reply, Request, Task } from './task';

function collectBuffers(value: unknown, found: Set<ArrayBuffer>): Set<ArrayBuffer> {
  if (ArrayBuffer.isView(value)) {
    if (!isShared(value)) found.add(value.buffer as ArrayBuffer);
  } else if (typeof value === 'object' && value !== null) {
    for (const part of Object.values(value)) collectBuffers(part, found);
  }
  return found;
}

/** The worker's side: gives the handler for its incoming messages. */
export function serveTasks(
  tasks: readonly Task<never, unknown>[],
  post: (reply: Reply, transfer: ArrayBuffer[]) => void,
): (request: Request) => Promise<void> {
  return async ({ id, task: name, input }) => {
    try {
      const task = tasks.find((candidate) => candidate.name === name);
      if (!task) throw new Error(`The task "${name}" is missing from the workers' task list.`);
      const output = await task.perform(input as never);
      post({ id, output }, [...collectBuffers(output, new Set())]);
    } catch (error) {
      post({ id, error: serializeError(error) }, []);
    }
  };
}
