import { ACCUMULATE_LINEAR, KIND_SLAB } from '../../kernels/assembly/warp/layout';
import { placedFrames } from '../../sweep/footprint';
import { stepsOf } from '../../sweep/steps';
import { capPieces, wedgePieces, wedgeReachMm } from './between';
import type { Piece } from './piece';
import type { Plan, PlanRequest } from './plan';

/**
 * A voxel between two successive frames blends them by its distances to them. Where the probe passed
 * more than once, each pass counts equally.
 */
export function planLinear(request: PlanRequest): Plan {
  const steps = stepsOf(request.sweep);
  const bridged = request.settings.maxDistanceMm ? steps : steps.filter((step) => !step.tooWide);
  const slabs: Piece[] = [];
  for (const step of bridged) {
    const slab = { kind: KIND_SLAB, frames: [step.from, step.to], order: 2, numbers: undefined };
    slabs.push(...wedgePieces(step, request, slab));
  }
  const reachMm = wedgeReachMm(bridged, request);
  return {
    pieces: [...slabs, ...capPieces(placedFrames(request.sweep), bridged, request)],
    pass: { accumulator: ACCUMULATE_LINEAR },
    reachMm,
    gapsLeft: steps.length - bridged.filter((step) => step.gapMm <= 2 * reachMm).length,
  };
}
