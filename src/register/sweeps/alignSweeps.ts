import { compose, IDENTITY, invert, transformPoint, type Affine } from '../../geometry/affine';
import { centroid, separationMm, turnDegOf } from '../../geometry/rigid';
import { distance } from '../../geometry/vector';
import { usableSweeps } from '../../reconstruct/usableSweeps';
import { placedFrames } from '../../sweep/footprint';
import type { Sweep } from '../../sweep/sweep';
import { partOf, runInWorker, type Job } from '../../workers/job';
import { untrustedVerdict, type Verdict } from '../verdict';
import type { Agreement } from './agreement';
import { fitByAxes } from './byAxes';
import { fitByGradient } from './byGradient';
import { fitByBestMethod } from './byImages';
import { SWEEP_CRITERIA, type SWEEP_ALIGNMENTS } from './criteria';
import type { Fit } from './fit';
import { coarseVolumesOf, prepareSweeps, type PreparedSweep } from './prepare';
import { measureAgreementTask } from './tasks';

export interface SweepAlignmentOptions {
  readonly method: (typeof SWEEP_ALIGNMENTS)[number];
  /** The number of the sweep that stays still; by default the first. */
  readonly baseline?: number;
}

/**
 * `confirmed` lies where it was tracked, to within the fit's uncertainty. Of those with no trusted
 * fit, `contradicts` shows other tissue than the joined sweeps where it lies on them.
 */
export type SweepOutcome = 'baseline' | 'moved' | 'confirmed' | 'unconfirmed' | 'contradicts';

export interface SweepCorrection extends Omit<Fit, 'pose'> {
  readonly outcome: SweepOutcome;
  /** To apply on the left of the sweep's poses, with `moveSweep`. The identity unless `moved`. */
  readonly correction: Affine;
  /** The best fit, trusted or not, and how far it moves the sweep's middle and turns it. */
  readonly bestFit: Affine;
  readonly shiftMm: number;
  readonly turnDeg: number;
}

const FITTERS = { auto: fitByBestMethod, gradient: fitByGradient, 'principal-axes': fitByAxes };
const PREPARING_SHARE = 0.15;
/** At the coarsest level; fewer cannot fix six degrees of freedom. */
const MIN_VOXELS = 60;
/** With less in common, two sweeps are not averaged enough to matter. */
const MIN_SHARED = 0.05;
const MIN_AGREEMENT = 0.2;
/** Besides the baseline, a sweep is tried against at most this many that it overlaps. */
const MAX_NEIGHBOURS = 3;
const TRUSTED: Verdict = { trusted: true, reasons: [] };

const unmoved = (verdict: Verdict): Fit => ({ pose: IDENTITY, verdict, notes: [] });
const isThin = (sweep: PreparedSweep): boolean =>
  sweep.levels.some(({ known }) => known < MIN_VOXELS);

const agreementOf = (
  { volume: moving }: Pick<PreparedSweep, 'volume'>,
  { volume: fixed }: Pick<PreparedSweep, 'volume'>,
  pose: Affine,
  job: Job,
): Promise<Agreement> =>
  runInWorker(measureAgreementTask, { moving, fixed, pose }, { ...job, onProgress: undefined });

const disagree = ({ overlap, correlation }: Agreement): boolean =>
  overlap >= MIN_SHARED && correlation < MIN_AGREEMENT;

/** Whether any two of the sweeps, as they lie, show different tissue in one place. It fits nothing. */
export async function sweepsDisagree(sweeps: readonly Sweep[], job: Job): Promise<boolean> {
  if (sweeps.length < 2) return false;
  const prepared = (await coarseVolumesOf(sweeps, job)).volumes.map((volume) => ({ volume }));
  for (const [at, moving] of prepared.entries())
    for (const fixed of prepared.slice(0, at))
      if (disagree(await agreementOf(moving, fixed, IDENTITY, job))) return true;
  return false;
}

