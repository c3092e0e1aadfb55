// The page's side of reading an instance while it is downloaded: it hands what has arrived to the
// workers, in rounds. After any fault it gives up; reading the whole file meets and reports the same one.
import { copyFrame, type FrameSource } from '../sweep/pixelSource';
import { runInWorker, type Job } from '../workers/job';
import { readArrivedFramesTask, readArrivedHeaderTask } from './blobTasks';
import { finishRecording } from '../recording/finishRecording';
import type { ArrivedHeader, PartialBody } from './readArrived';
import type { Recording } from '../formats/values/recording';

/** A recording whose frames get their pixels as they arrive, in order. */
export interface ArrivingRecording {
  readonly recording: Recording;
  /** Resolves when more have arrived. Rejects if none will. */
  nextFrames(): Promise<void>;
}

/** For one download of one instance. */
export interface EarlyReader {
  /** Call for each chunk. `received` is called only when a round starts. */
  onData(receivedBytes: number, received: () => PartialBody): void;
  /** Call with the whole reply. Gives nothing if that must be read whole. */
  finish(whole: PartialBody): Promise<Recording | undefined>;
  /** Call if the download fails. */
  giveUp(): void;
}

/** Less than this is not worth a task. */
const MIN_ROUND_BYTES = 2 ** 20;

/** If `onHeader` throws, the reader gives up. */
export function createEarlyReader(
  name: string,
  { pool, signal }: Job,
  onHeader?: (arriving: ArrivingRecording) => void,
): EarlyReader {
  const job = { pool, signal };
  let header: ArrivedHeader | undefined;
  let sources: FrameSource[] = [];
  let latest: { bytes: number; received(): PartialBody } | undefined;
  let round: Promise<void> | undefined;
  let nextRoundBytes = MIN_ROUND_BYTES;
  let hasGivenUp = false;
  let waiting: (() => void)[] = [];

  function wakeWaiting(): void {
    for (const wake of waiting) wake();
    waiting = [];
  }

  function giveUp(): void {
    [hasGivenUp, header, latest] = [true, undefined, undefined];
    wakeWaiting();
  }

  async function nextFrames(): Promise<void> {
    if (!hasGivenUp) await new Promise<void>((resolve) => waiting.push(resolve));
    if (hasGivenUp) throw new DOMException('No more frames will arrive.', 'AbortError');
  }

  async function readHeader(body: PartialBody): Promise<void> {
    const found = await runInWorker(readArrivedHeaderTask, { name, body }, job);
    if (!found || hasGivenUp) return giveUp();
    if (found === 'not yet') return;
    const { sweep } = found.recording;
    sources = sweep.frames.map(() => ({}));
    const frames = sweep.frames.map(({ imageToReference, skipReason, ...frame }, at) =>
      copyFrame(frame, imageToReference ? { imageToReference } : { skipReason }, sources[at]),
    );
    header = { ...found, recording: { ...found.recording, sweep: { ...sweep, frames } } };
    onHeader?.({ recording: header.recording, nextFrames });
  }

  /** Gives true if the reply is whole, and all of it has been read. */
  async function read({ blob, contentType }: PartialBody): Promise<boolean> {
    const body = { blob, contentType };
    if (!header) await readHeader(body);
    while (header) {
      const { recording, cursor } = header;
      const arrived = await runInWorker(readArrivedFramesTask, { body, cursor }, job);
      if (!arrived || hasGivenUp) break;
      const first = sources.length - cursor.framesLeft;
      arrived.frames.forEach((pixels, at) => (sources[first + at].bytes = pixels));
      header = { recording, cursor: arrived.cursor };
      wakeWaiting();
      if (!arrived.hasMore) return arrived.isWhole;
    }
    if (header) giveUp();
    return false;
  }

  async function catchUp(): Promise<void> {
    while (latest && !hasGivenUp && latest.bytes >= nextRoundBytes) {
      nextRoundBytes = latest.bytes + MIN_ROUND_BYTES;
      await read(latest.received()).catch(giveUp);
    }
    round = undefined;
  }

  return {
    onData(bytes, received) {
      latest = { bytes, received };
      if (!hasGivenUp && bytes >= nextRoundBytes) round ??= catchUp();
    },
    async finish(whole) {
      latest = undefined;
      await round;
      if (hasGivenUp || !(await read(whole).catch(() => false))) giveUp();
      try {
        return header && finishRecording(header.recording);
      } catch {
        return undefined;
      }
    },
    giveUp,
  };
}
