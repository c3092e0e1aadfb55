import {
  ACCUMULATE_LINEAR,
  KIND_SLAB,
  ACCUMULATE_GAUSSIAN,
  ACCUMULATE_INVERSE_DISTANCE,
  ACCUMULATE_MEDIAN,
  ACCUMULATE_NEAREST,
} from '../../kernels/assembly/warp/layout';
import { placedFrames } from '../../sweep/footprint';
import { stepsOf } from '../../sweep/steps';
import type { Method, ReconstructSettings } from '../options';
import { planAccumulator } from './accumulators';
import { capPieces, wedgePieces, wedgeReachMm } from './between';
import { planDfi } from './dfi';
import { platePiece, type Piece } from './piece';
import type { Plan, PlanRequest, SweepPlan } from './plan';

/**
 * A voxel between two successive frames blends them by its distances to them. Where the probe passed
 * more than once, each pass counts equally.
 */
function planLinear(request: PlanRequest): Plan {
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

/** Pixel nearest neighbour. Its pieces only tell which blocks a frame touches. */
function planPnn({ sweep, settings, voxelMm }: PlanRequest): Plan {
  const steps = stepsOf(sweep);
  const narrow = steps.filter((step) => !step.tooWide);
  const widestMm = narrow.reduce((most, step) => Math.max(most, step.gapMm), voxelMm);
  const reachMm = settings.fill === 0 ? 0 : (settings.maxDistanceMm ?? widestMm);
  return {
    pieces: placedFrames(sweep).map((frame) => platePiece(frame, [0, 0])),
    pass: { neighbours: settings.fill, reachMm },
    reachMm: Math.max(reachMm, voxelMm / 2),
    gapsLeft: steps.filter((step) => step.gapMm > reachMm + voxelMm).length,
  };
}

/** For the methods that differ only in how they weigh their samples. */
export const ACCUMULATORS: Partial<Record<Method, number>> = {
  gaussian: ACCUMULATE_GAUSSIAN,
  'inverse-distance': ACCUMULATE_INVERSE_DISTANCE,
  nearest: ACCUMULATE_NEAREST,
  'weighted-median': ACCUMULATE_MEDIAN,
};

function planPieces(request: PlanRequest): Plan {
  const { method } = request.settings;
  const accumulator = ACCUMULATORS[method];
  if (accumulator !== undefined) return planAccumulator(accumulator, request);
  return method === 'linear'
    ? planLinear(request)
    : (method === 'dfi' ? planDfi : planPnn)(request);
}

export const planMethod = (request: PlanRequest): SweepPlan => ({
  ...planPieces(request),
  sweep: request.sweep,
  layout: request.layout,
});

/** True where every pixel counts by itself, so that frames need no filter and no margin. */
export function usesEveryPixel({ method, sampling }: ReconstructSettings): boolean {
  return method === 'pnn' || (sampling === 'multiple' && method !== 'linear' && method !== 'dfi');
}
