import type { SerializedError } from './errorTransfer';

/**
 * A plain function that runs in a worker, with its types declared once for both sides. List each
 * in `runtime/taskList.ts`. Buffers in the output are moved, not copied, so return fresh ones.
 */
export interface Task<Input, Output> {
  readonly name: string;
  readonly perform: (input: Input) => Output | Promise<Output>;
}

export function defineTask<Input, Output>(
  name: string,
  perform: (input: Input) => Output | Promise<Output>,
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
