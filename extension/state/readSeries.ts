// Reading series from the PACS.
import {
  readBlobsTask,
  readCineTask,
  type BlobFile,
  type ReadRequest,
} from '../../src/blobs/blobTasks';
import { createEarlyReader } from '../../src/blobs/earlyReader';
import type { ArrivingRecording, EarlyReader } from '../../src/blobs/earlyReader';
import { codeOf, InputError } from '../../src/common/errors';
import { readUltrasound, type ReadUltrasound } from '../../src/visit/open';
import type { Archive, ArchivedSeries } from '../../src/visit/saves';
import { partOf, runInWorker, type Job } from '../../src/workers/job';
import { fetchInstances, fetchSeries } from '../host/archive';
import type { Host } from '../host/host';
import { statusOf, type Reply, type RequestControl } from '../host/pacs';
import { seriesOfStudy } from '../host/search';
import { frameRegistrationsOf, type Series } from '../host/studySeries';
import type { Session } from './session';
import type { Source } from './state';

/** With `cine`, its one recording has no poses yet. */
export type ReadSource = ReadUltrasound & Pick<Source, 'cine'>;

export async function readUltrasoundOrCine(request: ReadRequest, job: Job): Promise<ReadSource> {
  try {
    return await readUltrasound(request, job);
  } catch (error) {
    if (codeOf(error) !== 'MISSING_POSES') throw error;
    const read = await runInWorker(readCineTask, request, job).catch((reason) =>
      Promise.reject(codeOf(reason) === 'NO_ULTRASOUND' ? error : reason),
    );
    return { recordings: [read], cine: { read, files: request.files } };
  }
}

export async function fetchFiles(
  host: Host,
  series: Series,
  job: RequestControl,
): Promise<(BlobFile & Pick<Reply, 'recording'>)[]> {
  const instances = [...series.instances, ...frameRegistrationsOf(host, series.instances)];
  const files = await fetchInstances(host, instances, job);
  return files.map((file) => ({ ...file, name: series.label }));
}

export async function fetchFoundSeries(
  host: Host,
  series: ArchivedSeries & { readonly description?: string },
  job: Job,
): Promise<BlobFile[]> {
  const files = await fetchSeries(host, series, job);
  return files.map((file) => ({ ...file, name: series.description ?? 'The saved work' }));
}

/** The host's data source. At the start page there is none. */
export function archiveOf({ host, store }: Session): Archive | undefined {
  if (!store.getState().study) return undefined;
  return {
    list: (studyUid) =>
      seriesOfStudy(host, studyUid).catch((error) =>
        statusOf(error) === 404 ? [] : Promise.reject(error),
      ),
    fetch(series, job, [wanted] = []) {
      // A sweep's poses may be in a registration, which the study's metadata names.
      const sweep = store
        .getState()
        .series.filter(({ kind }) => kind === 'tracked')
        .find(({ instances }) =>
          instances.some((i) => i.SOPInstanceUID === wanted?.sopInstanceUid),
        );
      return sweep ? fetchFiles(host, sweep, job) : fetchFoundSeries(host, series, job);
    },
  };
}

function checkMatchesRequest({ instances }: Series, { recordings, volume }: ReadUltrasound): void {
  const read = volume ? [volume] : recordings;
  const sent = read.flatMap(({ source }) => source?.instances ?? []);
  const asked = new Set(instances.map(({ SOPInstanceUID }) => SOPInstanceUID));
  const isRight =
    sent.every(({ sopInstanceUid }) => asked.has(sopInstanceUid)) &&
    read.every(({ identity }) => identity.StudyInstanceUID === instances[0].StudyInstanceUID);
  const isWhole =
    sent.length === asked.size || instances.some((each) => Number(each.NumberOfFrames) > 1);
  if (isRight && isWhole) return;
  throw new InputError('The PACS sent other images than were asked for. Tell its administrator.');
}

/** One instance that needs no other is read while it arrives, and `onHeader` hears of it first. */
async function fetchAndRead(
  host: Host,
  series: Series,
  job: Job,
  readWhole: (request: ReadRequest, job: Job) => Promise<ReadSource>,
  onHeader?: (arriving: ArrivingRecording) => void,
): Promise<ReadSource> {
  const { instances, label } = series;
  const isAlone = instances.length === 1 && frameRegistrationsOf(host, instances).length === 0;
  const createReader = (): EarlyReader =>
    createEarlyReader(label, job, (arriving) => {
      checkMatchesRequest(series, { recordings: [arriving.recording] });
      onHeader?.(arriving);
    });
  const files = await fetchFiles(host, series, {
    ...partOf(job, 0, 0.9),
    ...(isAlone && { createReader }),
  });
  const [{ recording }] = files;
  const read = recording
    ? { recordings: [recording] }
    : await readWhole({ files }, partOf(job, 0.9, 1));
  checkMatchesRequest(series, read);
  return read;
}

export const readSeries = (host: Host, series: Series, job: Job): Promise<ReadUltrasound> =>
  fetchAndRead(host, series, job, readUltrasound);

export const readSeriesOrCine = (
  host: Host,
  series: Series,
  job: Job,
  onHeader?: (arriving: ArrivingRecording) => void,
): Promise<ReadSource> => fetchAndRead(host, series, job, readUltrasoundOrCine, onHeader);

/** The series as sweeps, even if its planes are those of a finished volume. */
export const readAsSweeps = (host: Host, series: Series, job: Job): Promise<ReadUltrasound> =>
  fetchAndRead(host, series, job, async (request, part) => ({
    recordings: await runInWorker(readBlobsTask, request, part),
  }));
