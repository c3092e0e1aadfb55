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
import type { Plan, PlanRequest } from './plan';
import { planPnn } from './pnn';

const PLANNERS: Record<Method, (request: PlanRequest) => Plan> = {
  linear: planLinear,
  gaussian: (request) => planAccumulator(ACCUMULATE_GAUSSIAN, request),
  'inverse-distance': (request) => planAccumulator(ACCUMULATE_INVERSE_DISTANCE, request),
  nearest: (request) => planAccumulator(ACCUMULATE_NEAREST, request),
  'weighted-median': (request) => planAccumulator(ACCUMULATE_MEDIAN, request),
  dfi: planDfi,
  pnn: planPnn,
};

export function planMethod(request: PlanRequest): Plan {
  return PLANNERS[request.settings.method](request);
}

/** True where every pixel counts by itself, so that frames need no filter and no margin. */
export function usesEveryPixel({ method, sampling }: ReconstructSettings): boolean {
  return method === 'pnn' || (sampling === 'multiple' && method !== 'linear' && method !== 'dfi');
}
