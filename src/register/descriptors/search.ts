// Finds the poses at which the two images' descriptors correlate best, from coarse to fine.
import { inRuns } from '../../common/groupBy';
import { column, compose, fromColumns, transformPoint, type Affine } from '../../geometry/affine';
import type { Box } from '../../geometry/box';
import { separationMm } from '../../geometry/rigid';
import { distance, perAxis } from '../../geometry/vector';
import { mapInWorkers, partOf, type Job, type Lane } from '../../workers/job';
import type { Task } from '../../workers/task';
import { AIR_BELOW, boxAround, cropField, groupBoxes, type FixedCrop } from '../field';
import type { FixedImage } from '../images';
import type { Extent } from '../moving';
import { bestOf, type Candidate } from '../optimise';
import { randomPosesAround, type Peak } from '../search';
import type { ChannelWeights } from './match';
import { POINT_LENGTH, SCAN_POINTS } from './points';
import { rotationsWithin } from './rotations';
import type { SearchPositions, ProbePlacement } from './scan';
import { maximiseBfgsTask, describeFixedTask, scanRotationsTask, type BfgsInput } from './tasks';

/** The ultrasound at one level of detail. */
export interface Level {
  readonly spacingMm: number;
  readonly points: Float32Array;
}

/** Poses here take the ultrasound's coordinates about its middle to the fixed image's. */
export interface Problem {
  readonly fixed: FixedImage;
  readonly extent: Extent;
  readonly weights: ChannelWeights;
  readonly coarse: Level;
  readonly middle: Level;
  readonly fine: Level;
  readonly probes: readonly ProbePlacement[];
}

export const NEAR = { shiftMm: 38, turnDeg: 26 };
const CLOSE = { shiftMm: 8, turnDeg: 8 };

export interface SearchBudget {
  /** Over the whole sphere. With 9000, any rotation is about 8 degrees from the nearest. */
  readonly rotationCount: number;
  /** For each rotation of the scan: how many positions it tries, and how many peaks it gives. */
  readonly maxPositions: number;
  readonly maxPeaks: number;
  /** How many peaks go on from the scan, from a few steps on some of the points, and from the coarse level. */
  readonly scanned: number;
  readonly stepped: number;
  readonly coarse: number;
  /** Starts at the middle level within `CLOSE` of the given one. */
  readonly closeStarts: number;
}

/** With more tissue voxels than this, only positions with the probe on the skin are searched. */
const MAX_TISSUE_POSITIONS = 60_000;
/** A probe pushes the skin in. With an MR it may also lie on the brain, under the scalp and skull. */
const DEPTH_UNDER_SKIN_MM = { CT: 12, MR: 22, US: 0 };
const MAX_CROP_VOXELS = 2.5e6;
/** Each worker holds a copy of the coarse level, so not all of a large pool take part. */
const MAX_WORKERS = 6;

/** Merges candidates that are closer than `mergeMm`, and gives the best `maxPeaks`. */
export function distinctPeaks(
  found: readonly (Candidate | Peak)[],
  { pointsMm }: Extent,
  mergeMm: number,
  maxPeaks: number,
): Peak[] {
  const few = pointsMm.filter((_, n) => n % 6 === 0);
  const kept: Peak[] = [];
  for (const candidate of found.toSorted((a, b) => b.score - a.score)) {
    const votes = 'votes' in candidate ? candidate.votes : 1;
    const middle = column(candidate.pose, 3);
    const duplicate = kept.findIndex(
      ({ pose }) =>
        distance(column(pose, 3), middle) < mergeMm &&
        separationMm(pose, candidate.pose, few) < mergeMm,
    );
    if (duplicate >= 0)
      kept[duplicate] = { ...kept[duplicate], votes: kept[duplicate].votes + votes };
    else if (kept.length < maxPeaks) kept.push({ ...candidate, votes });
  }
  return kept;
}

export const inChunks = <Item>(items: readonly Item[], count: number): Item[][] =>
  inRuns(items, Math.ceil(items.length / count));

/** Gives each worker an equal share of the items. */
async function inShares<Item>(
  items: readonly Item[],
  job: Job,
  work: (some: Item[], lane: Lane) => Promise<Candidate[]>,
): Promise<Candidate[]> {
  return (await mapInWorkers(inChunks(items, job.pool.workers.length), work, job)).flat();
}

/** Runs a task on a crop of the fixed image. The crop is moved to the worker, since it may be large. */
export async function runOnCrop<Input, Output>(
  task: Task<Input, Output>,
  inputOf: (crop: FixedCrop) => Input,
  { fixed, box, spacingMm }: { fixed: FixedImage; box: Box; spacingMm: number },
  lane: Lane,
): Promise<Output> {
  const field = await cropField(fixed, box, spacingMm, lane.signal);
  const crop = { field, spacingMm, airBelow: AIR_BELOW[fixed.modality] };
  return lane.run(task, inputOf(crop), [field.voxels.buffer as ArrayBuffer]);
}

