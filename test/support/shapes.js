import { between, normal, seededRandom } from '../../src/common/random';
import { transformPoint } from '../../src/geometry/affine';
import { axisAlignedGrid, voxelCount } from '../../src/geometry/grid';
import { distance } from '../../src/geometry/vector';
import { indexAt } from '../../src/image/connected';

/** A cube around the origin, whose voxel centres lie on no plane of symmetry. */
export function cubeGrid(sideMm, spacingMm) {
  const count = Math.round(sideMm / spacingMm);
  const originMm = [0.13, 0.07, 0.21].map((offset) => offset - sideMm / 2);
  return axisAlignedGrid([count, count, count], originMm, [spacingMm, spacingMm, spacingMm]);
}

export function draw(grid, greyAt) {
  const voxels = new Uint8ClampedArray(voxelCount(grid)).map((_, at) =>
    greyAt(transformPoint(grid.indexToWorld, indexAt(at, grid.size))),
  );
  return { grid, voxels: new Uint8Array(voxels.buffer) };
}

export const ball = (centreMm, radiusMm) => (point) => distance(point, centreMm) < radiusMm;
export const ballMl = (radiusMm) => ((4 / 3) * Math.PI * radiusMm ** 3) / 1000;

/** Functions that put noise on a grey level. */
export function noises(seed) {
  const random = seededRandom(seed);
  return {
    added: (grey) => Math.max(1, grey + 10 * normal(random)),
    rayleigh: (grey) => Math.max(1, grey * Math.sqrt((-4 / Math.PI) * Math.log(1 - random()))),
    holed: (grey) => (between(random, 0, 1) < 0.6 ? 0 : grey),
  };
}

/** The centre and volume of the voxels above a level. */
export function blobOf({ grid, voxels }, level = 0) {
  const sum = [0, 0, 0];
  let count = 0;
  voxels.forEach((value, at) => {
    if (value <= level) return;
    indexAt(at, grid.size).forEach((index, axis) => (sum[axis] += index));
    count++;
  });
  return {
    count,
    centreMm: transformPoint(
      grid.indexToWorld,
      sum.map((total) => total / count),
    ),
  };
}
