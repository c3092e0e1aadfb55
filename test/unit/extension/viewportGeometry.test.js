import fc from 'fast-check';
import { PATIENT_PLANES, orientLike } from '../../../extension/viewports/orientation';
import { projectSlab } from '../../../extension/viewports/slab';
import { IDENTITY, rotation, transformVector } from '../../../src/geometry/affine';
import { axisAlignedGrid } from '../../../src/geometry/grid';
import { dot } from '../../../src/geometry/vector';
import { paintSpheres } from '../../../src/image/paintSpheres';
import { normalOf } from '../../../src/sweep/planes';

test('the brush paints a ball in millimetres, beyond the old box, and the eraser takes it all', () => {
  const dot = {
    grid: axisAlignedGrid([1, 1, 1], [0, 0, 0], [0.2, 0.3, 0.5]),
    voxels: Uint8Array.of(1),
  };
  const painted = paintSpheres(dot, [[3, -2, 1]], 5, 1);
  const volumeMm3 = 0.03 * painted.voxels.reduce((sum, voxel) => sum + voxel);
  expect(volumeMm3 / ((4 / 3) * Math.PI * 5 ** 3)).toBeCloseTo(1, 1.7);
  expect(paintSpheres(painted, [[3, -2, 1]], 5, 0)).toBeUndefined();
  expect([...dot.voxels]).toEqual([1]);
});

test.each([
  ['maximum', 90],
  ['minimum', 30],
  ['mean', 60],
])('a slab’s %s leaves out what was not swept', async (projection, grey) => {
  const voxels = Uint8Array.from([0, 30, 60, 90, 0].flatMap((value) => Array(9).fill(value)));
  const volume = {
    grid: axisAlignedGrid([3, 3, 5], [0, 0, 0], [1, 1, 1]),
    voxels,
    coverage: voxels.map(Boolean),
  };
  const plane = axisAlignedGrid([1, 1, 1], [1, 1, 2], [1, 1, 1]);
  expect([...(await projectSlab(volume, plane, { projection, thicknessMm: 8 })).voxels]).toEqual([
    grey,
  ]);
});

test('a flipped or turned plane comes to stand as the patient’s, and stays the same plane', () => {
  const ways = [
    fc.constantFrom(...PATIENT_PLANES),
    fc.constantFrom(0, 90, 180, 270),
    fc.constantFrom(0, 180),
    fc.integer({ min: -25, max: 25 }),
  ];
  fc.assert(
    fc.property(...ways, (standard, turnDeg, flipDeg, tiltDeg) => {
      const moves = [
        rotation(normalOf(standard), turnDeg),
        rotation(standard.down, flipDeg),
        rotation([1, 1, 1], tiltDeg),
      ];
      const [right, down] = [standard.right, standard.down].map((axis) =>
        moves.reduce((each, move) => transformVector(move, each), axis),
      );
      const plane = { ...standard, right, down };
      const stood = orientLike(plane, PATIENT_PLANES, IDENTITY);
      expect(
        Math.min(dot(stood.right, standard.right), dot(stood.down, standard.down)),
      ).toBeGreaterThan(0.9);
      expect(Math.abs(dot(normalOf(stood), normalOf(plane)))).toBeCloseTo(1, 9);
    }),
    { seed: 1 },
  );
});
