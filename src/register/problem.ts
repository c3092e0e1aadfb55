// Prepares the ultrasound for a search against one fixed image.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { voxelCount, voxelMm3 } from '../geometry/grid';
import { perAxis, type Vec3 } from '../geometry/vector';
import { mapInWorkers, type Job } from '../workers/job';
import type { ChannelWeights } from './descriptors/match';
import type { Problem } from './descriptors/search';
import { describeMovingTask } from './descriptors/tasks';
import type { ImagePair } from './images';
import { extentOf, partsOf, probeOfSweeps, probesOfVolume, type MovingPart } from './moving';

/** How many voxels each level has across the ultrasound, and how many of them it compares. */
const LEVELS = [
  { across: 24, points: 1500 },
  { across: 38, points: 6000 },
  { across: 64, points: 40_000 },
];
/** Bounds the coarse level of a whole image to 24 MB. */
const MAX_COARSE_VOXELS = 3e6;

const WEIGHTS: Record<ImagePair['fixed']['modality'], ChannelWeights> = {
  CT: { edges: 0.4, echoes: 1, brightness: 0.7 },
  MR: { edges: 1, echoes: 0.7, brightness: 1.5 },
  US: { edges: 1, echoes: 0, brightness: 3 },
};

export interface PreparedProblem extends Problem {
  readonly parts: readonly MovingPart[];
}

/** Edges that face the probe echo most, so the dominant edge normal is about the beam's direction. */
function dominantNormalOf([flat, tall, xy, xz, yz]: readonly number[]): Vec3 {
  const third = tall / Math.sqrt(3);
  const tensor = new Matrix([
    [flat - third, xy, xz],
    [xy, -flat - third, yz],
    [xz, yz, 2 * third],
  ]);
  const { eigenvectorMatrix } = new EigenvalueDecomposition(tensor, { assumeSymmetric: true });
  return perAxis((axis) => eigenvectorMatrix.get(axis, 2));
}

export async function prepareProblem(
  { moving, fixed }: ImagePair,
  isEverywhere: boolean,
  job: Job,
): Promise<PreparedProblem> {
  const extent = extentOf(moving);
  const wholeMm = Math.cbrt((voxelCount(fixed.grid) * voxelMm3(fixed.grid)) / MAX_COARSE_VOXELS);
  const levels = LEVELS.map(({ across, points }, n) => ({
    spacingMm: Math.max(extent.sizeMm / across, n === 0 && isEverywhere ? wholeMm : 0),
    points,
  }));
  const parts = await partsOf(moving, levels[2].spacingMm, job);
  const common = { parts, centreMm: extent.centreMm, modality: fixed.modality };
  const batches = await mapInWorkers(
    [levels.slice(0, 2), levels.slice(2)],
    (some, lane) => lane.run(describeMovingTask, { ...common, levels: some }),
    job,
  );
  const described = batches.flat();
  const [coarse, middle, fine] = levels.map(({ spacingMm }, n) => ({
    spacingMm,
    points: described[n].points,
  }));
  const probes = moving.sweeps
    ? [probeOfSweeps(moving.sweeps, extent)]
    : probesOfVolume(dominantNormalOf(described[2].meanOrientation), extent);
  return {
    fixed,
    extent,
    weights: WEIGHTS[fixed.modality],
    coarse,
    middle,
    fine,
    probes,
    parts,
  };
}
