import { clamp } from '../../common/statistics';
import { compose, invert, transformPoint } from '../../geometry/affine';
import { axisAlignedGrid, spacingMmOf, type Grid, type Volume } from '../../geometry/grid';
import { perAxis, type Vec3 } from '../../geometry/vector';

/** A CT in Hounsfield units. */
export type Ct = Volume<
  ArrayLike<number> & { subarray(from: number, to: number): ArrayLike<number> }
>;

/** Bounds each worker's features to 48 MB. */
const MOST_VOXELS = 3e6;
const SOFT_TISSUE_HU = [-120, 160];
/** Beyond soft tissue, gas and bone count for this little, or their edges would drown the rest. */
const OUTER_SLOPE = 0.15;
const LEVELS_PER_HU = 16;

/** The intensity that the similarity measure sees. */
export function windowed(hounsfield: number): number {
  const soft = clamp(hounsfield, SOFT_TISSUE_HU[0], SOFT_TISSUE_HU[1]);
  return LEVELS_PER_HU * (soft + OUTER_SLOPE * (clamp(hounsfield, -1000, 1000) - soft));
}

/** The block of the CT within `marginMm` of the points, if there is one to speak of. */
export function cropCt(
  ct: Ct,
  points: readonly Vec3[],
  marginMm: number,
): Volume<Int16Array> | undefined {
  const { size: whole, indexToWorld } = ct.grid;
  const worldToIndex = invert(indexToWorld);
  const indices = points.map((point) => transformPoint(worldToIndex, point));
  const spacingMm = spacingMmOf(ct.grid);
  const bound = (pick: typeof Math.min, side: number): Vec3 =>
    perAxis((axis) => {
      const index = pick(...indices.map((at) => at[axis])) + (side * marginMm) / spacingMm[axis];
      return clamp(Math.round(index), 0, whole[axis]);
    });
  const [first, end] = [bound(Math.min, -1), bound(Math.max, 1)];
  const size = perAxis((axis) => end[axis] - first[axis]);
  if (size.some((count) => count < 2)) return undefined;
  const voxels = new Int16Array(size[0] * size[1] * size[2]);
  for (let z = first[2], at = 0; z < end[2]; z++) {
    for (let y = first[1]; y < end[1]; y++, at += size[0]) {
      const row = (z * whole[1] + y) * whole[0];
      voxels.set(ct.voxels.subarray(row + first[0], row + end[0]), at);
    }
  }
  const offset = axisAlignedGrid(size, first, [1, 1, 1]).indexToWorld;
  return { grid: { size, indexToWorld: compose(indexToWorld, offset) }, voxels };
}

/** The grid of cubic voxels, along the block's own axes, on which the search sees it. */
export function searchGridOf(block: Grid, finestMm: number): Grid {
  const blockMm = spacingMmOf(block);
  const extentMm = perAxis((axis) => (block.size[axis] - 1) * blockMm[axis]);
  const spacingMm = Math.max(
    finestMm,
    Math.cbrt((extentMm[0] * extentMm[1] * extentMm[2]) / MOST_VOXELS),
  );
  const size = perAxis((axis) => Math.floor(extentMm[axis] / spacingMm) + 1);
  const steps = axisAlignedGrid(
    size,
    [0, 0, 0],
    perAxis((axis) => spacingMm / blockMm[axis]),
  );
  return { size, indexToWorld: compose(block.indexToWorld, steps.indexToWorld) };
}

/** Resamples the slowest axis with a tent filter, and makes it the fastest. */
function resampleAndRoll(source: Int16Array, from: number, to: number, step: number): Int16Array {
  const plane = source.length / from;
  const result = new Int16Array(plane * to);
  const sums = new Float32Array(plane);
  const reach = Math.max(1, step);
  for (let n = 0; n < to; n++) {
    sums.fill(0);
    let total = 0;
    const last = Math.min(from - 1, Math.floor(n * step + reach));
    for (let tap = Math.max(0, Math.ceil(n * step - reach)); tap <= last; tap++) {
      const weight = 1 - Math.abs(tap - n * step) / reach;
      total += weight;
      for (let at = 0, start = tap * plane; at < plane; at++)
        sums[at] += weight * source[start + at];
    }
    for (let at = 0, per = 1 / total; at < plane; at++) result[at * to + n] = sums[at] * per;
  }
  return result;
}

/** Windows a block, in place, and resamples it to its search grid. */
export function toSearchVolume(block: Volume<Int16Array>, grid: Grid): Volume<Int16Array> {
  let { voxels } = block;
  const table = new Int16Array(1 << 16).map((_, bits) => windowed((bits << 16) >> 16));
  for (let at = 0; at < voxels.length; at++) voxels[at] = table[voxels[at] & 0xffff];
  const [fromMm, toMm] = [spacingMmOf(block.grid), spacingMmOf(grid)];
  for (const axis of [2, 1, 0]) {
    voxels = resampleAndRoll(
      voxels,
      block.grid.size[axis],
      grid.size[axis],
      toMm[axis] / fromMm[axis],
    );
  }
  return { grid, voxels };
}
