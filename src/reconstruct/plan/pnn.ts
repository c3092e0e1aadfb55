import { placedFrames } from '../../sweep/footprint';
import { stepsOf } from '../../sweep/steps';
import { platePiece } from './piece';
import type { Plan, PlanRequest } from './plan';

/** Pixel nearest neighbour. Its pieces only tell which blocks a frame touches. */
export function planPnn({ sweep, settings, voxelMm }: PlanRequest): Plan {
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
