import { voxelMm3, type Volume } from '../geometry/grid';

/** Of a mask that is 1 inside and 0 outside. */
export function maskVolumeMl({ grid, voxels }: Volume): number {
  let count = 0;
  for (let at = 0; at < voxels.length; at++) count += voxels[at];
  return (count * voxelMm3(grid)) / 1000;
}
