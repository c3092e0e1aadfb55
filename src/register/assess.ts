// Picks the final pose from a search's peaks, and gathers the evidence for its verdict.
import { transformPoint, type Affine } from '../geometry/affine';
import { fitRigid } from '../geometry/fitRigid';
import { separationMm } from '../geometry/rigid';
import { lerp } from '../geometry/vector';
import { usableSweeps } from '../reconstruct/usableSweeps';
import { mapInWorkers, partOf, runInWorker, type Job } from '../workers/job';
import { bfgsInputAt, boxUnder, distinctPeaks, refine, runOnCrop } from './descriptors/search';
import { measurePeakTask, resampleCropTask } from './descriptors/tasks';
import { hasClearBest } from './descriptors/widen';
import { POINT_LENGTH, TEST_POINTS } from './descriptors/points';
import { chooseFrames } from './frames';
import type { MovingImage } from './images';
import type { RegistrationEvidence } from './judge';
import type { Lc2Input } from './lc2/check';
import { obliqueReslices } from './lc2/reslices';
import { checkWithLc2Task, toSlicesTask } from './lc2/tasks';
import { DISTINCT_POSE_MM } from './peakShape';
import type { PreparedProblem } from './problem';
import { randomPosesAround, type Peak } from './search';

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
const FINALIST_SHARE = 0.65;
const MAX_FINALISTS = 4;
const EXTRA_STARTS = 8;
/** How far the extra starts lie from the best peak, in voxels of the fine level. */
const EXTRA_START_VOXELS = 4;
/** A lower peak this near the result is a shoulder of it, not an alternative position. */
const SHOULDER_MM = 9;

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

/** The distinct peaks, best first, with their scores as shares of the best. */
async function rankPeaks(
  problem: PreparedProblem,
  peaks: readonly Peak[],
  job: Job,
): Promise<Peak[]> {
  const { extent, fine } = problem;
  const withRelativeScores = (some: readonly Peak[]): Peak[] => {
    const ranked = distinctPeaks(some, extent, DISTINCT_POSE_MM, Infinity);
    return ranked.map((peak) => ({ ...peak, score: peak.score / ranked[0].score }));
  };
  const ranked = withRelativeScores(peaks);
  if (hasClearBest(peaks, problem)) return ranked;
  const close = ranked.filter(({ score }) => score >= FINALIST_SHARE).slice(0, MAX_FINALISTS);
  // Deformed tissue splits a peak into local maxima a few voxels apart, so add starts around it.
  const shiftMm = EXTRA_START_VOXELS * fine.spacingMm;
  const range = { shiftMm, turnDeg: ((shiftMm / extent.radiusMm) * 180) / Math.PI };
  const extraStarts = randomPosesAround(close[0].pose, [0, 0, 0], range, EXTRA_STARTS).slice(1);
  const starts = [...close, ...extraStarts.map((pose) => ({ pose, score: 1, votes: 0 }))];
  const level = { ...fine, points: fine.points.slice(0, POINT_LENGTH * TEST_POINTS) };
  const refined = await refine(problem, level, starts, job);
  const bestScore = Math.max(...refined.map(({ score }) => score));
  // Average the scores of both levels, since a chance lead at one is seldom repeated at the other.
  const finalists = refined.map((result, n) => ({
    ...result,
    score: (result.score / bestScore + starts[n].score) / 2,
  }));
  const isNearBest = ({ pose }: Peak): boolean =>
    separationMm(pose, refined[0].pose, extent.pointsMm) < DISTINCT_POSE_MM;
  const kept = finalists.filter((result, n) => n < close.length || isNearBest(result));
  // Peaks that were not refined at the fine level are capped at the lowest score of those that were.
  const ceiling = Math.min(...finalists.slice(0, close.length).map(({ score }) => score));
  const rest = ranked
    .slice(close.length)
    .map((peak) => ({ ...peak, score: Math.min(ceiling, peak.score) }));
  return withRelativeScores([...kept, ...rest]);
}

/** `peaks` are the distinct ones of the middle level, best first. */
export async function assess(
  problem: PreparedProblem,
  peaks: readonly Peak[],
  images: Lc2Input['moving'],
  job: Job,
): Promise<Assessment> {
  const { extent, fine } = problem;
  const [best, ...others] = await rankPeaks(problem, peaks, partOf(job, 0, 0.4));

  const box = boxUnder(problem, best.pose, DISTINCT_POSE_MM);
  const [fixed] = await mapInWorkers(
    [{ fixed: problem.fixed, box, spacingMm: fine.spacingMm }],
    (part, lane) => runOnCrop(resampleCropTask, (crop) => crop, part, lane),
    { ...job, onProgress: undefined },
  );
  const { pose } = best;
  const [peak, lc2] = await Promise.all([
    runInWorker(
      measurePeakTask,
      { ...bfgsInputAt(problem, fine), fixed, pose, pointsMm: extent.pointsMm },
      { ...job, onProgress: undefined },
    ),
    runInWorker(checkWithLc2Task, { moving: images, fixed, pose, extent }, partOf(job, 0.4, 1)),
  ]);
  const isShoulder = (other: Peak): boolean =>
    separationMm(other.pose, peak.pose, extent.pointsMm) < SHOULDER_MM;
  const rivals = others.filter((other) => !isShoulder(other));
  const evidence = {
    overlap: peak.overlap,
    score: peak.score,
    rivalScore: peak.score * (rivals[0]?.score ?? 0),
    nearbyScore: Math.max(peak.nearbyScore, peak.score * (others.find(isShoulder)?.score ?? 0)),
    votes: best.votes,
    driftMm: peak.driftMm,
    scatterMm: peak.scatterMm,
    lc2Score: lc2?.score ?? 0,
    lc2Prominence: lc2?.prominence ?? 0,
    lc2GapMm: lc2 ? separationMm(lc2.pose, peak.pose, extent.pointsMm) : 0,
  };
  // The two measures err in different ways, so the pose between them is better than either.
  const between = extent.pointsMm.map((point) =>
    lerp(transformPoint(peak.pose, point), transformPoint((lc2 ?? peak).pose, point), 0.5),
  );
  return { pose: fitRigid(extent.pointsMm, between), evidence, rivals };
}
