// What is timed, the same in Node and in the browser.
import { median } from '../../src/common/statistics';
import {
  compose,
  fromColumns,
  rotation,
  transformPoint,
  translation,
} from '../../src/geometry/affine';
import { voxelCount, type Grid } from '../../src/geometry/grid';
import type { ReconstructOptions } from '../../src/reconstruct/options';
import { reconstruct } from '../../src/reconstruct/reconstruct';
import { reslice } from '../../src/reconstruct/reslice';
import { centreOf, maskBounds, placedFrames } from '../../src/sweep/footprint';
import type { Sweep } from '../../src/sweep/sweep';
import type { Pool } from '../../src/workers/pool';

export interface Trial {
  readonly file: string;
  readonly threads: number;
  readonly options: ReconstructOptions;
  /** Whether the frames lie in shared memory, which they never do in a browser. */
  readonly shared: boolean;
  /** One volume, several in a row, or a drag of the direct reslice. */
  readonly work: 'volume' | 'volumes' | 'reslices';
}

export interface Measurement {
  /** The first volume, or the first reslice: threads start and code is compiled on the way. */
  readonly firstS: number;
  /** The median of those that follow. */
  readonly laterS: number;
  readonly voxels: number;
  /** From the start of the first volume to its first finished slices. */
  readonly firstSlicesS: number;
  /** How long the main thread was busy in each of the later ones, where the system tells it. */
  readonly mainThreadS: number;
  /** How long each of the later ones was planned, before a worker could start on it. */
  readonly planningS: number;
  /** From the bytes to the frames. */
  readonly readS?: number;
  /** The longest that the main thread went without running a timer. */
  readonly longestHoldMs: number;
  readonly peakMb?: number;
}

const REPEATS = { volume: 1, volumes: 6, reslices: 40 };
const RESLICE_PX = 512;
const RESLICE_MM = 100;

/** Planes through the middle that tilt from across the sweep to along it and on. */
function draggedPlane(sweep: Sweep, step: number): Grid {
  const frames = placedFrames(sweep);
  const middle = transformPoint(
    frames[frames.length >> 1].imageToReference,
    centreOf(maskBounds(sweep)),
  );
  const pixelMm = RESLICE_MM / RESLICE_PX;
  const indexToPlane = fromColumns(
    [pixelMm, 0, 0],
    [0, pixelMm, 0],
    [0, 0, 1],
    [-RESLICE_MM / 2, -RESLICE_MM / 2, 0],
  );
  const turn = rotation([1, 0.6, 0.2], 40 + 2.5 * step);
  return {
    size: [RESLICE_PX, RESLICE_PX, 1],
    indexToWorld: compose(translation(middle), turn, indexToPlane),
  };
}

/** Gives a function that has its argument called once, when the next block is sent to a worker. */
function watchBlocks({ workers }: Pool): (listener: () => void) => void {
  let waiting: (() => void) | undefined;
  for (const worker of workers) {
    const run = worker.run.bind(worker);
    worker.run = (task, ...rest): ReturnType<typeof run<never, never>> => {
      if (task.name.endsWith('Blocks')) {
        waiting?.();
        waiting = undefined;
      }
      return run(task, ...rest) as Promise<never>;
    };
  }
  return (listener) => (waiting = listener);
}

type Timer = () => number;

/** `busyMs` gives the time for which the main thread has been busy so far. */
export async function measure(
  trial: Trial,
  sweep: Sweep,
  pool: Pool,
  busyMs: Timer = () => NaN,
): Promise<Measurement> {
  let [tickMs, longestHoldMs] = [performance.now(), 0];
  // Only in a page: its wake-ups would count as work of the main thread.
  const ticker =
    'document' in globalThis &&
    setInterval(() => {
      longestHoldMs = Math.max(longestHoldMs, performance.now() - tickMs);
      tickMs = performance.now();
    }, 4);
  const [seconds, busyS, plannedS]: number[][] = [[], [], []];
  const onFirstBlock = watchBlocks(pool);
  let [voxels, firstSlicesS] = [0, Infinity];
  for (let step = 0; step < REPEATS[trial.work]; step++) {
    const [startMs, busyBeforeMs] = [performance.now(), busyMs()];
    const elapsedS = (): number => (performance.now() - startMs) / 1000;
    const onSlices = (): void =>
      void (firstSlicesS = step > 0 ? firstSlicesS : Math.min(firstSlicesS, elapsedS()));
    const delivery = { inSharedMemory: trial.shared, onSlices };
    onFirstBlock(() => plannedS.push(elapsedS()));
    // A copy of the sweep, so that nothing of the planning is remembered.
    const { grid } =
      trial.work === 'reslices'
        ? await reslice([sweep], draggedPlane(sweep, step), trial.options, { pool })
        : (await reconstruct([{ ...sweep }], trial.options, { pool }, delivery)).volume;
    seconds.push(elapsedS());
    busyS.push((busyMs() - busyBeforeMs) / 1000);
    voxels = voxelCount(grid);
  }
  if (ticker) clearInterval(ticker);
  pool.close();
  const [laterS, mainThreadS, planningS] = [seconds, busyS, plannedS].map((all) =>
    median(all.slice(1)),
  );
  return {
    firstS: seconds[0],
    laterS,
    mainThreadS,
    planningS,
    firstSlicesS,
    voxels,
    longestHoldMs,
  };
}
