import {
  ACCUMULATE_GAUSSIAN,
  ACCUMULATE_INVERSE_DISTANCE,
  ACCUMULATE_MEDIAN,
  ACCUMULATE_NEAREST,
} from '../../kernels/assembly/warp/layout';
import type { Method, ReconstructSettings } from '../options';
import { planAccumulator } from './accumulators';
import { planDfi } from './dfi';
import { planLinear } from './linear';
import type { Plan, PlanRequest, SweepPlan } from './plan';
import { planPnn } from './pnn';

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
