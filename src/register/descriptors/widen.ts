// Searches quickly first, and more thoroughly only while no peak is clearly best.
import { column, type Affine } from '../../geometry/affine';
import { distance } from '../../geometry/vector';
import { partOf, type Job } from '../../workers/job';
import { DISTINCT_POSE_MM } from '../peakShape';
import type { Peak } from '../search';
import { distinctPeaks, findPeaks, NEAR, type Problem, type SearchBudget } from './search';

// prettier-ignore
const BUDGETS = {
  near: {
    quick: { rotationCount: 9000, maxPositions: 12_000, maxPeaks: 4, scanned: 160, stepped: 50, coarse: 12, closeStarts: 3 },
    thorough: { rotationCount: 12_000, maxPositions: 24_000, maxPeaks: 10, scanned: 400, stepped: 120, coarse: 28, closeStarts: 12 },
  },
  everywhere: {
    quick: { rotationCount: 3000, maxPositions: 4500, maxPeaks: 2, scanned: 800, stepped: 160, coarse: 20, closeStarts: 0 },
    thorough: { rotationCount: 9000, maxPositions: 4500, maxPeaks: 2, scanned: 3000, stepped: 600, coarse: 48, closeStarts: 0 },
  },
} satisfies Record<string, Record<string, SearchBudget>>;

/** Where the true peak was missed, the chance peaks lie within a tenth of each other. */
const SETTLED_SHARE = 0.7;
/** A peak that so many starts reached makes it unlikely that an equal one was missed. */
const SETTLED_VOTES = 5;

/** A peak whose rivals stay below this share has no twin close by. */
const CLEAR_SHARE = 0.55;

/** The second best score, as a share of the best. NaN with no rival. */
function rivalShareOf(peaks: readonly Peak[], { extent }: Problem): number {
  const [first, second] = distinctPeaks(peaks, extent, DISTINCT_POSE_MM, 2);
  return second?.score / first?.score;
}

export const hasClearBest = (peaks: readonly Peak[], problem: Problem): boolean =>
  rivalShareOf(peaks, problem) < CLEAR_SHARE;

/** The distinct peaks, best first: around a start, or anywhere. */
export async function searchPeaks(
  problem: Problem,
  start: Affine | undefined,
  job: Job,
): Promise<Peak[]> {
  const { quick, thorough } = BUDGETS[start ? 'near' : 'everywhere'];
  let peaks: Peak[] = [];
  async function addPeaks(around: typeof start, budget: SearchBudget, part: Job): Promise<void> {
    const all = [...peaks, ...(await findPeaks(problem, around, budget, part))];
    peaks = distinctPeaks(all, problem.extent, 2 * problem.middle.spacingMm, Infinity);
  }
  const isSettled = (): boolean =>
    rivalShareOf(peaks, problem) < SETTLED_SHARE && peaks[0].votes >= SETTLED_VOTES;
  await addPeaks(start, quick, partOf(job, 0, 0.3));
  if (!isSettled()) await addPeaks(start, thorough, partOf(job, 0.3, start ? 0.8 : 1));
  if (!start || peaks.length === 0) return peaks;
  // A peak near the edge of the range may have a better neighbour, such as the next vertebra, just beyond it.
  const isNearEdge = distance(column(peaks[0].pose, 3), column(start, 3)) > NEAR.shiftMm / 3;
  if (isNearEdge && !hasClearBest(peaks, problem))
    await addPeaks(peaks[0].pose, quick, partOf(job, 0.8, 1));
  return peaks;
}
