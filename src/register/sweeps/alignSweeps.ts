import { compose, IDENTITY, transformPoint, type Affine } from '../../geometry/affine';
import { centroid, turnDegOf } from '../../geometry/rigid';
import { distance } from '../../geometry/vector';
import { usableSweeps } from '../../reconstruct/usableSweeps';
import { placedFrames } from '../../sweep/footprint';
import type { Sweep } from '../../sweep/sweep';
import { partOf, type Job } from '../../workers/job';
import { untrustedVerdict, type Verdict } from '../verdict';
import { fitByAxes } from './byAxes';
import { fitByGradient } from './byGradient';
import type { Fit } from './fit';
import { prepareSweeps, type PreparedSweep } from './prepare';
import { SWEEP_CRITERIA, type SWEEP_ALIGNMENTS } from './criteria';

export interface SweepAlignmentOptions {
  readonly method: (typeof SWEEP_ALIGNMENTS)[number];
  /** The number of the sweep that stays still; by default the first. */
  readonly baseline?: number;
}

export interface SweepCorrection extends Omit<Fit, 'pose'> {
  /** To apply on the left of the sweep's poses, with `moveSweep`. The identity unless trusted. */
  readonly correction: Affine;
  /** How far the best fit, trusted or not, moves the sweep's middle and turns it. */
  readonly shiftMm: number;
  readonly turnDeg: number;
}

const PREPARING_SHARE = 0.15;
/** At the coarsest level; fewer cannot fix six degrees of freedom. */
const MIN_VOXELS = 60;
const TRUSTED: Verdict = { trusted: true, reasons: [] };

const unmoved = (verdict: Verdict): Fit => ({ pose: IDENTITY, verdict, notes: [] });
const isThin = (sweep: PreparedSweep): boolean =>
  sweep.levels.some(({ known }) => known < MIN_VOXELS);

function toCorrection({ pose, ...fit }: Fit, sweep: Sweep): SweepCorrection {
  const middle = centroid(placedFrames(sweep).flatMap((frame) => frame.cornersMm));
  const shiftMm = distance(transformPoint(pose, middle), middle);
  return {
    ...fit,
    correction: fit.verdict.trusted ? pose : IDENTITY,
    shiftMm,
    turnDeg: turnDegOf(pose),
  };
}

/**
 * Registers each sweep rigidly to the baseline, and gives one correction for each, in order. A sweep
 * that does not fit the baseline is tried against the others that did. All need a tracked frame.
 */
export async function alignSweeps(
  sweeps: readonly Sweep[],
  { method, baseline = 0 }: SweepAlignmentOptions,
  job: Job,
): Promise<SweepCorrection[]> {
  usableSweeps(sweeps);
  const others = [...sweeps.keys()].filter((at) => at !== baseline);
  const fits = new Map([[baseline, unmoved(TRUSTED)]]);
  const order = [baseline, ...others];
  const prepared =
    others.length > 0
      ? await prepareSweeps(
          order.map((at) => sweeps[at]),
          partOf(job, 0, PREPARING_SHARE),
        )
      : [];
  const fitPair = async (moving: number, fixed: number, part: Job): Promise<Fit> => {
    const [from, to] = [moving, fixed].map((at) => prepared[order.indexOf(at)]);
    if (isThin(from) || isThin(to)) {
      return unmoved(
        untrustedVerdict('overlap', 'A sweep is too thin to be aligned.', SWEEP_CRITERIA),
      );
    }
    return (method === 'gradient' ? fitByGradient : fitByAxes)(from, to, part);
  };

  const shareAt = (count: number): number =>
    PREPARING_SHARE + ((1 - PREPARING_SHARE) * count) / others.length;
  for (const [count, at] of others.entries()) {
    fits.set(at, await fitPair(at, baseline, partOf(job, shareAt(count), shareAt(count + 1))));
  }
  const isTrusted = (at: number): boolean => fits.get(at)?.verdict.trusted === true;
  const anchors = others.filter(isTrusted);
  for (const at of others) {
    for (const anchor of anchors) {
      if (isTrusted(at)) break;
      const fit = await fitPair(at, anchor, partOf(job, 1, 1));
      if (fit.verdict.trusted)
        fits.set(at, { ...fit, pose: compose((fits.get(anchor) as Fit).pose, fit.pose) });
    }
  }
  job.onProgress?.(1);
  return sweeps.map((sweep, at) => toCorrection(fits.get(at) as Fit, sweep));
}
