// A thread takes about as long to start as a command takes to load, so the two are done side by side.
import { Worker } from 'node:worker_threads';

let first: Worker | undefined;

/** The process then stays alive until it exits, or a pool has taken the thread and closed. */
export function startFirstThread(script: string): void {
  const worker = (first = new Worker(script));
  // The pool starts another, and reports any fault of that one.
  const forget = (): unknown => first === worker && (first = undefined);
  worker.on('error', forget).on('exit', forget);
}

export function takeThread(script: string | URL): Worker {
  const worker = first ?? new Worker(script);
  first = undefined;
  return worker;
}
