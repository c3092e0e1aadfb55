// From the peaks that a search found to one pose, with the evidence on it.
import { transformPoint, type Affine } from '../geometry/affine';
import { fitRigid, separationMm } from '../geometry/rigid';
import { lerp } from '../geometry/vector';
import { usableSweeps } from '../reconstruct/usableSweeps';
import { partOf, runInWorker, type Job } from '../workers/job';
import { ascentAt, boxUnder, distinctPeaks, pieceOf, refine } from './descriptors/search';
import { measurePeakTask } from './descriptors/tasks';
import { hasClearBest } from './descriptors/near';
import { POINT_LENGTH, PREFIXES } from './descriptors/points';
import { chooseFrames } from './frames';
import type { MovingImage } from './images';
import type { RegistrationEvidence } from './judge';
import type { Lc2Input } from './lc2/check';
import { obliqueReslices } from './lc2/reslices';
import { lc2OpinionTask, toSlicesTask } from './lc2/tasks';
import { RIVAL_MM } from './peakShape';
import type { PreparedProblem } from './problem';
import { scatter, type Peak } from './search';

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
const TOP_STARTS = 8;
/** In voxels of the fine level. */
const TOPS_WITHIN = 4;
/** A lesser peak this near is a shoulder of the result's own, and no other place. */
const FLANK_MM = 9;

export async function lc2Images(
  { sweeps }: MovingImage,
  { fixed, parts, fine }: PreparedProblem,
  { frames: count = 9, reslices = true }: PlaneChoice,
  job: Job,
): Promise<Lc2Input['moving']> {
  if (!sweeps || fixed.modality !== 'CT') return { parts };
  const frames = chooseFrames(usableSweeps(sweeps), count);
  const across = reslices ? await obliqueReslices(sweeps, frames, fine.spacingMm, job) : [];
  const planes = [...frames, ...across];
  return { slices: await runInWorker(toSlicesTask, { planes, spacingMm: fine.spacingMm }, job) };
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
  if (hasClearBest(peaks, problem)) return places;
  const close = places.filter(({ score }) => score >= CLOSE_SHARE).slice(0, MOST_FINALISTS);
  // Tissue that has deformed gives a peak several tops, a few voxels apart.
  const shiftMm = TOPS_WITHIN * fine.spacingMm;
  const range = { shiftMm, turnDeg: ((shiftMm / extent.radiusMm) * 180) / Math.PI };
  const tops = scatter(close[0].pose, [0, 0, 0], range, TOP_STARTS).slice(1);
  const starts = [...close, ...tops.map((pose) => ({ pose, score: 1, votes: 0 }))];
  const level = { ...fine, points: fine.points.slice(0, POINT_LENGTH * FINALIST_POINTS) };
  const ends = await refine(problem, level, starts, job);
  const bestScore = Math.max(...ends.map(({ score }) => score));
  // A chance lead at one level is seldom repeated at the other, so both count.
  const finalists = ends.map((end, n) => ({
    ...end,
    score: (end.score / bestScore + starts[n].score) / 2,
  }));
  const isTop = ({ pose }: Peak): boolean =>
    separationMm(pose, ends[0].pose, extent.pointsMm) < RIVAL_MM;
  const kept = finalists.filter((end, n) => n < close.length || isTop(end));
  // The other peaks were not tried at the fine level, and are taken to do no better there than any that was.
  const ceiling = Math.min(...finalists.slice(0, close.length).map(({ score }) => score));
  const rest = places
    .slice(close.length)
    .map((place) => ({ ...place, score: Math.min(ceiling, place.score) }));
  return asShares([...kept, ...rest]);
}

/** `peaks` are the distinct ones of the middle level, best first. */
export async function assess(
  problem: PreparedProblem,
  peaks: readonly Peak[],
  images: Lc2Input['moving'],
  job: Job,
): Promise<Assessment> {
  const { extent, fine } = problem;
  const [best, ...others] = await rankPlaces(problem, peaks, partOf(job, 0, 0.4));

  const box = boxUnder(problem, best.pose, RIVAL_MM);
  const fixed = await pieceOf(problem.fixed, box, fine.spacingMm, job);
  const { pose } = best;
  const [peak, opinion] = await Promise.all([
    runInWorker(
      measurePeakTask,
      { ...ascentAt(problem, fine), fixed, pose, pointsMm: extent.pointsMm },
      { ...job, onProgress: undefined },
    ),
    runInWorker(lc2OpinionTask, { moving: images, fixed, pose, extent }, partOf(job, 0.4, 1)),
  ]);
  const isFlank = (other: Peak): boolean =>
    separationMm(other.pose, peak.pose, extent.pointsMm) < FLANK_MM;
  const rivals = others.filter((other) => !isFlank(other));
  const evidence = {
    overlap: peak.overlap,
    score: peak.score,
    rivalScore: peak.score * (rivals[0]?.score ?? 0),
    nearbyScore: Math.max(peak.nearbyScore, peak.score * (others.find(isFlank)?.score ?? 0)),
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
