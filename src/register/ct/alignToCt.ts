import { median } from '../../common/statistics';
import { transformPoint, type Affine } from '../../geometry/affine';
import { spacingMmOf } from '../../geometry/grid';
import { centroid } from '../../geometry/rigid';
import type { Vec3 } from '../../geometry/vector';
import { usableSweeps } from '../../reconstruct/usableSweeps';
import type { Sweep } from '../../sweep/sweep';
import { partOf, runInWorker, type Job } from '../../workers/job';
import { evidenceFor } from '../examine';
import { scatter, searchPoses, type Peak, type SearchRange } from '../search';
import { distrust, judge, type Evidence, type Verdict } from '../verdict';
import { prepareLevels, type Levels } from './levels';
import { obliqueReslices } from './reslices';
import { cropCt, searchGridOf, type Ct } from './searchVolume';
import { skinOf } from './skin';
import { searchStages } from './stages';
import { CT_STANDARD } from './standard';
import { restOnSkin } from './starts';
import { examineTask } from './tasks';
import { chooseFrames } from './views';

interface CtAlignmentOptions {
  /** `usToCt` to begin from, within about 30 mm and 20 degrees of the truth. */
  readonly start: Affine;
  /** How many recorded frames to compare. */
  readonly frames?: number;
  /** Whether to add two oblique reslices to them; by default yes. */
  readonly reslices?: boolean;
}

export interface CtAlignment {
  /** The best pose found, or the start if there was nothing to search. Apply it only if trusted. */
  readonly usToCt: Affine;
  readonly verdict: Verdict;
  /** Absent if there was nothing to search. */
  readonly evidence?: Evidence;
}

const RANGE: SearchRange = { shiftMm: 38, turnDeg: 23 };
const STARTS = 6000;
/** A first round that ends in doubt, or below this score, is followed by a more thorough one. */
const CLEAR_SCORE = 0.36;
const ROUNDS = [
  { effort: 1, from: 0.05, to: 0.7 },
  { effort: 3, from: 0.7, to: 1 },
];
const SAMPLES_ACROSS_FRAME = 75;
const FINEST_MM = 0.8;
/** How far a peak of LC2 reaches. */
const FLANK_MM = 10;
/** Fewer voxels, or coarse patches, than these cannot fix six degrees of freedom. */
const THINNEST_CT_VOXELS = 6;
const FEWEST_PATCHES = 6;

async function conclude(
  peaks: readonly Peak[],
  { fine }: Levels,
  points: readonly Vec3[],
  job: Job,
): Promise<CtAlignment> {
  const best = peaks.reduce((a, b) => (b.score > a.score ? b : a));
  const found = await runInWorker(examineTask, { level: fine, pose: best.pose, points }, job);
  const evidence = evidenceFor(found, peaks, points, FLANK_MM);
  return { usToCt: found.pose, evidence, verdict: judge(evidence, CT_STANDARD) };
}

/** Aligns sweeps rigidly to a CT by LC2 similarity, and says whether to trust the result. */
export async function alignToCt(
  sweeps: readonly Sweep[],
  ct: Ct,
  options: CtAlignmentOptions,
  job: Job,
): Promise<CtAlignment> {
  const { start, frames: frameCount = 9, reslices = true } = options;
  const frames = chooseFrames(usableSweeps(sweeps), frameCount);
  const points = frames.flatMap((frame) => frame.pointsMm);
  const sizeMm = median(frames.map((frame) => frame.sizeMm));
  const placed = points.map((point) => transformPoint(start, point));
  const block = cropCt(ct, placed, RANGE.shiftMm + sizeMm / 2);
  const grid =
    block && searchGridOf(block.grid, Math.max(FINEST_MM, sizeMm / SAMPLES_ACROSS_FRAME));
  if (!block || !grid || Math.min(...grid.size) < THINNEST_CT_VOXELS) {
    return {
      usToCt: start,
      verdict: distrust('overlap', 'The ultrasound lies outside the CT.', CT_STANDARD),
    };
  }

  const across = reslices
    ? await obliqueReslices(sweeps, frames, spacingMmOf(grid)[0], partOf(job, 0, 0))
    : [];
  const levels = await prepareLevels([...frames, ...across], block, grid, partOf(job, 0.05, 0.05));
  if (levels.coarse.patches.weights.length < FEWEST_PATCHES) {
    return {
      usToCt: start,
      verdict: distrust('structure', 'The ultrasound shows too little structure.', CT_STANDARD),
    };
  }

  const peaks: Peak[] = [];
  let result!: CtAlignment;
  for (const { effort, from, to } of ROUNDS) {
    const scattered = scatter(start, centroid(points), RANGE, STARTS * effort);
    const starts = restOnSkin(scattered, frames[0], skinOf(ct), RANGE.shiftMm + 10);
    peaks.push(
      ...(await searchPoses(starts, searchStages(levels, effort), points, partOf(job, from, to))),
    );
    result = await conclude(peaks, levels, points, partOf(job, to, to));
    if (result.verdict.trusted && (result.evidence?.score ?? 0) >= CLEAR_SCORE) break;
  }
  job.onProgress?.(1);
  return result;
}
