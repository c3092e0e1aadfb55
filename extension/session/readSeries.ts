import { readBlobsTask } from '../../src/formats/blobTasks';
import type { Recording } from '../../src/formats/recording';
import { partOf, runInWorker, type Job } from '../../src/workers/job';
import { fetchInstances } from '../host/archive';
import type { Host } from '../host/host';
import type { Series } from '../host/studySeries';

export async function readSeries(host: Host, series: Series, job: Job): Promise<Recording[]> {
  const files = await fetchInstances(host, series.instances, partOf(job, 0, 0.9));
  const named = files.map((file) => ({ ...file, name: series.label }));
  return runInWorker(readBlobsTask, named, partOf(job, 0.9, 1));
}
