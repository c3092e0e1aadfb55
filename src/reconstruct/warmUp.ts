import {
  ACCUMULATE_LINEAR,
  KIND_PATH,
  KIND_SINGLE,
  KIND_SLAB,
} from '../kernels/assembly/warp/layout';
import { runInWorker, type Job } from '../workers/job';
import { DEFAULT_METHOD, type Method } from './options';
import { ACCUMULATORS } from './plan/methods';
import { warmUpKernels } from './render/warmUp';

/** Starts the workers and has a method's kernels optimized. Call it before reading the frames. */
export function warmUp(job: Job, method: Method = DEFAULT_METHOD): void {
  job.pool.wake();
  const accumulator = ACCUMULATORS[method] ?? ACCUMULATE_LINEAR;
  const kind = method === 'linear' ? KIND_SLAB : method === 'dfi' ? KIND_PATH : KIND_SINGLE;
  // The workers share compiled code, so one is enough. A failure will recur in the work itself.
  runInWorker(warmUpKernels, { accumulator, kind }, { pool: job.pool }).catch(() => undefined);
}
