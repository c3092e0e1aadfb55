import { column } from '../../geometry/affine';
import { cross, dot, length } from '../../geometry/vector';
import { KIND_MULTIPLE } from '../../kernels/assembly/warp/layout';
import { pixelSizeMm, placedFrames, type PlacedFrame } from '../../sweep/footprint';
import { largest, smallest, stepsOf } from '../../sweep/steps';
import { platePiece, type Piece, type ReachMm } from './piece';
import type { Plan, PlanRequest } from './plan';

const NO_NEIGHBOUR = [0, 0, 0, 0];

/**
 * Each frame reaches as far as its neighbour on that side, so there are no holes, and one wide gap
 * does not blur the whole sweep. It never reaches less than a voxel or a pixel.
 */
function reachesMm({ sweep, settings, voxelMm }: PlanRequest): ReachMm[] {
  const steps = stepsOf(sweep);
  const minMm = Math.max(voxelMm, ...pixelSizeMm(sweep));
  return placedFrames(sweep).map((_, at) => {
    if (settings.maxDistanceMm) return [settings.maxDistanceMm, settings.maxDistanceMm];
    const behindMm = at > 0 && !steps[at - 1].tooWide ? steps[at - 1].behindMm : NO_NEIGHBOUR;
    const aheadMm = at < steps.length && !steps[at].tooWide ? steps[at].aheadMm : NO_NEIGHBOUR;
    return [
      Math.max(minMm, largest(behindMm), largest(aheadMm)),
      -Math.min(-minMm, smallest(behindMm), smallest(aheadMm)),
    ];
  });
}

function ballPiece(frame: PlacedFrame, reach: ReachMm): Piece {
  const [right, down] = [column(frame.imageToReference, 0), column(frame.imageToReference, 1)];
  const [acrossMm, areaMm2] = [length(right), length(cross(right, down))];
  const [columnsPerMm, rowsPerMm] = [length(down) / areaMm2, acrossMm / areaMm2];
  const radiusPx = Math.max(...reach) * Math.max(columnsPerMm, rowsPerMm);
  return {
    ...platePiece(frame, reach, radiusPx),
    kind: KIND_MULTIPLE,
    numbers: [acrossMm, dot(right, down) / acrossMm, 1 / rowsPerMm, columnsPerMm],
  };
}

/** Backward warping as Wein et al. define it: each voxel accumulates the samples within reach. */
export function planAccumulator(accumulator: number, request: PlanRequest): Plan {
  const { sweep, settings } = request;
  const reaches = reachesMm(request);
  const toPiece = settings.sampling === 'multiple' ? ballPiece : platePiece;
  const reachMm = reaches.reduce((most, reach) => Math.max(most, reach[0], reach[1]), 0);
  const open = stepsOf(sweep).filter((step) =>
    settings.maxDistanceMm ? step.gapMm > 2 * reachMm : step.tooWide,
  );
  return {
    pieces: placedFrames(sweep).map((frame, at) => toPiece(frame, reaches[at])),
    pass: { accumulator },
    reachMm,
    gapsLeft: open.length,
  };
}
