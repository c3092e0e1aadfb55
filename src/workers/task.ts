import { isShared } from '../common/sharedMemory';
import type { SerializedError } from './errorTransfer';

function collect(value: unknown, found: Set<ArrayBuffer>): Set<ArrayBuffer> {
  if (ArrayBuffer.isView(value)) {
    if (!isShared(value)) found.add(value.buffer as ArrayBuffer);
  } else if (typeof value === 'object' && value !== null) {
    for (const part of Object.values(value)) collect(part, found);
  }
  return found;
}

/** The buffers of all typed arrays in a value, except shared ones, which cannot be moved. */
export const transferablesOf = (value: unknown): ArrayBuffer[] => [...collect(value, new Set())];

/**
 * A plain function that runs in a worker, with its types declared once for both sides. List each
 * in `runtime/taskList.ts`. Buffers in the output are moved, not copied, so return fresh ones.
 */
export interface Task<Input, Output> {
  readonly name: string;
  readonly perform: (input: Input, helpers?: Helpers) => Output | Promise<Output>;
}

/** Lets a task, or code on the main thread, hand parts of its work to any free worker. */
export interface Helpers {
  readonly count: number;
  run<Input, Output>(task: Task<Input, Output>, input: Input): Promise<Output>;
}

export function defineTask<Input, Output>(
  name: string,
  perform: Task<Input, Output>['perform'],
): Task<Input, Output> {
  return { name, perform };
}

export interface Request {
  readonly id: number;
  readonly task: string;
  readonly input: unknown;
}

export type Reply =
  | { readonly id: number; readonly output: unknown; readonly error?: undefined }
  | { readonly id: number; readonly error: SerializedError };

/** The reply is to a subtask that the worker asked for. */
export type ToWorker = (Request & { readonly workerCount: number }) | Reply;
/** The request is for a subtask of the task `parentId`. */
export type FromWorker = Reply | (Request & { readonly parentId: number });
