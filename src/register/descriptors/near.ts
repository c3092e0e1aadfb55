import { column, type Affine } from '../../geometry/affine';
import { distance } from '../../geometry/vector';
import { partOf, type Job } from '../../workers/job';
import { DISTINCT_POSE_MM } from '../peakShape';
import type { Peak } from '../search';
import { distinctPeaks, SEARCH_BUDGETS, findPeaks, NEAR, type Problem } from './search';

/** A peak whose rivals stay below this share of its score needs no further search. */
const CLEAR_SHARE = 0.55;

/** `peaks` are best first. */
export function hasClearBest(peaks: readonly Peak[], { extent }: Problem): boolean {
  const [first, second] = distinctPeaks(peaks, extent, DISTINCT_POSE_MM, 2);
  return second?.score < CLEAR_SHARE * first?.score;
}

/**
 * The distinct peaks around a start, best first. The search widens only while no peak is clearly
 * best.
 */
export async function searchNear(problem: Problem, start: Affine, job: Job): Promise<Peak[]> {
  let peaks: Peak[] = [];
  async function addPeaks(
    around: Affine,
    budget: keyof typeof SEARCH_BUDGETS,
    part: Job,
  ): Promise<void> {
    const more = await findPeaks(problem, around, SEARCH_BUDGETS[budget], part);
    peaks = distinctPeaks(
      [...peaks, ...more],
      problem.extent,
      2 * problem.middle.spacingMm,
      Infinity,
    );
  }
  await addPeaks(start, 'quick', partOf(job, 0, 0.3));
  if (!hasClearBest(peaks, problem)) await addPeaks(start, 'thorough', partOf(job, 0.3, 0.8));
  if (peaks.length === 0 || hasClearBest(peaks, problem)) return peaks;
  // A peak near the edge of the range may have a better neighbour, such as the next vertebra, just beyond it.
  const isNearEdge = distance(column(peaks[0].pose, 3), column(start, 3)) > NEAR.shiftMm / 3;
  if (isNearEdge) await addPeaks(peaks[0].pose, 'quick', partOf(job, 0.8, 1));
  return peaks;
}
