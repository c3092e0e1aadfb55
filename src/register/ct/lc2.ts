import { compose, invert, type Affine } from '../../geometry/affine';
import { axisAlignedGrid, type Volume } from '../../geometry/grid';
import { perAxis } from '../../geometry/vector';
import compiled from '../../kernels/compiled/similarity';
import { instantiate } from '../../kernels/instantiate';
import type { Patches } from './patches';
import { windowed } from './searchVolume';

type Call = (...numbers: number[]) => number;

/** Variation in the CT below these levels is taken for noise, and explains nothing. */
const INTENSITY_NOISE = windowed(6);
const REFLECTION_NOISE = 1.5;
/** What lies outside the CT counts neither for nor against a pose, while this much is inside. */
const FULL_COVER = 0.7;
const GAS = windowed(-500);

/** How the CT is seen at one level of the search. */
export interface Detail {
  /** Its voxels are this many times wider than the search volume's. */
  readonly shrink: number;
  readonly blurs: number;
  /** Taking the nearest voxel instead is three times faster. */
  readonly interpolate: boolean;
}

interface Lc2 {
  /** From 0 to 1: how much of the ultrasound's local variation the CT explains. */
  score(usToCt: Affine): number;
  /** The part of the score that the first or second half of the sweep gives. */
  scoreHalf(usToCt: Affine, half: number): number;
  /** The share of the patches' weight that lies inside the CT, and not in air. */
  overlap(usToCt: Affine): number;
}

/** Both images at one level of detail. */
export interface Level {
  readonly ct: Volume<Int16Array>;
  readonly detail: Detail;
  readonly patches: Patches;
}

export function createLc2({ ct, detail, patches }: Level): Lc2 {
  const { shrink, blurs, interpolate } = detail;
  const kernel = instantiate<Record<'describe' | 'smooth' | 'lc2', Call>>(compiled);
  const { describe, smooth, lc2 } = kernel.exports;
  const size = perAxis((axis) => Math.floor(ct.grid.size[axis] / shrink));
  const [width, height, depth] = size;
  const count = width * height * depth;

  const featuresAt = kernel.heapStart;
  const matrixAt = featuresAt + 16 * count;
  const patchesAt = matrixAt + 64;
  const resultsAt = patchesAt + patches.packed.byteLength;
  const patchCount = patches.weights.length;
  const ctAt = resultsAt + 8 * patchCount;
  const memory = kernel.memoryUpTo(ctAt + ct.voxels.byteLength);
  new Int16Array(memory, ctAt).set(ct.voxels);
  new Float32Array(memory, patchesAt).set(patches.packed);
  describe(ctAt, ...ct.grid.size, shrink, featuresAt);
  for (let pass = 0; pass < blurs; pass++) {
    [1, width, width * height].forEach((stride, axis) =>
      smooth(featuresAt, count, stride, size[axis]),
    );
  }

  const cubes = axisAlignedGrid(
    size,
    perAxis(() => (shrink - 1) / 2),
    perAxis(() => shrink),
  );
  const ctToVoxel = invert(compose(ct.grid.indexToWorld, cubes.indexToWorld));
  const matrix = new Float32Array(memory, matrixAt, 16);
  const results = new Float32Array(memory, resultsAt, 2 * patchCount);

  function scoreRun(usToCt: Affine, offset: number, runLength: number): number {
    matrix.set(compose(ctToVoxel, usToCt));
    return lc2(
      featuresAt,
      width,
      height,
      depth,
      patchesAt + 4 * offset,
      runLength,
      matrixAt,
      INTENSITY_NOISE,
      REFLECTION_NOISE,
      resultsAt,
      Number(interpolate),
    );
  }

  const { weights, half } = patches;
  return {
    score(usToCt) {
      const sum = scoreRun(usToCt, 0, patchCount);
      let cover = 0;
      for (let n = 0; n < patchCount; n++) cover += weights[n] * results[2 * n];
      return sum / Math.max(FULL_COVER, cover);
    },
    scoreHalf: (usToCt, second) =>
      second
        ? scoreRun(usToCt, half.offset, patchCount - half.patch)
        : scoreRun(usToCt, 0, half.patch),
    overlap(usToCt) {
      scoreRun(usToCt, 0, patchCount);
      const inTissue = (n: number): number => (results[2 * n + 1] > GAS ? results[2 * n] : 0);
      return weights.reduce((sum, weight, n) => sum + weight * inTissue(n), 0);
    },
  };
}
