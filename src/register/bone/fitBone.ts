// Registers sweeps to a CT by the surface of bone.
import { column, compose, invert, transformPoint, type Affine } from '../../geometry/affine';
import { voxelCount, voxelMm3 } from '../../geometry/grid';
import { separationMm, turnDegOf } from '../../geometry/rigid';
import { distance, perAxis } from '../../geometry/vector';
import type { Sweep } from '../../sweep/sweep';
import { mapInWorkers, partOf, runInWorker, type Job } from '../../workers/job';
import { distinctPeaks, inChunks, NEAR } from '../descriptors/search';
import { boxAround, groupBoxes } from '../field';
import type { FixedImage } from '../images';
import type { Extent } from '../moving';
import type { Candidate } from '../optimise';
import { fansOf } from './beams';
import type { BonePeak } from './peak';
import { someBeams } from './shadow';
import { cropBone } from './surface';
import {
  boneSurfaceTask,
  findEchoesTask,
  refineOnBoneTask,
  searchAroundTask,
  searchEverywhereTask,
} from './tasks';

export interface BoneEvidence extends BonePeak {
  /** About the share of the echoes that lie on the CT's bone. */
  readonly score: number;
  /** The best of any other place that the search covered, and of any beyond a near search's range. */
  readonly rivalScore: number;
  readonly distantScore: number;
}

export interface BoneFit {
  /** Poses take the ultrasound's coordinates about its middle to the CT's. */
  readonly pose: Affine;
  readonly evidence: BoneEvidence;
  /** Best first, with their scores as shares of the result's. */
  readonly rivals: readonly Candidate[];
}

const COARSE_MM = 2;
const MAX_COARSE_VOXELS = 10e6;
const FINE = { spacingMm: 1, reach: 5 };
const MAX_FINE_MM3 = 10e6;
/** Of the best score on the coarse surface. */
const FINALIST_SHARE = 0.75;
const MAX_FINALISTS = 6;
/** A lower peak this near is a shoulder of the result, which the slides measure. */
const SHOULDER_MM = 9;
const SLIDE_ROOM_MM = 12;

/**
 * Bones resemble their neighbours, so the whole CT is searched even with a start: a better place
 * beyond the range shows that the start was wrong. Undefined if either image shows no bone.
 */
export async function fitBone(
  sweeps: readonly Sweep[],
  ct: FixedImage,
  extent: Extent,
  start: Affine | undefined,
  job: Job,
): Promise<BoneFit | undefined> {
  const quiet = { ...job, onProgress: undefined };
  const spacingMm = Math.max(
    COARSE_MM,
    Math.cbrt((voxelCount(ct.grid) * voxelMm3(ct.grid)) / MAX_COARSE_VOXELS),
  );
  const fans = await fansOf(sweeps, extent.centreMm, job.signal);
  const [{ echoes, anchors }, [surface]] = await Promise.all([
    runInWorker(findEchoesTask, fans, quiet),
    mapInWorkers(
      [{ first: perAxis(() => 0), size: ct.grid.size }],
      async (box, lane) => {
        const crop = await cropBone(ct, box, { spacingMm, reach: 15 }, job);
        return lane.run(boneSurfaceTask, crop, [crop.field.voxels.buffer as ArrayBuffer]);
      },
      partOf(job, 0, 0.2),
    ),
  ]);
  if (echoes.length === 0) return undefined;

  const input = { surface, echoes, radiusMm: extent.radiusMm };
  const [around, everywhere] = await Promise.all([
    start ? runInWorker(searchAroundTask, { ...input, start }, quiet) : [],
    mapInWorkers(
      inChunks(anchors, job.pool.workers.length),
      (some, lane) => lane.run(searchEverywhereTask, { ...input, anchors: some }),
      partOf(job, 0.2, 0.7),
    ),
  ]);
  const isInRange = ({ pose }: Candidate): boolean =>
    !start ||
    (distance(column(pose, 3), column(start, 3)) <= NEAR.shiftMm + SHOULDER_MM &&
      turnDegOf(compose(invert(start), pose)) <= 1.5 * NEAR.turnDeg);
  const peaks = distinctPeaks([...around, ...everywhere.flat()], extent, SHOULDER_MM / 2, 200);
  const inRange = peaks.filter(isInRange);
  if (inRange.length === 0) return undefined;
  const isClose = ({ score }: Candidate): boolean => score >= FINALIST_SHARE * inRange[0].score;
  const finalists = [inRange, peaks.filter((peak) => !isInRange(peak))].flatMap((some) =>
    some.filter(isClose).slice(0, MAX_FINALISTS),
  );

  const some = echoes.slice(0, 256);
  const boxes = finalists.map(({ pose }) =>
    boxAround(
      ct.grid,
      some.map(({ pointMm }) => transformPoint(pose, pointMm)),
      SLIDE_ROOM_MM,
    ),
  );
  const beams = someBeams(fans);
  const groups = groupBoxes(ct.grid, boxes, MAX_FINE_MM3);
  const refined = await mapInWorkers(
    groups,
    async ({ box, members }, lane) => {
      const crop = await cropBone(ct, box, FINE, job);
      const starts = members.map((at) => finalists[at].pose);
      const isEligible = members.map((at) => isInRange(finalists[at]));
      return lane.run(refineOnBoneTask, { crop, echoes, beams, extent, starts, isEligible }, [
        crop.field.voxels.buffer as ArrayBuffer,
      ]);
    },
    partOf(job, 0.7, 1),
  );
  const [best] = refined.flatMap((group) => group.best ?? []).sort((a, b) => b.score - a.score);
  if (!(best?.score > 0)) return undefined;
  const { pose, ...found } = best;
  // Peaks that were not refined keep their share of the coarse score.
  const rest = peaks
    .filter((peak) => !finalists.includes(peak))
    .map((peak) => ({
      ...peak,
      score: Math.min(FINALIST_SHARE, peak.score / inRange[0].score) * best.score,
    }));
  const others = distinctPeaks(
    [...refined.flatMap(({ ends }) => ends), ...rest],
    extent,
    SHOULDER_MM,
    50,
  ).filter((other) => separationMm(other.pose, pose, extent.pointsMm) > SHOULDER_MM);
  const rivals = others.filter(isInRange);
  const distantScore = others.find((other) => !isInRange(other))?.score ?? 0;
  return {
    pose,
    evidence: { ...found, rivalScore: rivals[0]?.score ?? 0, distantScore },
    rivals: rivals.map((rival) => ({ ...rival, score: rival.score / best.score })),
  };
}