function toCorrection({ pose, ...fit }: Fit, outcome: SweepOutcome, sweep: Sweep): SweepCorrection {
  const middle = centroid(placedFrames(sweep).flatMap((frame) => frame.cornersMm));
  return {
    ...fit,
    outcome,
    correction: outcome === 'moved' ? pose : IDENTITY,
    bestFit: pose,
    shiftMm: distance(transformPoint(pose, middle), middle),
    turnDeg: turnDegOf(pose),
  };
}

/**
 * Registers each sweep rigidly to the baseline, or else to a neighbour that has been joined, and gives
 * one correction for each, in order. All need a tracked frame.
 */
export async function alignSweeps(
  sweeps: readonly Sweep[],
  { method, baseline = 0 }: SweepAlignmentOptions,
  job: Job,
): Promise<SweepCorrection[]> {
  usableSweeps(sweeps);
  const results = new Map([
    [baseline, toCorrection(unmoved(TRUSTED), 'baseline', sweeps[baseline])],
  ]);
  const others = [...sweeps.keys()].filter((at) => at !== baseline);
  if (others.length === 0) return [...results.values()];
  const order = [baseline, ...others];
  const inOrder = order.map((at) => sweeps[at]);
  const prepared = await prepareSweeps(inOrder, partOf(job, 0, PREPARING_SHARE));
  const preparedAt = (at: number): PreparedSweep => prepared[order.indexOf(at)];
  const failures = new Map<number, Fit>();

  async function join(at: number, anchor: number, part: Job): Promise<void> {
    const [moving, fixed] = [preparedAt(at), preparedAt(anchor)];
    const fit =
      isThin(moving) || isThin(fixed)
        ? unmoved(untrustedVerdict('overlap', 'A sweep is too thin to be aligned.', SWEEP_CRITERIA))
        : await FITTERS[method](moving, fixed, part);
    const { correction, uncertaintyMm: inheritedMm = 0 } = results.get(anchor) as SweepCorrection;
    const pose = compose(correction, fit.pose);
    if (!fit.verdict.trusted) return void failures.set(at, failures.get(at) ?? { ...fit, pose });
    const uncertaintyMm = Math.hypot(inheritedMm, fit.uncertaintyMm ?? 0);
    // A correction within its own uncertainty is as likely to harm as to help.
    const isClear = separationMm(pose, IDENTITY, moving.pointsMm) > uncertaintyMm;
    const joined = { ...fit, pose, uncertaintyMm };
    results.set(at, toCorrection(joined, isClear ? 'moved' : 'confirmed', sweeps[at]));
  }

  const shareAt = (count: number): number =>
    PREPARING_SHARE + ((1 - PREPARING_SHARE) * count) / others.length;
  for (const [count, at] of others.entries())
    await join(at, baseline, partOf(job, shareAt(count), shareAt(count + 1)));
  const tries = new Map<number, number>();
  // A map's iterator also visits the sweeps that are joined on the way.
  for (const anchor of results.keys()) {
    for (const at of anchor === baseline ? [] : others) {
      if (results.has(at) || tries.get(at) === MAX_NEIGHBOURS) continue;
      const { overlap } = await agreementOf(preparedAt(at), preparedAt(anchor), IDENTITY, job);
      if (overlap < MIN_SHARED) continue;
      tries.set(at, (tries.get(at) ?? 0) + 1);
      await join(at, anchor, partOf(job, 1, 1));
    }
  }

  // Sweeps that miss the joined ones can still contradict each other.
  for (const at of others.filter((each) => !results.has(each))) {
    let outcome: SweepOutcome = 'unconfirmed';
    for (const [other, { correction, outcome: its }] of results) {
      if (its === 'contradicts') continue;
      const pair = [preparedAt(at), preparedAt(other)] as const;
      if (disagree(await agreementOf(...pair, invert(correction), job))) outcome = 'contradicts';
    }
    results.set(at, toCorrection(failures.get(at) as Fit, outcome, sweeps[at]));
  }
  job.onProgress?.(1);
  return sweeps.map((_, at) => results.get(at) as SweepCorrection);
}
