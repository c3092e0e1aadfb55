import { compose, IDENTITY, invert, transformPoint, type Affine } from '../geometry/affine';
import { axisAlignedGrid, type Grid } from '../geometry/grid';
import { perAxis, subtract, type Vec3 } from '../geometry/vector';
import { pixelSizeMm } from '../sweep/footprint';
import { sweptCornersMm } from '../sweep/planes';
import type { Sweep } from '../sweep/sweep';
import type { ReconstructSettings } from './options';
import { sweepAxes } from './sweepAxes';

/** What any reader's graphics card shows at once. */
const USUAL_VOXELS = 24e6;
const LONGEST_SIDE = 2000;

/** As fine as the pixels where the extent allows it, rounded up to two digits. */
function chooseSpacingMm(sweeps: readonly Sweep[], extentMm: Vec3): number {
  const spacingMm = Math.max(
    Math.min(...sweeps.map((sweep) => Math.max(...pixelSizeMm(sweep)))),
    Math.cbrt((extentMm[0] * extentMm[1] * extentMm[2]) / USUAL_VOXELS),
    Math.max(...extentMm) / LONGEST_SIDE,
  );
  const unit = 10 ** (Math.floor(Math.log10(spacingMm)) - 1);
  return Number((Math.ceil(spacingMm / unit - 1e-3) * unit).toPrecision(2));
}

/** A grid that holds every tracked frame's data. `axes` names its directions, or is their rotation. */
export function fitGrid(
  sweeps: readonly Sweep[],
  spacingMm?: number,
  axes: Affine | ReconstructSettings['axes'] = 'tracker',
): Grid {
  const axesToReference =
    axes === 'tracker' ? undefined : axes === 'sweep' ? sweepAxes(sweeps) : axes;
  const placed = sweptCornersMm(sweeps);
  const toAxes = axesToReference && invert(axesToReference);
  const corners = toAxes ? placed.map((corner) => transformPoint(toAxes, corner)) : placed;
  const [low, high] = [
    [Infinity, Infinity, Infinity],
    [-Infinity, -Infinity, -Infinity],
  ];
  for (let at = 0; at < corners.length; at++) {
    const corner = corners[at];
    for (let axis = 0; axis < 3; axis++) {
      if (corner[axis] < low[axis]) low[axis] = corner[axis];
      if (corner[axis] > high[axis]) high[axis] = corner[axis];
    }
  }
  const [lowest, highest] = [low, high].map((end) => perAxis((axis) => end[axis]));
  const extentMm = subtract(highest, lowest);
  const stepMm = spacingMm ?? chooseSpacingMm(sweeps, extentMm);
  const size = perAxis((axis) => Math.ceil(extentMm[axis] / stepMm - 1e-4) + 1);
  const { indexToWorld } = axisAlignedGrid(size, lowest, [stepMm, stepMm, stepMm]);
  return { size, indexToWorld: compose(axesToReference ?? IDENTITY, indexToWorld) };
}
