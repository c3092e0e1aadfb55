// LC2: the share of the ultrasound's local variation that the fixed image's values and edges explain.
import { compose, invert, type Affine } from '../../geometry/affine';
import { voxelCount } from '../../geometry/grid';
import compiled from '../../kernels/compiled/similarity';
import { createArena, instantiate } from '../../kernels/instantiate';
import type { Field } from '../field';
import type { Patches } from './patches';

type Call = (...numbers: number[]) => number;

/** The kernel's 16-bit features keep this many steps for each unit of the field. */
const GAIN = 16;
/** Variation in the fixed image below these levels is taken for noise, and explains nothing. */
const INTENSITY_NOISE = 4 * GAIN;
const REFLECTION_NOISE = 1;
/** Patches outside the field do not lower the score as long as this share is inside. */
const FULL_COVERAGE = 0.7;

type Score = (pose: Affine) => number;

/**
 * For each set of patches, the score from 0 to 1 of a pose that takes them to the field. Runs in a
 * worker.
 */
export function createLc2(field: Field, patchSets: readonly Patches[]): Score[] {
  const kernel = instantiate<Record<'describe' | 'lc2', Call>>(compiled);
  const { describe, lc2 } = kernel.exports;
  const { reserve, copyIn } = createArena(kernel);
  const { size, indexToWorld } = field.grid;
  const most = Math.max(...patchSets.map(({ weights }) => weights.length));
  const [features, matrixAt, coveragesAt] = [16 * voxelCount(field.grid), 64, 4 * most].map(
    reserve,
  );
  const addresses = patchSets.map(({ packed }) => copyIn(packed));
  describe(copyIn(field.voxels), ...size, GAIN, features);
  const matrix = new Float32Array(kernel.memoryUpTo(0), matrixAt, 16);
  const coverages = new Float32Array(kernel.memoryUpTo(0), coveragesAt, most);
  const worldToIndex = invert(indexToWorld);
  const noise = [INTENSITY_NOISE, REFLECTION_NOISE];
  return patchSets.map(({ weights }, setIndex) => (pose) => {
    matrix.set(compose(worldToIndex, pose));
    const sum = lc2(
      features,
      ...size,
      addresses[setIndex],
      weights.length,
      matrixAt,
      ...noise,
      coveragesAt,
    );
    let coverage = 0;
    for (let n = 0; n < weights.length; n++) coverage += weights[n] * coverages[n];
    return sum / Math.max(FULL_COVERAGE, coverage);
  });
}
