// The real liver as two sweeps, with a breath between them.
import { seededRandom } from '../../src/common/random';
import { IDENTITY, type Affine } from '../../src/geometry/affine';
import { centreOf } from '../../src/register/extent';
import { alignSweeps } from '../../src/register/sweeps/alignSweeps';
import { moveSweep, type Sweep } from '../../src/sweep/sweep';
import type { Job } from '../../src/workers/job';
import { residualMm } from '../sweeps/tracking';
import { displaced } from './cases';
import { readSweep } from './recorded';

export const LIVER = 'imfusion/liver_sweep.igs.mha';
/** Each half has this share of the fan, so they overlap by 60%. */
const HALF_SHARE = 1 / 1.4;
const TURN_DEG = 3;

/** The halves take alternate frames, so that they share none. */
export async function liverBreaths(
  folder: string,
  breathMm: number,
  seed: number,
): Promise<{ sweeps: Sweep[]; error: Affine }> {
  const liver = await readSweep(folder, LIVER);
  const count = Math.round(HALF_SHARE * liver.frames.length);
  const [first, second] = [0, liver.frames.length - count].map((from, parity) => ({
    ...liver,
    frames: liver.frames.filter((_, at) => at >= from && at < from + count && at % 2 === parity),
  }));
  const targets = [centreOf({ sweeps: [second] })];
  const error = displaced({ usToFixed: IDENTITY, targets }, breathMm, TURN_DEG, seededRandom(seed));
  return { sweeps: [first, moveSweep(second, error)], error };
}

export async function joinBreaths(
  folder: string,
  seeds: readonly number[],
  job: Job,
): Promise<object[]> {
  const rows = [];
  for (const breathMm of [8, 15, 22]) {
    for (const seed of seeds) {
      const { sweeps, error } = await liverBreaths(folder, breathMm, 100 * seed + breathMm);
      const startMs = performance.now();
      const [, { outcome, correction }] = await alignSweeps(sweeps, { method: 'auto' }, job);
      const s = ((performance.now() - startMs) / 1000).toFixed(1);
      rows.push({
        'breath mm': breathMm,
        outcome,
        'error mm': residualMm(correction, error, sweeps[1]).toFixed(2),
        s,
      });
    }
  }
  return rows;
}
