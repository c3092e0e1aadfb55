// From the peaks that a search found to one pose, with the evidence on it.
import { transformPoint, type Affine } from '../geometry/affine';
import { fitRigid, separationMm } from '../geometry/rigid';
import { lerp } from '../geometry/vector';
import { usableSweeps } from '../reconstruct/usableSweeps';
import { partOf, runInWorker, type Job } from '../workers/job';
import { ascentAt, boxUnder, pieceOf, refine } from './descriptors/search';
import { measurePeakTask } from './descriptors/tasks';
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
  /** The other peaks that came close, best first, with their scores as shares of the result's. */
  readonly rivals: readonly Peak[];
}

/** Peaks that reach this share of the best at the middle level are compared with it at the fine one. */
const CLOSE_SHARE = 0.6;
const MOST_FINALISTS = 4;
const SAMPLES_ACROSS = { planes: 58, cubes: 90 };

export async function lc2Images(
  { sweeps }: MovingImage,
  { fixed, extent, parts, fine }: PreparedProblem,
  { frames: count = 9, reslices = true }: PlaneChoice,
  job: Job,
): Promise<Pick<Lc2Input, 'moving' | 'sampleMm'>> {
  if (!sweeps) return { moving: { parts }, sampleMm: extent.sizeMm / SAMPLES_ACROSS.cubes };
  if (fixed.modality !== 'CT') return { moving: { parts }, sampleMm: fine.spacingMm };
  const sampleMm = extent.sizeMm / SAMPLES_ACROSS.planes;
  const frames = chooseFrames(usableSweeps(sweeps), count);
  const across = reslices ? await obliqueReslices(sweeps, frames, sampleMm, job) : [];
  return { moving: { planes: [...frames, ...across] }, sampleMm };
}

/** `peaks` are the distinct ones of the middle level, best first. */
export async function assess(
  problem: PreparedProblem,
  peaks: readonly Peak[],
  images: Pick<Lc2Input, 'moving' | 'sampleMm'>,
  job: Job,
): Promise<Assessment> {
  const { extent, fine } = problem;
  const apartMm = (a: Affine, b: Affine): number => separationMm(a, b, extent.pointsMm);
  const places = peaks.filter((peak, n) =>
    peaks.slice(0, n).every(({ pose }) => apartMm(pose, peak.pose) > RIVAL_MM),
  );
  const close = places
    .filter(({ score }) => score >= CLOSE_SHARE * places[0].score)
    .slice(0, MOST_FINALISTS);
  const finalists =
    close.length > 1 ? await refine(problem, fine, close, partOf(job, 0, 0.4)) : [places[0]];
  const [best, ...others] = finalists.sort((a, b) => b.score - a.score);

  // LC2 is also tried at wrong poses, which need the wider margin.
  const box = boxUnder(problem, [best.pose], RIVAL_MM);
  const fixed = await pieceOf(problem.fixed, box, fine.spacingMm, job);
  const { pose } = best;
  const [peak, opinion] = await Promise.all([
    runInWorker(
      measurePeakTask,
      { ...ascentAt(problem, fine), fixed, pose, pointsMm: extent.pointsMm },
      partOf(job, 0.4, 0.4),
    ),
    runInWorker(lc2OpinionTask, { ...images, fixed, pose, extent }, partOf(job, 0.4, 1)),
  ]);
  const rivals = others
    .filter((other) => apartMm(other.pose, peak.pose) > RIVAL_MM)
    .map((other) => ({ ...other, score: other.score / best.score }));
  const rivalShare = Math.max(
    rivals[0]?.score ?? 0,
    ((places[close.length]?.score ?? 0) / places[0].score) * (rivals.length > 0 ? 0 : 1),
  );
  const evidence = {
    overlap: peak.overlap,
    score: peak.score,
    rivalScore: rivalShare * peak.score,
    nearbyScore: peak.nearbyScore,
    votes: best.votes,
    driftMm: peak.driftMm,
    scatterMm: peak.scatterMm,
    lc2Score: opinion?.score ?? 0,
    lc2Prominence: opinion?.prominence ?? 0,
    lc2GapMm: opinion ? apartMm(opinion.pose, peak.pose) : 0,
  };
  // The two measures err in different ways, so the pose between them is better than either.
  const between = extent.pointsMm.map((point) =>
    lerp(transformPoint(peak.pose, point), transformPoint((opinion ?? peak).pose, point), 0.5),
  );
  return { pose: fitRigid(extent.pointsMm, between), evidence, rivals };
}
