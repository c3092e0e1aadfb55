import { compose } from '../../src/geometry/affine';
import { axisAlignedGrid } from '../../src/geometry/grid';
import { perAxis, type Vec3 } from '../../src/geometry/vector';
import type { FixedImage } from '../../src/register/images';
import type { Job } from '../../src/workers/job';
import { runTrial, type Trial } from './trial';

const SIZE: Vec3 = [512, 512, 600];

/** The same body in as many voxels as a planning CT has, each taken from the nearest. */
function enlarged(ct: FixedImage): FixedImage {
  const { size, indexToWorld } = ct.grid;
  const steps = perAxis((axis) => (size[axis] - 1) / (SIZE[axis] - 1));
  const [xs, ys, zs] = SIZE.map((count, axis) =>
    Int32Array.from({ length: count }, (_, n) => Math.round(n * steps[axis])),
  );
  const voxels = new Int16Array(SIZE[0] * SIZE[1] * SIZE[2]);
  let at = 0;
  for (const z of zs)
    for (const y of ys)
      for (const x of xs) voxels[at++] = ct.voxels[x + size[0] * (y + size[1] * z)];
  const finer = axisAlignedGrid(SIZE, [0, 0, 0], steps).indexToWorld;
  return { ...ct, grid: { size: SIZE, indexToWorld: compose(indexToWorld, finer) }, voxels };
}

/** The most memory that the process and its workers hold during a search, beyond what they held before. */
export async function measureMemory(trial: Trial, job: Job): Promise<object> {
  const request = { ...trial.request, fixed: enlarged(trial.request.fixed) };
  const before = process.memoryUsage.rss();
  let most = before;
  const watch = setInterval(() => (most = Math.max(most, process.memoryUsage.rss())), 10);
  const { trusted, errorMm, seconds } = await runTrial({ ...trial, request }, job);
  clearInterval(watch);
  return {
    search: request.search,
    trusted,
    'error mm': errorMm.toFixed(2),
    s: seconds.toFixed(1),
    'MB beside the CT': Math.round((most - before) / 2 ** 20),
    'MB in all': Math.round(most / 2 ** 20),
  };
}
