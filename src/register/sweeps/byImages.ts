// Joins two sweeps with the aligner that serves for an earlier visit.
import { IDENTITY } from '../../geometry/affine';
import { partOf, type Job } from '../../workers/job';
import { registerImages } from '../registerImages';
import { fitByGradient } from './byGradient';
import { SWEEP_CRITERIA } from './criteria';
import type { Fit } from './fit';
import type { PreparedSweep } from './prepare';

/**
 * Gradients are the quicker and the finer where they can be trusted. The descriptors also see a
 * shared part that is small or smooth, as between two breaths.
 */
export async function fitByBestMethod(
  moving: PreparedSweep,
  fixed: PreparedSweep,
  job: Job,
): Promise<Fit> {
  const byGradient = await fitByGradient(moving, fixed, partOf(job, 0, 0.3), 'quick');
  if (byGradient.verdict.trusted) return byGradient;
  const { registration } = await registerImages(
    {
      moving: { sweeps: [moving.sweep] },
      fixed: { ...fixed.volume, modality: 'US', identity: {}, warnings: [] },
      start: IDENTITY,
    },
    partOf(job, 0.3, 1),
  );
  const { trusted, reasons, uncertaintyMm } = registration.check;
  const { advice } = SWEEP_CRITERIA;
  return {
    pose: registration.usToFixed,
    uncertaintyMm,
    verdict: {
      trusted,
      reasons: reasons.map((reason) => ({ ...reason, whatToTry: advice[reason.doubt] })),
    },
    notes: [],
  };
}
