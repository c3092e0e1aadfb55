import { compose, invert } from '../geometry/affine';
import { voxelMm3, type Volume } from '../geometry/grid';

const boxMm3 = ({ grid, voxels }: Volume): number => voxels.length * voxelMm3(grid);

/** The volume that two masks share, counted at the voxels of the smaller one, so that one inside the other counts whole. */
export function sharedVolumeMl(one: Volume, other: Volume): number {
  const [small, large] = [one, other].sort((a, b) => boxMm3(a) - boxMm3(b));
  const m = compose(invert(large.grid.indexToWorld), small.grid.indexToWorld);
  const [[columns, rows, slices], [width, height, depth]] = [small.grid.size, large.grid.size];
  let count = 0;
  for (let k = 0, at = 0; k < slices; k++) {
    for (let j = 0; j < rows; j++) {
      for (let i = 0; i < columns; i++, at++) {
        if (!small.voxels[at]) continue;
        const u = Math.round(m[0] * i + m[4] * j + m[8] * k + m[12]);
        const v = Math.round(m[1] * i + m[5] * j + m[9] * k + m[13]);
        const w = Math.round(m[2] * i + m[6] * j + m[10] * k + m[14]);
        if (u >= 0 && v >= 0 && w >= 0 && u < width && v < height && w < depth)
          count += large.voxels[u + width * (v + height * w)];
      }
    }
  }
  return (count * voxelMm3(small.grid)) / 1000;
}
