import { IDENTITY } from '../../geometry/affine';
import { separationMm, turnDegOf } from '../../geometry/rigid';
import { mapInWorkers, partOf, runInWorker, type Job } from '../../workers/job';
import { DISTINCT_POSE_MM } from '../peakShape';
import { untrustedVerdict, judge, type Criteria } from '../verdict';
import { axesFits, type AxesFit } from './axes';
import type { Fit } from './fit';
import { pairAt, type PreparedSweep } from './prepare';
import { SWEEP_CRITERIA } from './criteria';
import { findObjectsTask, scoreCorrelationTask } from './tasks';

/** Fits that match within this share of the best cannot be told apart. */
const TIED_SHARE = 0.97;
/** Among tied fits the tracker decides, if it is this close to one of them. */
const MAX_TRACKER_TURN_DEG = 60;

const NOTES = {
  nothing: [],
  'one turn': [
    "The object is round about one axis, so the turn about that axis is unknown and the tracker's is kept.",
  ],
  'every turn': [
    "The object is round, so only its position is corrected and the tracker's turn is kept.",
  ],
};
const TIE_NOTE =
  "The object looks the same turned by 180 degrees, so the orientation nearest to the tracker's is used.";

const CRITERIA: Criteria = {
  ...SWEEP_CRITERIA,
  // Nothing is optimised here, so only a close match shows that the objects were the same.
  minScore: 0.6,
  advice: {
    ...SWEEP_CRITERIA.advice,
    structure:
      'Sweep over the whole of one dark or bright object both times, or align by gradient.',
    similarity: 'Align by gradient, which does not depend on one outline.',
  },
};

export async function fitsByAxes(
  moving: PreparedSweep,
  fixed: PreparedSweep,
  job: Job,
): Promise<AxesFit[]> {
  const [from, to] = await mapInWorkers(
    [moving, fixed],
    ({ volume }, lane) => lane.run(findObjectsTask, volume),
    job,
  );
  return axesFits(from, to);
}

/** Needs no starting guess. Of the poses that match the axes, it takes the one that correlates best. */
export async function fitByAxes(
  moving: PreparedSweep,
  fixed: PreparedSweep,
  job: Job,
): Promise<Fit> {
  const fits = await fitsByAxes(moving, fixed, partOf(job, 0, 0.9));
  if (fits.length === 0) {
    const message = 'No object lies wholly inside both sweeps.';
    return { pose: IDENTITY, verdict: untrustedVerdict('structure', message, CRITERIA), notes: [] };
  }
  const input = { ...pairAt(0, moving, fixed), poses: fits.map(({ pose }) => pose) };
  const scores = await runInWorker(scoreCorrelationTask, input, partOf(job, 0.9, 1));
  const bestScore = Math.max(...scores.map(({ score }) => score));
  const [chosen, ...tied] = fits
    .map((fit, at) => ({ ...fit, ...scores[at] }))
    .filter(({ score }) => score >= Math.min(bestScore, TIED_SHARE * bestScore))
    .sort((a, b) => turnDegOf(a.pose) - turnDegOf(b.pose));
  const { pose, score, overlap, unknown } = chosen;
  const rivals = tied.filter(
    (other) => separationMm(other.pose, pose, moving.pointsMm) > DISTINCT_POSE_MM,
  );
  const undecided = rivals.length > 0 && turnDegOf(pose) > MAX_TRACKER_TURN_DEG;
  const evidence = { score, overlap, rivalScore: undecided ? score : 0 };
  const verdict = judge(evidence, CRITERIA);
  return {
    pose,
    // The axes come from whole voxels.
    uncertaintyMm: fixed.spacingMm,
    evidence,
    verdict,
    notes: [...NOTES[unknown], ...(rivals.length > 0 ? [TIE_NOTE] : [])],
  };
}