/** The part of the fixed image that the ultrasound covers at a pose, with room to move. */
export function boxUnder(
  { fixed, extent }: Pick<Problem, 'fixed' | 'extent'>,
  pose: Affine,
  marginMm: number,
): Box {
  const points = extent.pointsMm.map((point) => transformPoint(pose, point));
  // The sample points do not reach the ultrasound's corners.
  return boxAround(fixed.grid, points, marginMm + 0.1 * extent.sizeMm);
}

export const bfgsInputAt = (
  { extent, weights }: Problem,
  { points, spacingMm }: Level,
): Omit<BfgsInput, 'fixed' | 'starts'> => ({
  points,
  weights,
  radiusMm: extent.radiusMm,
  stepMm: spacingMm,
  toleranceMm: 0.04 * spacingMm,
  maxEvaluations: 24,
});

/** Optimises each peak at a finer level. Neighbouring peaks share one crop of the fixed image. */
export async function refine(
  problem: Problem,
  level: Level,
  peaks: readonly Peak[],
  job: Job,
): Promise<Peak[]> {
  const boxes = peaks.map(({ pose }) => boxUnder(problem, pose, 3 * level.spacingMm));
  const groups = groupBoxes(problem.fixed.grid, boxes, MAX_CROP_VOXELS * level.spacingMm ** 3);
  const ends = peaks.map((peak) => ({ ...peak, score: 0 }));
  await mapInWorkers(
    groups,
    async ({ box, members }, lane) => {
      const input = { ...bfgsInputAt(problem, level), starts: members.map((n) => peaks[n].pose) };
      const part = { fixed: problem.fixed, box, spacingMm: level.spacingMm };
      const found = await runOnCrop(maximiseBfgsTask, (fixed) => ({ ...input, fixed }), part, lane);
      found.forEach((end, n) => Object.assign(ends[members[n]], end));
    },
    job,
  );
  return ends;
}

/** The distinct peaks at the middle level, best first: within `NEAR` of `start`, or anywhere. */
export async function findPeaks(
  problem: Problem,
  start: Affine | undefined,
  budget: SearchBudget,
  job: Job,
): Promise<Peak[]> {
  const { fixed, extent, coarse, middle, weights, probes } = problem;
  const box = start
    ? boxUnder(problem, start, NEAR.shiftMm + 0.15 * extent.sizeMm)
    : { first: perAxis(() => 0), size: fixed.grid.size };
  const ball = start && { centreMm: column(start, 3), reachMm: NEAR.shiftMm };
  const [{ descriptors, tissue, skin }] = await mapInWorkers(
    [{ fixed, box, spacingMm: coarse.spacingMm }],
    (part, lane) => runOnCrop(describeFixedTask, (crop) => ({ ...crop, ball }), part, lane),
    partOf(job, 0, 0.05),
  );
  const isOnSkin =
    skin &&
    fixed.modality !== 'US' &&
    skin.indices.length > 0 &&
    tissue.length > 3 * MAX_TISSUE_POSITIONS;
  const positions: SearchPositions = isOnSkin
    ? {
        indices: skin.indices,
        skin: { normals: skin.normals, probes, depthMm: DEPTH_UNDER_SKIN_MM[fixed.modality] },
      }
    : { indices: tissue };

  const startTurn =
    start && fromColumns(column(start, 0), column(start, 1), column(start, 2), [0, 0, 0]);
  const rotations = startTurn
    ? rotationsWithin(NEAR.turnDeg, budget.rotationCount).map((turn) => compose(turn, startTurn))
    : rotationsWithin(180, budget.rotationCount);
  const few = { ...job, pool: { ...job.pool, workers: job.pool.workers.slice(0, MAX_WORKERS) } };
  const match = { fixed: descriptors, points: coarse.points, weights };
  const scanned = await inShares(rotations, partOf(few, 0.05, 0.55), (some, lane) =>
    lane.run(scanRotationsTask, { ...match, ...budget, positions, rotations: some }),
  );
  const settings = {
    ...bfgsInputAt(problem, coarse),
    ...match,
    toleranceMm: 0.1 * coarse.spacingMm,
  };
  const climb = (from: Candidate[], more: Partial<BfgsInput>, part: Job): Promise<Candidate[]> =>
    inShares(from, part, (some, lane) =>
      lane.run(maximiseBfgsTask, { ...settings, ...more, starts: some.map(({ pose }) => pose) }),
    );
  const stepped = await climb(
    bestOf(scanned, budget.scanned),
    { points: coarse.points.slice(0, POINT_LENGTH * Math.max(...SCAN_POINTS)), maxEvaluations: 5 },
    partOf(few, 0.55, 0.7),
  );
  const optimised = await climb(
    bestOf(stepped, budget.stepped),
    { maxEvaluations: 14 },
    partOf(few, 0.7, 0.8),
  );
  const peaks = distinctPeaks(optimised, extent, 1.5 * coarse.spacingMm, budget.coarse);
  // A good start may lie by a peak that is too narrow for the coarse level.
  const close = start ? randomPosesAround(start, [0, 0, 0], CLOSE, budget.closeStarts) : [];
  peaks.push(...close.map((pose) => ({ pose, score: 0, votes: 1 })));
  const refined = await refine(problem, middle, peaks, partOf(few, 0.8, 1));
  return distinctPeaks(refined, extent, 2 * middle.spacingMm, Infinity);
}
