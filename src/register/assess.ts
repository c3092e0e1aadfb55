// From the peaks that a search found to one pose, with the evidence on it.
import { transformPoint, type Affine } from '../geometry/affine';
import { fitRigid, separationMm } from '../geometry/rigid';
import { lerp } from '../geometry/vector';
import { usableSweeps } from '../reconstruct/usableSweeps';
import { partOf, runInWorker, type Job } from '../workers/job';
import { ascentAt, boxUnder, distinctPeaks, pieceOf, refine } from './descriptors/search';
import { measurePeakTask } from './descriptors/tasks';
import { POINT_LENGTH, PREFIXES } from './descriptors/points';
import { chooseFrames } from './frames';
import type { MovingImage } from './images';
import type { RegistrationEvidence } from './judge';
import type { Lc2Input } from './lc2/check';
import { obliqueReslices } from './lc2/reslices';
import { lc2OpinionTask } from './lc2/tasks';
import { RIVAL_MM } from './peakShape';
import type { PreparedProblem } from './problem';
import type { Peak } from './search';

/** Which of a sweep's images LC2 compares with a CT. */
export interface PlaneChoice {
  /** How many recorded frames; by default 9. */
  readonly frames?: number;
  /** Whether to add two oblique reslices to them; by default yes. */
  readonly reslices?: boolean;
}

export interface Assessment {
  readonly pose: Affine;
  readonly evidence: RegistrationEvidence;
  /** The other peaks, best first, with their scores as shares of the result's. */
  readonly rivals: readonly Peak[];
}

/** Peaks that reach this share of the best at the middle level are compared with it at the fine one. */
const CLOSE_SHARE = 0.65;
const MOST_FINALISTS = 4;
/** The fine level has more points than a choice among peaks needs. */
const FINALIST_POINTS = PREFIXES[3];

export async function lc2Images(
  { sweeps }: MovingImage,
  { fixed, parts, fine }: PreparedProblem,
  { frames: count = 9, reslices = true }: PlaneChoice,
  job: Job,
): Promise<Lc2Input['moving']> {
  if (!sweeps || fixed.modality !== 'CT') return { parts };
  const frames = chooseFrames(usableSweeps(sweeps), count);
  const across = reslices ? await obliqueReslices(sweeps, frames, fine.spacingMm, job) : [];
  return { planes: [...frames, ...across] };
}

/** The different answers among the peaks, best first, with their scores as shares of the best. */
async function rankPlaces(
  problem: PreparedProblem,
  peaks: readonly Peak[],
  job: Job,
): Promise<Peak[]> {
  const { extent, fine } = problem;
  const asShares = (some: readonly Peak[]): Peak[] => {
    const places = distinctPeaks(some, extent, RIVAL_MM, Infinity);
    return places.map((place) => ({ ...place, score: place.score / places[0].score }));
  };
  const places = asShares(peaks);
  const close = places.filter(({ score }) => score >= CLOSE_SHARE).slice(0, MOST_FINALISTS);
  if (close.length < 2) return places;
  const level = { ...fine, points: fine.points.slice(0, POINT_LENGTH * FINALIST_POINTS) };
  const ends = await refine(problem, level, close, job);
  const bestScore = Math.max(...ends.map(({ score }) => score));
  // A chance lead at one level is seldom repeated at the other, so both count.
  const finalists = ends.map((end, n) => ({
    ...end,
    score: (end.score / bestScore + close[n].score) / 2,
  }));
  const distinct = distinctPeaks(finalists, extent, RIVAL_MM, Infinity);
  // Finalists that merged leave the next peak as the rival.
  return asShares(distinct.length > 1 ? distinct : [...distinct, ...places.slice(close.length)]);
}

/** `peaks` are the distinct ones of the middle level, best first. */
export async function assess(
  problem: PreparedProblem,
  peaks: readonly Peak[],
  images: Lc2Input['moving'],
  job: Job,
): Promise<Assessment> {
  const { extent, fine } = problem;
  const [best, ...rivals] = await rankPlaces(problem, peaks, partOf(job, 0, 0.4));

  const box = boxUnder(problem, best.pose, RIVAL_MM);
  const fixed = await pieceOf(problem.fixed, box, fine.spacingMm, job);
  const { pose } = best;
  const [peak, opinion] = await Promise.all([
    runInWorker(
      measurePeakTask,
      { ...ascentAt(problem, fine), fixed, pose, pointsMm: extent.pointsMm },
      partOf(job, 0.4, 0.4),
    ),
    runInWorker(lc2OpinionTask, { moving: images, fixed, pose, extent }, partOf(job, 0.4, 1)),
  ]);
  const evidence = {
    overlap: peak.overlap,
    score: peak.score,
    rivalScore: peak.score * (rivals[0]?.score ?? 0),
    nearbyScore: peak.nearbyScore,
    votes: best.votes,
    driftMm: peak.driftMm,
    scatterMm: peak.scatterMm,
    lc2Score: opinion?.score ?? 0,
    lc2Prominence: opinion?.prominence ?? 0,
    lc2GapMm: opinion ? separationMm(opinion.pose, peak.pose, extent.pointsMm) : 0,
  };
  // The two measures err in different ways, so the pose between them is better than either.
  const between = extent.pointsMm.map((point) =>
    lerp(transformPoint(peak.pose, point), transformPoint((opinion ?? peak).pose, point), 0.5),
  );
  return { pose: fitRigid(extent.pointsMm, between), evidence, rivals };
}
