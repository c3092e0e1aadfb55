import { deserializeError, serializeError } from './errorTransfer';
import {
  transferablesOf,
  type FromWorker,
  type Helpers,
  type Reply,
  type Task,
  type ToWorker,
} from './task';

type AnyTask = Task<never, unknown>;

/** The worker's side: gives the handler for its incoming messages. Tasks start in the order sent. */
export function serveTasks(
  findTask: (name: string) => AnyTask | Promise<AnyTask>,
  post: (message: FromWorker, transfer: ArrayBuffer[]) => void,
): (message: ToWorker) => Promise<void> {
  const subtasks = new Map<number, (reply: Reply) => void>();
  let nextId = 0;
  let lastFound: Promise<unknown> = Promise.resolve();

  const helpersOf = (parentId: number, count: number): Helpers => ({
    count,
    run: (task, input) =>
      new Promise((resolve, reject) => {
        const id = nextId++;
        subtasks.set(id, (reply) =>
          reply.error ? reject(deserializeError(reply.error)) : resolve(reply.output as never),
        );
        post({ id, parentId, task: task.name, input }, []);
      }),
  });

  return async (message) => {
    const { id } = message;
    if (!('task' in message)) {
      subtasks.get(id)?.(message);
      subtasks.delete(id);
      return;
    }
    // A task whose code is already loaded must not overtake one whose code is still loading.
    const found = lastFound.then(() => findTask(message.task));
    lastFound = found.catch(() => undefined);
    try {
      const task = await found;
      const output = await task.perform(message.input as never, helpersOf(id, message.workerCount));
      post({ id, output }, transferablesOf(output));
    } catch (error) {
      post({ id, error: serializeError(error) }, []);
    }
  };
}
