// Sweeps are compared by gradient magnitude, which gain does not change.
import { seededRandom } from '../../common/random';
import { quantile } from '../../common/statistics';
import { transformPoint, transformVector } from '../../geometry/affine';
import type { Volume } from '../../geometry/grid';
import { perAxis, type Vec3 } from '../../geometry/vector';
import { indexAt } from '../../image/connected';
import { halve, smoothCovered } from '../../image/smooth';

export interface Edge {
  readonly pointMm: Vec3;
  readonly gradient: Vec3;
}

/** One sweep at one level of detail. */
export interface Gradients {
  /** 0 where unknown, which includes the rim of the coverage and of the grid. */
  readonly volume: Volume;
  /** How many voxels are known. */
  readonly known: number;
  /** An even sample of those, as the correlation kernel takes them, in the reference frame. */
  readonly points: Float32Array;
  /** A sparser sample, with the gradients' directions. */
  readonly edges: readonly Edge[];
}

/** Fine to coarse. Each level has half the voxels of the one before along each axis. */
const LEVELS = [
  { passes: 2, points: 32_000 },
  { passes: 2, points: 5000 },
  { passes: 1, points: 1000 },
];
/** The strongest edges are clipped, or one bone would outweigh all the soft tissue. */
const CLIPPED_SHARE = 0.02;
const POINTS_PER_EDGE = 8;

/** By central differences, so a voxel next to an empty one has none: the coverage's edge stays out. */
function gradientMagnitudes({ grid, voxels }: Volume<Float32Array>): {
  offsets: number[];
  magnitudes: number[];
} {
  const [width, height, depth] = grid.size;
  const plane = width * height;
  const [offsets, magnitudes]: number[][] = [[], []];
  for (let z = 1; z < depth - 1; z++) {
    for (let y = 1; y < height - 1; y++) {
      for (let at = 1 + width * y + plane * z, x = 1; x < width - 1; x++, at++) {
        const left = voxels[at - 1];
        const right = voxels[at + 1];
        const above = voxels[at - width];
        const below = voxels[at + width];
        const before = voxels[at - plane];
        const after = voxels[at + plane];
        if (!(left && right && above && below && before && after)) continue;
        offsets.push(at);
        magnitudes.push(
          Math.sqrt((right - left) ** 2 + (below - above) ** 2 + (after - before) ** 2),
        );
      }
    }
  }
  return { offsets, magnitudes };
}

function toGradients(smooth: Volume<Float32Array>, maxPoints: number): Gradients {
  const { grid } = smooth;
  const { offsets, magnitudes } = gradientMagnitudes(smooth);
  const random = seededRandom(1);
  const stride = Math.max(1, offsets.length / maxPoints);
  const count = Math.min(maxPoints, offsets.length) & ~3;
  const chosen = Array.from({ length: count }, (_, n) => Math.floor((n + random()) * stride));
  // At least 4, so that rounding noise in a uniform image is not amplified.
  const strongest = Math.max(
    4,
    quantile(
      chosen.map((n) => magnitudes[n]),
      1 - CLIPPED_SHARE,
    ),
  );
  const voxels = new Uint8Array(smooth.voxels.length);
  offsets.forEach((at, n) => (voxels[at] = 1.5 + 254 * Math.min(1, magnitudes[n] / strongest)));
  const points = new Float32Array(4 * count);
  chosen.forEach((pick, n) => {
    const point = transformPoint(grid.indexToWorld, indexAt(offsets[pick], grid.size));
    const first = 4 * n - 3 * (n & 3);
    for (let axis = 0; axis < 3; axis++) points[first + 4 * axis] = point[axis];
    points[first + 12] = voxels[offsets[pick]];
  });
  const steps = [1, grid.size[0], grid.size[0] * grid.size[1]];
  const edges = chosen
    .filter((_, n) => n % POINTS_PER_EDGE === 0)
    .map((pick): Edge => {
      const at = offsets[pick];
      const rise = perAxis(
        (axis) => smooth.voxels[at + steps[axis]] - smooth.voxels[at - steps[axis]],
      );
      return {
        pointMm: transformPoint(grid.indexToWorld, indexAt(at, grid.size)),
        gradient: transformVector(grid.indexToWorld, rise),
      };
    });
  return { volume: { grid, voxels }, known: offsets.length, points, edges };
}

/** Fine, middle and coarse. Runs in a worker. */
export function gradientLevels(volume: Volume): Gradients[] {
  let smooth: Volume<Float32Array> | undefined;
  return LEVELS.map(({ passes, points }) => {
    smooth = smoothCovered(smooth ? halve(smooth) : volume, passes);
    return toGradients(smooth, points);
  });
}
