import { InputError } from '../../src/common/errors';
import { readBlobsTask, type BlobFile } from '../../src/formats/blobTasks';
import type { Recording } from '../../src/formats/recording';
import { partOf, runInWorker, type Job } from '../../src/workers/job';
import { fetchInstances } from '../host/archive';
import type { Host } from '../host/host';
import { frameRegistrationsOf, type Series } from '../host/studySeries';

export async function fetchFiles(host: Host, series: Series, job: Job): Promise<BlobFile[]> {
  const instances = [...series.instances, ...frameRegistrationsOf(host, series.instances)];
  return (await fetchInstances(host, instances, job)).map((file) => ({
    ...file,
    name: series.label,
  }));
}

export async function readSeries(host: Host, series: Series, job: Job): Promise<Recording[]> {
  const files = await fetchFiles(host, series, partOf(job, 0, 0.9));
  const recordings = await runInWorker(readBlobsTask, { files }, partOf(job, 0.9, 1));
  const sent = recordings
    .flatMap(({ source }) => source?.instances ?? [])
    .map((each) => each.sopInstanceUid);
  const asked = new Set(series.instances.map(({ SOPInstanceUID }) => SOPInstanceUID));
  const studyUid = series.instances[0].StudyInstanceUID;
  const isRight =
    sent.every((uid) => asked.has(uid)) &&
    recordings.every(({ identity }) => identity.StudyInstanceUID === studyUid);
  const isWhole =
    sent.length === asked.size || series.instances.some((each) => Number(each.NumberOfFrames) > 1);
  if (isRight && isWhole) return recordings;
  throw new InputError('The PACS sent other images than were asked for. Tell its administrator.');
}
