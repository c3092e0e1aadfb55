// Yu et al.'s Tables 1 and 2: a hollow ellipsoid, seen in 30 thin planes from each of three sides.
import { compose, IDENTITY, rotation, translation, type Affine } from '../../src/geometry/affine';
import { axisAlignedGrid, type Volume } from '../../src/geometry/grid';
import { reconstruct } from '../../src/reconstruct/reconstruct';
import { alignSweeps } from '../../src/register/sweeps/alignSweeps';
import { moveSweep, type Sweep } from '../../src/sweep/sweep';
import type { Job } from '../../src/workers/job';
import { errorsOf, parallelPlanes, slice, truthOn, type Errors, type Scene } from './slices';

const PLANES = 30;
const SIDE_MM = 64;
const GRID = axisAlignedGrid([61, 61, 61], [-24, -24, -24], [0.8, 0.8, 0.8]);
const VIEWS = [IDENTITY, rotation([0, 1, 0], 90), rotation([1, 0, 0], 90)];
/** The object is 1 and all else 0, as in the paper. */
export const GREYS_PER_UNIT = 254;

const hollowEllipsoid: Scene = (x, y, z) =>
  (x / 22) ** 2 + (y / 16) ** 2 + (z / 11) ** 2 < 1 && Math.hypot(x - 6, y - 3, z) > 6 ? 255 : 1;

function viewOf(view: Affine, tilting: boolean): Sweep {
  const tilted = Array.from({ length: PLANES }, (_, n) =>
    compose(
      view,
      rotation([1, 0, 0], 90 * (n / (PLANES - 1) - 0.5), [0, -50, 0]),
      translation([0, 4, 0]),
    ),
  );
  const planes = tilting ? tilted : parallelPlanes(PLANES, SIDE_MM / PLANES, view);
  return slice(hollowEllipsoid, { planes, sideMm: SIDE_MM, pixelMm: 0.4, thicknessMm: 0 });
}

async function errorsOfEach(choices: readonly Sweep[][], job: Job): Promise<Errors[]> {
  const volumes: Volume[] = [];
  for (const sweeps of choices)
    volumes.push((await reconstruct(sweeps, { grid: GRID }, job)).volume);
  const truth = truthOn(GRID, hollowEllipsoid);
  return volumes.map((volume) => errorsOf(volume, truth, volumes));
}

/** With one, two and three views. */
export function errorsByViews(tilting: boolean, job: Job): Promise<Errors[]> {
  const views = VIEWS.map((view) => viewOf(view, tilting));
  return errorsOfEach(
    [1, 2, 3].map((count) => views.slice(0, count)),
    job,
  );
}

/** Two views, between which the object turned by 30 degrees: as tracked, and aligned by principal axes. */
export async function errorsByRegistration(job: Job): Promise<Errors[]> {
  const views = [
    viewOf(VIEWS[0], false),
    moveSweep(viewOf(VIEWS[1], false), rotation([0, 1, 0], 30)),
  ];
  const [, { correction }] = await alignSweeps(views, { method: 'principal-axes' }, job);
  return errorsOfEach([views, [views[0], moveSweep(views[1], correction)]], job);
}
