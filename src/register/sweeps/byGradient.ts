// Registration by correlating gradient magnitudes, after Rohling et al.
import { IDENTITY, transformPoint, type Affine } from '../../geometry/affine';
import { centroid } from '../../geometry/rigid';
import { distance } from '../../geometry/vector';
import { partOf, runInWorker, type Job } from '../../workers/job';
import { evidenceFor } from '../peakShape';
import {
  randomPosesAround,
  searchPoses,
  type Optimiser,
  type Peak,
  type SearchRange,
  type Stage,
} from '../search';
import { judge } from '../verdict';
import { fitsByAxes } from './byAxes';
import type { Fit } from './fit';
import { pairAt, type PreparedSweep } from './prepare';
import { SWEEP_CRITERIA } from './criteria';
import {
  optimiseCorrelationTask,
  measureCorrelationPeakTask,
  withoutUndeterminedTask,
} from './tasks';

/** Well beyond the tracking errors that Rohling et al. met. */
const RANGE: SearchRange = { shiftMm: 26, turnDeg: 16 };
const STARTS = 2500;
/** Around each fit by principal axes. */
const SEED_RANGE: SearchRange = { shiftMm: 3, turnDeg: 10 };
const STARTS_PER_SEED = 12;
/** Objects that the tracker puts farther apart may be two similar organs, so they seed no search. */
const FARTHEST_SEED_MM = 60;
const DRIFT_FACTOR = 1.5;
const NOTE_ABOVE_MM = 0.5;
const UNDETERMINED_NOTE =
  "The images show nearly parallel lines, which do not fix the position along them, so the tracker's is kept there.";

function stagesFor(moving: PreparedSweep, fixed: PreparedSweep, effort: number): Stage[] {
  const [fine, middle, coarse] = [0, 1, 2].map(
    (level): Optimiser =>
      (settings, lane) =>
        lane.run(optimiseCorrelationTask, { ...settings, ...pairAt(level, moving, fixed) }),
  );
  const mm = fixed.spacingMm;
  const rough = { optimiser: coarse, stepMm: 4 * mm, toleranceMm: mm, mergeMm: 0 };
  return [
    { ...rough, maxEvaluations: 0, maxPeaks: 200 * effort },
    { ...rough, maxEvaluations: 40, maxPeaks: 50 * effort },
    { ...rough, maxEvaluations: 80, maxPeaks: 12 * effort, mergeMm: 3 * mm },
    {
      optimiser: middle,
      stepMm: 3 * mm,
      toleranceMm: 0.3 * mm,
      maxEvaluations: 150,
      maxPeaks: 3,
      mergeMm: 4 * mm,
    },
    {
      optimiser: fine,
      stepMm: mm,
      toleranceMm: 0.2 * mm,
      maxEvaluations: 80,
      maxPeaks: 3,
      mergeMm: 2 * mm,
    },
  ];
}

/**
 * Searches around the tracker's pose. If that is not trusted, a thorough search adds more starts and the fits by
 * principal axes.
 */
export async function fitByGradient(
  moving: PreparedSweep,
  fixed: PreparedSweep,
  job: Job,
  budget: 'quick' | 'thorough' = 'thorough',
): Promise<Fit> {
  const points = moving.pointsMm;
  const peaks: Peak[] = [];
  const around = (pose: Affine, range: SearchRange, count: number): Affine[] =>
    randomPosesAround(pose, centroid(points), range, count);

  async function search(starts: Affine[], effort: number, part: Job): Promise<Fit> {
    peaks.push(...(await searchPoses(starts, stagesFor(moving, fixed, effort), points, part)));
    const best = peaks.reduce((a, b) => (b.score > a.score ? b : a));
    const input = { ...pairAt(0, moving, fixed), pose: best.pose, points };
    const found = await runInWorker(measureCorrelationPeakTask, input, partOf(part, 1, 1));
    const evidence = evidenceFor(found, peaks, points);
    const verdict = judge(evidence, SWEEP_CRITERIA);
    // The halves can share an error, and nothing finer than a voxel was compared.
    const uncertaintyMm = Math.hypot(DRIFT_FACTOR * found.driftMm, fixed.spacingMm);
    if (!verdict.trusted) return { pose: found.pose, uncertaintyMm, evidence, verdict, notes: [] };
    const { pose, withheldMm } = await runInWorker(
      withoutUndeterminedTask,
      { ...input, pose: found.pose, edges: moving.levels[0].edges },
      partOf(part, 1, 1),
    );
    return {
      pose,
      uncertaintyMm,
      evidence,
      verdict,
      notes: withheldMm > NOTE_ABOVE_MM ? [UNDETERMINED_NOTE] : [],
    };
  }

  const first = await search(around(IDENTITY, RANGE, STARTS), 1, partOf(job, 0, 0.5));
  if (first.verdict.trusted || budget === 'quick') return first;
  const seeds = await fitsByAxes(moving, fixed, partOf(job, 0.5, 0.5));
  const middle = centroid(points);
  const plausible = seeds.filter(
    ({ pose }) => distance(transformPoint(pose, middle), middle) < FARTHEST_SEED_MM,
  );
  const seeded = plausible.flatMap(({ pose }) => around(pose, SEED_RANGE, STARTS_PER_SEED));
  return search([...seeded, ...around(IDENTITY, RANGE, 3 * STARTS)], 3, partOf(job, 0.5, 1));
}
