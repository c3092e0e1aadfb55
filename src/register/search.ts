import { between, seededRandom, type Random } from '../common/random';
import { compose, type Affine } from '../geometry/affine';
import { rigidMotion, separationMm } from '../geometry/rigid';
import { length, perAxis, scale, type Vec3 } from '../geometry/vector';
import { mapInWorkers, partOf, type Job, type Lane } from '../workers/job';
import { poseScaleOf, type Candidate, type Optimisation } from './optimise';

/** Runs `optimise` in a worker, on the similarity at one level of detail. */
export type Optimiser = (settings: Optimisation, lane: Lane) => Promise<Candidate[]>;

/** One round of a coarse-to-fine search. */
export interface Stage extends Omit<Optimisation, 'starts' | 'poseScale'> {
  readonly optimiser: Optimiser;
  /** How many of the best peaks go on. */
  readonly maxPeaks: number;
  /** Peaks closer than this count as one. */
  readonly mergeMm: number;
}

/** A candidate, with the number of starts that ended there. */
export interface Peak extends Candidate {
  readonly votes: number;
}

export interface SearchRange {
  readonly shiftMm: number;
  readonly turnDeg: number;
}

function inBall(random: Random, radius: number): Vec3 {
  for (;;) {
    const point = perAxis(() => between(random, -1, 1));
    if (length(point) <= 1) return scale(point, radius);
  }
}

/**
 * The pose itself, then others spread evenly within a range of it. They are seeded, so always the
 * same.
 */
export function randomPosesAround(
  pose: Affine,
  centreMm: Vec3,
  range: SearchRange,
  count: number,
): Affine[] {
  const random = seededRandom(count);
  const motion = (): Affine =>
    rigidMotion(inBall(random, range.shiftMm), inBall(random, range.turnDeg), centreMm);
  return Array.from({ length: count }, (_, n) => (n ? compose(pose, motion()) : pose));
}

/**
 * Optimises from every start. Runs are independent, so the result is the same for any number of
 * workers.
 */
async function optimiseAll(
  starts: readonly Affine[],
  { optimiser, stepMm, toleranceMm, maxEvaluations }: Omit<Stage, 'maxPeaks' | 'mergeMm'>,
  points: readonly Vec3[],
  job: Job,
): Promise<Candidate[]> {
  const settings = { poseScale: poseScaleOf(points), stepMm, toleranceMm, maxEvaluations };
  const count = Math.min(starts.length, job.pool.workers.length);
  const shares = Array.from({ length: count }, (_, share) =>
    starts.filter((_, n) => n % count === share),
  );
  const ends = await mapInWorkers(
    shares,
    (starts, lane) => optimiser({ ...settings, starts }, lane),
    job,
  );
  return starts.map((_, n) => ends[n % count][Math.floor(n / count)]);
}

function bestDistinct(
  peaks: Peak[],
  { maxPeaks, mergeMm }: Stage,
  points: readonly Vec3[],
): Peak[] {
  const ranked = peaks.toSorted((a, b) => b.score - a.score);
  if (mergeMm === 0) return ranked.slice(0, maxPeaks);
  const kept: Peak[] = [];
  for (const peak of ranked) {
    const duplicate = kept.findIndex(({ pose }) => separationMm(pose, peak.pose, points) < mergeMm);
    if (duplicate >= 0)
      kept[duplicate] = { ...kept[duplicate], votes: kept[duplicate].votes + peak.votes };
    else if (kept.length < maxPeaks) kept.push(peak);
  }
  return kept;
}

/**
 * Takes many starts through the stages, and gives the distinct peaks that are left, best first.
 * `points` are a few that are spread like the moving image's data.
 */
export async function searchPoses(
  starts: readonly Affine[],
  stages: readonly Stage[],
  points: readonly Vec3[],
  job: Job,
): Promise<Peak[]> {
  let peaks = starts.map((pose): Peak => ({ pose, score: 0, votes: 1 }));
  for (const [n, stage] of stages.entries()) {
    const part = partOf(job, n / stages.length, (n + 1) / stages.length);
    const ends = await optimiseAll(
      peaks.map(({ pose }) => pose),
      stage,
      points,
      part,
    );
    const voted = ends.map((end, at) => ({ ...end, votes: peaks[at].votes }));
    peaks = bestDistinct(voted, stage, points);
  }
  return peaks;
}
