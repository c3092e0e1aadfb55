import { readBlobsTask } from '../../src/blobs/blobTasks';
import { warmUp } from '../../src/reconstruct/warmUp';
import { createBrowserPool } from '../../src/runtime/browserPool';
import { runInWorker } from '../../src/workers/job';
import { measure, type Measurement, type Trial } from './measure';

/** As in the viewer: the workers start while the file arrives, and one of them reads it. */
export async function run(trial: Trial): Promise<Measurement> {
  const pool = createBrowserPool(new URL('/worker.js', location.href), trial.threads);
  warmUp({ pool }, trial.options.method);
  const files = [{ name: trial.file, blob: await (await fetch('/load')).blob() }];
  const startMs = performance.now();
  const [{ sweep }] = await runInWorker(readBlobsTask, { files }, { pool });
  const readS = (performance.now() - startMs) / 1000;
  return { ...(await measure(trial, sweep, pool)), readS };
}
