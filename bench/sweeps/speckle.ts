// Speckle's signal-to-noise ratio against the number of looks, after Rohling et al.
import { IDENTITY } from '../../src/geometry/affine';
import { axisAlignedGrid } from '../../src/geometry/grid';
import { add, type Vec3 } from '../../src/geometry/vector';
import { reconstruct } from '../../src/reconstruct/reconstruct';
import { alignSweeps } from '../../src/register/sweeps/alignSweeps';
import { sphere } from '../../src/simulate/phantoms/inclusions';
import { moveSweep, type Sweep } from '../../src/sweep/sweep';
import type { Job } from '../../src/workers/job';
import { simulateLook, MIDDLE_MM, ROHLING_ERRORS, type Subject } from './tracking';

const CYSTS: Vec3[] = [
  [-15, -10, 8],
  [14, -8, -11],
  [12, 11, 12],
  [-13, 9, -13],
  [0, -14, -16],
];
/** A bright ball to measure in, and cysts around it to align by. Amplitudes are shown as they are. */
const BALL_AND_CYSTS: Subject = {
  phantom: {
    kind: 'inclusions',
    backgroundEchogenicity: 0.45,
    inclusions: [
      sphere(MIDDLE_MM, 9, 1.4),
      ...CYSTS.map((at, n) => sphere(add(MIDDLE_MM, at), 4 + n / 2, 0.05)),
    ],
  },
  display: { dynamicRangeDb: null, smoothing: 0, gainDb: 0 },
};
const INSIDE_BALL = axisAlignedGrid(
  [45, 45, 45],
  add(MIDDLE_MM, [-4.4, -4.4, -4.4]),
  [0.2, 0.2, 0.2],
);

async function signalToNoise(sweeps: readonly Sweep[], job: Job): Promise<number> {
  const { voxels } = (await reconstruct(sweeps, { grid: INSIDE_BALL, method: 'nearest' }, job))
    .volume;
  const mean = voxels.reduce((sum, grey) => sum + grey, 0) / voxels.length;
  return (
    mean / Math.sqrt(voxels.reduce((sum, grey) => sum + (grey - mean) ** 2, 0) / voxels.length)
  );
}

/** For 1 to `looks` sweeps, all but the first with a tracking error. */
export async function speckleRatios(
  looks: number,
  job: Job,
): Promise<{ tracked: number; aligned: number }[]> {
  const tracked = [];
  for (let look = 0; look < looks; look++) {
    tracked.push(
      await simulateLook(BALL_AND_CYSTS, look, ROHLING_ERRORS[look - 1] ?? IDENTITY, 1, job),
    );
  }
  const found = await alignSweeps(tracked, { method: 'gradient' }, job);
  const aligned = tracked.map((sweep, at) => moveSweep(sweep, found[at].correction));
  const ratios = [];
  for (let count = 1; count <= looks; count++) {
    ratios.push({
      tracked: await signalToNoise(tracked.slice(0, count), job),
      aligned: await signalToNoise(aligned.slice(0, count), job),
    });
  }
  return ratios;
}
