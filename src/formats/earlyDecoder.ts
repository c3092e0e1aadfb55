// The page's side of decoding during a download: it hands what has arrived to the workers, in rounds.
import { mapInWorkers, runInWorker, type Job } from '../workers/job';
import { transferablesOf } from '../workers/transferables';
import { decodeArrivedTask, readBlobsTask } from './blobTasks';
import type { BlobFile, ReadRequest } from './blobTypes';
import type { DecodeCursor } from './dicom/decodeArrived';
import type { EarlyFrame } from './inputFile';
import type { Recording } from './recordingType';

type PartialBody = Pick<BlobFile, 'blob' | 'contentType'>;

/** For one download of one instance. */
export interface EarlyDecoder {
  /** Call for each chunk. `received` is called only when a round starts. */
  onData(receivedBytes: number, received: () => PartialBody): void;
  /** The first frames of the instance, once the running round has ended. */
  finish(): Promise<EarlyFrame[]>;
}

/** Less than this is not worth a task. */
const MIN_ROUND_BYTES = 2 ** 18;

export function createEarlyDecoder({ pool, signal }: Job): EarlyDecoder {
  const frames: EarlyFrame[] = [];
  let cursor: DecodeCursor | undefined;
  let round: Promise<void> | undefined;
  let nextRoundBytes = MIN_ROUND_BYTES;

  async function decode(body: PartialBody): Promise<void> {
    try {
      const arrived = await runInWorker(decodeArrivedTask, { ...body, cursor }, { pool, signal });
      for (const frame of arrived.frames) frames.push(frame);
      cursor = arrived.cursor;
      if (!arrived.mayContinue) nextRoundBytes = Infinity;
    } catch {
      // Reading the whole file meets the same fault, and reports it with the file's name.
      nextRoundBytes = Infinity;
    }
    round = undefined;
  }

  return {
    onData(receivedBytes, received) {
      if (round || receivedBytes < nextRoundBytes) return;
      nextRoundBytes = receivedBytes + MIN_ROUND_BYTES;
      const { blob, contentType } = received();
      round = decode({ blob, contentType });
    },
    async finish() {
      await round;
      return frames;
    },
  };
}

/** Reads files in a worker. Their early frames are moved there, and cannot be used again. */
export async function readInWorker(request: ReadRequest, job: Job): Promise<Recording[]> {
  const [recordings] = await mapInWorkers(
    [request],
    (_, lane) => {
      // A task is sent again if its thread was ended, and the frames have then gone with it.
      const files = request.files.map((file) =>
        file.earlyFrames?.[0]?.pixels.length ? file : { ...file, earlyFrames: undefined },
      );
      const moved = transferablesOf(files.map(({ earlyFrames }) => earlyFrames));
      return lane.run(readBlobsTask, { ...request, files }, moved);
    },
    job,
  );
  return recordings;
}
