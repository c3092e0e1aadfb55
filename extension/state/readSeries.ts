// Reading the ultrasound and the fixed image, from the PACS or from files.
import { codeOf, InputError } from '../../src/common/errors';
import { readBlobsTask, type BlobFile, type ReadRequest } from '../../src/blobs/blobTasks';
import {
  createEarlyReader,
  type ArrivingRecording,
  type EarlyReader,
} from '../../src/blobs/earlyReader';
import type { Recording } from '../../src/recording/readRecordings';
import { fromRows, invert } from '../../src/geometry/affine';
import { moveVolume } from '../../src/geometry/grid';
import { isRigid } from '../../src/geometry/rigid';
import type { UltrasoundVolume } from '../../src/register/images';
import { readUltrasoundVolumeTask } from '../../src/register/imageTasks';
import { partOf, runInWorker, type Job } from '../../src/workers/job';
import { fetchInstances, fetchSeries } from '../host/archive';
import type { Host } from '../host/host';
import type { Reply, RequestControl } from '../host/pacs';
import type { FoundSeries } from '../host/search';
import { frameRegistrationsOf, type Series } from '../host/studySeries';

export interface ReadUltrasound {
  /** None for a finished volume. */
  readonly recordings: Recording[];
  readonly volume?: UltrasoundVolume;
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
  series: FoundSeries,
  job: Job,
): Promise<BlobFile[]> {
  const files = await fetchSeries(host, series, job);
  return files.map((file) => ({ ...file, name: series.description }));
}

/** A volume that we saved in a fixed image's coordinates goes back to its own. */
function inOwnFrame(volume: UltrasoundVolume): UltrasoundVolume {
  const { trackerToFrame, trackerFrameUid, ...record } = volume.record ?? {};
  const toFrame = trackerToFrame && fromRows(trackerToFrame);
  if (!toFrame || !trackerFrameUid || !isRigid(toFrame)) return volume;
  const own = { frameOfReferenceUid: trackerFrameUid, source: undefined, slices: undefined };
  return { ...volume, ...moveVolume(volume, invert(toFrame)), ...own, record };
}

async function readVolumeFiles(files: readonly BlobFile[], job: Job): Promise<ReadUltrasound> {
  const volume = await runInWorker(readUltrasoundVolumeTask, files, job);
  return { recordings: [], volume: inOwnFrame(volume) };
}

/** Recordings, or the finished volume that the files turn out to be. */
export async function readUltrasound(reading: ReadRequest, job: Job): Promise<ReadUltrasound> {
  try {
    const recordings = await runInWorker(readBlobsTask, reading, job);
    if (!recordings.every(({ isVolume }) => isVolume)) return { recordings };
  } catch (error) {
    // Our axial slices are stored as MR.
    if (codeOf(error) === 'NO_ULTRASOUND')
      return readVolumeFiles(reading.files, job).catch(() => Promise.reject(error));
    if (codeOf(error) !== 'IS_VOLUME') throw error;
  }
  return readVolumeFiles(reading.files, job);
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
  readWhole: (request: ReadRequest, job: Job) => Promise<ReadUltrasound>,
  onHeader?: (arriving: ArrivingRecording) => void,
): Promise<ReadUltrasound> {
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

export const readSeries = (
  host: Host,
  series: Series,
  job: Job,
  onHeader?: (arriving: ArrivingRecording) => void,
): Promise<ReadUltrasound> => fetchAndRead(host, series, job, readUltrasound, onHeader);

/** The series as sweeps, even if its planes are those of a finished volume. */
export async function readRecordings(host: Host, series: Series, job: Job): Promise<Recording[]> {
  const { recordings } = await fetchAndRead(host, series, job, async (request, part) => ({
    recordings: await runInWorker(readBlobsTask, request, part),
  }));
  return recordings;
}
