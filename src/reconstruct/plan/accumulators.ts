import { column } from '../../geometry/affine';
import { cross, dot, length } from '../../geometry/vector';
import { KIND_MULTIPLE } from '../../kernels/assembly/warp/layout';
import { pixelSizeMm, placedFrames, type PlacedFrame } from '../../sweep/footprint';
import { stepsOf } from '../../sweep/steps';
import type { FrameLayout } from '../frames/layout';
import { platePiece, type Piece, type ReachMm } from './piece';
import type { Plan, PlanRequest } from './plan';

/**
 * Each frame reaches as far as its neighbour on that side, so there are no holes, and one wide gap
 * does not blur the whole sweep. It never reaches less than a voxel or a pixel.
 */
function reachesMm({ sweep, settings, voxelMm }: PlanRequest): ReachMm[] {
  const steps = stepsOf(sweep);
  const minMm = Math.max(voxelMm, ...pixelSizeMm(sweep));
  return placedFrames(sweep).map((_, at) => {
    if (settings.maxDistanceMm) return [settings.maxDistanceMm, settings.maxDistanceMm];
    const heightsMm = [
      ...(steps[at - 1]?.tooWide === false ? steps[at - 1].behindMm : []),
      ...(steps[at]?.tooWide === false ? steps[at].aheadMm : []),
    ];
    return [Math.max(minMm, ...heightsMm), -Math.min(-minMm, ...heightsMm)];
  });
}

function ballPiece(frame: PlacedFrame, layout: FrameLayout, reach: ReachMm): Piece {
  const [right, down] = [column(frame.imageToReference, 0), column(frame.imageToReference, 1)];
  const [acrossMm, areaMm2] = [length(right), length(cross(right, down))];
  const [columnsPerMm, rowsPerMm] = [length(down) / areaMm2, acrossMm / areaMm2];
  const radiusPx = Math.max(...reach) * Math.max(columnsPerMm, rowsPerMm);
  return {
    ...platePiece(frame, layout, reach, radiusPx),
    kind: KIND_MULTIPLE,
    numbers: [acrossMm, dot(right, down) / acrossMm, 1 / rowsPerMm, columnsPerMm],
  };
}

/** Backward warping as Wein et al. define it: each voxel accumulates the samples within reach. */
export function planAccumulator(accumulator: number, request: PlanRequest): Plan {
  const { sweep, layout, settings } = request;
  const reaches = reachesMm(request);
  const toPiece = settings.sampling === 'multiple' ? ballPiece : platePiece;
  const reachMm = reaches.reduce((most, reach) => Math.max(most, ...reach), 0);
  const open = stepsOf(sweep).filter((step) =>
    settings.maxDistanceMm ? step.gapMm > 2 * reachMm : step.tooWide,
  );
  return {
    pieces: placedFrames(sweep).map((frame, at) => toPiece(frame, layout, reaches[at])),
    pass: { accumulator },
    reachMm,
    gapsLeft: open.length,
  };
}
