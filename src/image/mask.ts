import { transformPoint } from '../geometry/affine';
import { voxelMm3, type Volume } from '../geometry/grid';
import type { Vec3 } from '../geometry/vector';

/** Of a mask that is 1 inside and 0 outside. */
export function maskVolumeMl({ grid, voxels }: Volume): number {
  let count = 0;
  for (let at = 0; at < voxels.length; at++) count += voxels[at];
  return (count * voxelMm3(grid)) / 1000;
}

/** The mean position of the voxels that are inside. */
export function maskCentreMm({ grid, voxels }: Volume): Vec3 {
  const [width, height, depth] = grid.size;
  let [count, x, y, z] = [0, 0, 0, 0];
  for (let k = 0, at = 0; k < depth; k++)
    for (let j = 0; j < height; j++)
      for (let i = 0; i < width; i++, at++)
        if (voxels[at]) [count, x, y, z] = [count + 1, x + i, y + j, z + k];
  return transformPoint(grid.indexToWorld, [x / count, y / count, z / count]);
}
