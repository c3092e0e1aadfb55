import { compose, invert, type Affine } from '../../geometry/affine';
import { correlationKernel } from '../../kernels/correlation';
import { createArena } from '../../kernels/instantiate';
import type { Similarity } from '../peakShape';
import type { Gradients } from './gradients';

/** Two sweeps at one level of detail. */
export interface Pair {
  readonly fixed: Pick<Gradients, 'volume' | 'known'>;
  readonly moving: Pick<Gradients, 'points' | 'known'>;
}

/** A small overlap can correlate well by chance, so below this share the score fades. */
const FULL_SCORE_OVERLAP = 0.3;

/** Runs in a worker. Creating another invalidates this one, since they share the kernel's memory. */
export function createCorrelation({ fixed, moving }: Pair): Similarity {
  const kernel = correlationKernel();
  const { reserve, copyIn } = createArena(kernel);
  const [volume, points, matrix] = [
    copyIn(fixed.volume.voxels),
    copyIn(moving.points),
    reserve(64),
  ];
  const pointToIndex = new Float32Array(kernel.memoryUpTo(matrix), matrix, 16);
  const { size, indexToWorld } = fixed.volume.grid;
  const worldToIndex = invert(indexToWorld);
  const groups = moving.points.length / 16;
  const half = groups >> 1;

  function correlate(pose: Affine, firstGroup: number, count: number): number {
    pointToIndex.set(compose(worldToIndex, pose));
    return (
      kernel.exports.correlate(
        points + 64 * firstGroup,
        count,
        matrix,
        volume,
        size[0],
        size[1],
        size[2],
      ) || 0
    );
  }
  /** As a share of the smaller sweep. */
  const lastOverlap = (count: number): number =>
    (kernel.exports.overlap() / (4 * count)) * Math.max(1, moving.known / fixed.known);

  return {
    score: (pose) =>
      correlate(pose, 0, groups) * Math.min(1, lastOverlap(groups) / FULL_SCORE_OVERLAP),
    // The points are in the sweep's order, so the halves are its start and its end.
    scoreHalf(pose, which) {
      const score = correlate(pose, which * half, half);
      return lastOverlap(half) < FULL_SCORE_OVERLAP / 2 ? 0 : score;
    },
    overlap: (pose) => (correlate(pose, 0, groups), lastOverlap(groups)),
  };
}
