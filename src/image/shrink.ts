import { compose, fromColumns } from '../geometry/affine';
import { voxelCount, type Volume } from '../geometry/grid';
import { perAxis, type Vec3 } from '../geometry/vector';

/** Averages blocks of voxels, leaving out the empty ones (0). `valueOf` maps each grey level first. */
export function shrink(
  { grid, voxels }: Volume,
  factors: Vec3,
  valueOf = (grey: number): number => grey,
): Volume<Float32Array> {
  const [width, height, depth] = grid.size;
  const [fx, fy, fz] = factors;
  const middle = perAxis((axis) => (factors[axis] - 1) / 2);
  const small = {
    size: perAxis((axis) => Math.ceil(grid.size[axis] / factors[axis])),
    indexToWorld: compose(
      grid.indexToWorld,
      fromColumns([fx, 0, 0], [0, fy, 0], [0, 0, fz], middle),
    ),
  };
  const values = Float32Array.from({ length: 256 }, (_, grey) => valueOf(grey));
  const blockAt = Int32Array.from({ length: width }, (_, x) => Math.floor(x / fx));
  const [sums, counts] = [new Float32Array(voxelCount(small)), new Float32Array(voxelCount(small))];
  for (let z = 0, at = 0; z < depth; z++) {
    for (let y = 0; y < height; y++) {
      const row = small.size[0] * (Math.floor(y / fy) + small.size[1] * Math.floor(z / fz));
      for (let x = 0; x < width; x++, at++) {
        if (!voxels[at]) continue;
        sums[row + blockAt[x]] += values[voxels[at]];
        counts[row + blockAt[x]]++;
      }
    }
  }
  for (let at = 0; at < sums.length; at++) sums[at] /= counts[at] || 1;
  return { grid: small, voxels: sums };
}
