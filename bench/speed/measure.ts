// What is timed, the same in Node and in the browser.
import { median } from '../../src/common/statistics';
import { readRecordings } from '../../src/formats/recording';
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
  /** One volume, several in a row, or a drag of the direct reslice. */
  readonly work: 'volume' | 'volumes' | 'reslices';
}

export interface Measurement {
  /** The first volume, or the first reslice: threads start and code is compiled on the way. */
  readonly firstS: number;
  /** The median of those that follow. */
  readonly laterS: number;
  readonly voxels: number;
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

export async function measure(trial: Trial, bytes: Uint8Array, pool: Pool): Promise<Measurement> {
  const [{ sweep }] = await readRecordings([{ name: trial.file, bytes }]);
  let [tickMs, longestHoldMs] = [performance.now(), 0];
  const ticker = setInterval(() => {
    longestHoldMs = Math.max(longestHoldMs, performance.now() - tickMs);
    tickMs = performance.now();
  }, 4);
  const seconds: number[] = [];
  let voxels = 0;
  for (let step = 0; step < REPEATS[trial.work]; step++) {
    const startMs = performance.now();
    const { grid } =
      trial.work === 'reslices'
        ? await reslice([sweep], draggedPlane(sweep, step), trial.options, { pool })
        : (await reconstruct([sweep], trial.options, { pool })).volume;
    seconds.push((performance.now() - startMs) / 1000);
    voxels = voxelCount(grid);
  }
  clearInterval(ticker);
  pool.close();
  return { firstS: seconds[0], laterS: median(seconds.slice(1)), voxels, longestHoldMs };
}
