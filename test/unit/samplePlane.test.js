import { compose, rotation, transformPoint, translation } from '../../src/geometry/affine';
import { axisAlignedGrid } from '../../src/geometry/grid';
import { sampleCoveredPlane, samplePlane } from '../../src/geometry/samplePlane';

test('an oblique plane through a linear ramp has the values of the ramp', () => {
  const ramp = ([x, y, z]) => 3 * x - 2 * y + 5 * z;
  const grid = axisAlignedGrid([8, 9, 10], [0, 0, 0], [2, 1.5, 1]);
  const voxels = Float32Array.from({ length: 720 }, (_, at) =>
    ramp([2 * (at % 8), 1.5 * (Math.floor(at / 8) % 9), Math.floor(at / 72)]),
  );
  const indexToWorld = compose(translation([5, 4, 4]), rotation([1, 2, 3], 40));
  samplePlane({ grid, voxels }, { size: [4, 4, 1], indexToWorld }).forEach((value, at) =>
    expect(value).toBeCloseTo(ramp(transformPoint(indexToWorld, [at % 4, at >> 2, 0])), 4),
  );
});

test('ultrasound ends half a voxel past its data, with no dark rim', () => {
  const grid = axisAlignedGrid([3, 1, 1], [0, 0, 0], [1, 1, 1]);
  const line = axisAlignedGrid([6, 1, 1], [-0.75, 0, 0], [0.5, 1, 1]);
  const values = sampleCoveredPlane({ grid, voxels: Uint8Array.of(100, 200, 0) }, line);
  expect([...values]).toEqual([NaN, 100, 125, 175, 200, NaN]);
});
