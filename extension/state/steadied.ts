import type { Recording } from '../../src/recording/readRecordings';
import type { SteadyReport } from '../../src/steady/report';
import { steadySweep } from '../../src/steady/steady';
import type { Sweep } from '../../src/sweep/sweep';
import { partOf, type Job } from '../../src/workers/job';

/** Kept for as long as the recording, so that before and after can be compared at once. */
const cache = new WeakMap<Sweep, Awaited<ReturnType<typeof steadySweep>>>();

export async function steadiedRecordings(
  recordings: readonly Recording[],
  job: Job,
): Promise<{ sweeps: Sweep[]; reports: SteadyReport[] }> {
  const results = [];
  for (const [at, { sweep }] of recordings.entries()) {
    const part = partOf(job, at / recordings.length, (at + 1) / recordings.length);
    const result = cache.get(sweep) ?? (await steadySweep(sweep, part));
    cache.set(sweep, result);
    results.push(result);
  }
  return {
    sweeps: results.map(({ sweep }) => sweep),
    reports: results.map(({ report }) => report),
  };
}
