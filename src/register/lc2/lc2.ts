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
/** What lies outside the field counts neither for nor against a pose, while this much is inside. */
const FULL_COVER = 0.7;

/** Gives the score, from 0 to 1, of a pose that takes the patches to the field. Runs in a worker. */
export function createLc2(field: Field, { packed, weights }: Patches): (pose: Affine) => number {
  const kernel = instantiate<Record<'describe' | 'lc2', Call>>(compiled);
  const { describe, lc2 } = kernel.exports;
  const { reserve, copyIn } = createArena(kernel);
  const { size, indexToWorld } = field.grid;
  const [features, matrixAt, coverAt] = [16 * voxelCount(field.grid), 64, 4 * weights.length].map(
    reserve,
  );
  const patches = copyIn(packed);
  describe(copyIn(field.voxels), ...size, GAIN, features);
  const matrix = new Float32Array(kernel.memoryUpTo(0), matrixAt, 16);
  const covers = new Float32Array(kernel.memoryUpTo(0), coverAt, weights.length);
  const worldToIndex = invert(indexToWorld);
  return (pose) => {
    matrix.set(compose(worldToIndex, pose));
    const sum = lc2(
      features,
      ...size,
      patches,
      weights.length,
      matrixAt,
      INTENSITY_NOISE,
      REFLECTION_NOISE,
      coverAt,
    );
    let cover = 0;
    for (let n = 0; n < weights.length; n++) cover += weights[n] * covers[n];
    return sum / Math.max(FULL_COVER, cover);
  };
}
