// Reading the ultrasound and the fixed image, from the PACS or from files.
import { codeOf, InputError } from '../../src/common/errors';
import type { BlobFile, ReadRequest } from '../../src/formats/blobTasks';
import { createEarlyDecoder, readInWorker } from '../../src/formats/earlyDecoder';
import type { Recording } from '../../src/formats/recording';
import { fromRows, invert } from '../../src/geometry/affine';
import { moveVolume } from '../../src/geometry/grid';
import { isRigid } from '../../src/geometry/rigid';
import type { UltrasoundVolume } from '../../src/register/images';
import { readUltrasoundVolumeTask } from '../../src/register/imageTasks';
import { partOf, runInWorker, type Job } from '../../src/workers/job';
import { fetchInstances, fetchSeries } from '../host/archive';
import type { Host } from '../host/host';
import type { RequestControl } from '../host/pacs';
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
): Promise<BlobFile[]> {
  const instances = [...series.instances, ...frameRegistrationsOf(host, series.instances)];
  const files = await fetchInstances(host, instances, job);
  return files.map((file) => ({ ...file, name: series.label }));
}

const fetchAndDecode = (host: Host, series: Series, job: Job): Promise<BlobFile[]> =>
  fetchFiles(host, series, { ...job, createDecoder: () => createEarlyDecoder(job) });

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
  const blobs = files.map((file) => ({ ...file, earlyFrames: undefined }));
  const volume = await runInWorker(readUltrasoundVolumeTask, blobs, job);
  return { recordings: [], volume: inOwnFrame(volume) };
}

/** Recordings, or the finished volume that the files turn out to be. */
export async function readUltrasound(reading: ReadRequest, job: Job): Promise<ReadUltrasound> {
  try {
    const recordings = await readInWorker(reading, job);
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

export async function readSeries(host: Host, series: Series, job: Job): Promise<ReadUltrasound> {
  const files = await fetchAndDecode(host, series, partOf(job, 0, 0.9));
  const read = await readUltrasound({ files }, partOf(job, 0.9, 1));
  checkMatchesRequest(series, read);
  return read;
}

/** The series as sweeps, even if its planes are those of a finished volume. */
export async function readRecordings(host: Host, series: Series, job: Job): Promise<Recording[]> {
  const files = await fetchAndDecode(host, series, partOf(job, 0, 0.9));
  const recordings = await readInWorker({ files }, partOf(job, 0.9, 1));
  checkMatchesRequest(series, { recordings });
  return recordings;
}
