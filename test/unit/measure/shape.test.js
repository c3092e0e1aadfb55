import { seededRandom } from '../../../src/common/random';
import { parseDicom } from '../../../src/formats/dicom/parse';
import { readStructures } from '../../../src/formats/dicom/readStructures';
import { writeSegmentation } from '../../../src/formats/dicom/writeSegmentation';
import { compose, fromColumns, rotation, transformPoint } from '../../../src/geometry/affine';
import { axisAlignedGrid, voxelMm3 } from '../../../src/geometry/grid';
import { areaOf } from '../../../src/geometry/loops';
import { vertexOf } from '../../../src/geometry/surface';
import { cross, distance, dot } from '../../../src/geometry/vector';
import { trim } from '../../../src/image/crop';
import { contoursOn } from '../../../src/measure/contours';
import { shapeOf } from '../../../src/measure/metrics';
import { labelVolume, structureSetOn } from '../../../src/measure/results';
import { ball, ballMl, blobOf, cubeGrid, draw } from '../../support/shapes';

const GRID = cubeGrid(26, 0.5);
const MIRRORED = {
  size: [50, 40, 32],
  indexToWorld: compose(
    rotation([1, 1, 0], 20),
    fromColumns([0.5, 0, 0], [0, 0.65, 0], [0, 0, -0.8], [-12.3, -12.7, 12.5]),
  ),
};
const facetsOf = ({ triangles }) =>
  Array.from({ length: triangles.length / 3 }, (_, n) => [...triangles.subarray(3 * n, 3 * n + 3)]);

test.each([
  ['a plain grid', GRID],
  ['a turned, mirrored grid of uneven spacing', MIRRORED],
])('a tilted ellipsoid has its true metrics on %s', (_, grid) => {
  const turn = rotation([1, 2, 3], 50);
  const mask = draw(grid, (point) => {
    const [x, y, z] = transformPoint(turn, point);
    return Number(Math.hypot(x / 11, y / 8, z / 6) < 1);
  });
  const { metrics, surface } = shapeOf(trim(mask));
  const trueMl = ballMl(1) * 11 * 8 * 6;
  const enclosedMl = facetsOf(surface).reduce((sum, facet) => {
    const [a, b, c] = facet.map((n) => vertexOf(surface, n));
    return sum + dot(a, cross(b, c)) / 6000;
  }, 0);
  for (const ml of [metrics.volumeMl, metrics.discVolumeMl, enclosedMl])
    expect(Math.abs(ml / trueMl - 1)).toBeLessThan(0.01);
  [22, 16, 12].forEach((mm, n) => expect(Math.abs(metrics.diametersMm[n] - mm)).toBeLessThan(0.25));
  // Thomsen's formula, which is good to 1%.
  const trueMm2 = 4 * Math.PI * ((88 ** 1.6075 + 66 ** 1.6075 + 48 ** 1.6075) / 3) ** (1 / 1.6075);
  expect(Math.abs(metrics.surfaceMm2 / trueMm2 - 1)).toBeLessThan(0.015);
});

test.each([0.002, 0.1, 0.5])('the surface of scattered voxels is closed (share %d)', (share) => {
  const random = seededRandom(1);
  const { metrics, surface } = shapeOf(draw(cubeGrid(10, 1), () => Number(random() < share)));
  const sides = facetsOf(surface).flatMap(([a, b, c]) => [
    [a, b],
    [b, c],
    [c, a],
  ]);
  expect(sides.length).toBeGreaterThan(0);
  expect(sides.map(String).sort()).toEqual(sides.map(([a, b]) => `${b},${a}`).sort());
  expect(Object.values(metrics).flat(2).every(Number.isFinite)).toBe(true);
});

test.each([2, -2])('a hollow ball has one keyhole contour on each slice, %d mm apart', (stepMm) => {
  const [outer, hole] = [ball([0, 0, 0], 10), ball([2, 0, 0], 5)];
  const { surface } = shapeOf(draw(GRID, (point) => Number(outer(point) && !hole(point))));
  const slices = axisAlignedGrid([40, 40, 7], [-20, -20, -3 * stepMm], [1, 1, stepMm]);
  const { contours, isCut } = contoursOn(surface, slices);
  expect(isCut).toBe(true);
  expect(contours.map(({ slice }) => slice)).toEqual([0, 1, 2, 3, 4, 5, 6]);
  for (const { slice, pointsMm } of contours) {
    const z = stepMm * (slice - 3);
    expect(pointsMm.every((point) => Math.abs(point[2] - z) < 1e-9)).toBe(true);
    expect(
      Math.abs(areaOf(pointsMm) / (Math.PI * (100 - z * z - Math.max(0, 25 - z * z))) - 1),
    ).toBeLessThan(0.02);
  }
});

describe('saved structures', () => {
  const structure = (name, centreMm, radiusMm, grid) => ({
    name,
    mask: trim(draw(grid, ball(centreMm, radiusMm))),
    colour: [255, 0, 0],
    method: 'Drawn.',
    isByHand: true,
    warnings: ['It is made up.'],
  });
  const both = (grid) => [
    structure('Knoten groß', [-4, 0, 1], 6, grid),
    structure('嚢胞', [7, 3, -2], 3, grid),
  ];
  const derivation = { identity: {}, description: 'Two', method: 'Drawn.', record: {} };
  const reopen = ({ files }) => readStructures(parseDicom(Buffer.concat(files[0])));

  // With an odd number of pixels, frames start in the middle of a byte.
  test.each([{ ...GRID, size: [51, 49, 52] }, MIRRORED])(
    'come back from a segmentation voxel for voxel',
    (grid) => {
      const read = reopen(writeSegmentation(both(grid), { grid, identity: {} }, derivation));
      expect(read).toMatchObject(
        both(grid).map(({ name, method, warnings }) => ({
          name,
          method,
          warnings,
          isByHand: true,
        })),
      );
      expect(
        Buffer.compare(labelVolume(read, grid).voxels, labelVolume(both(grid), grid).voxels),
      ).toBe(0);
    },
  );

  test('come back from a structure set in their place', () => {
    const grid = axisAlignedGrid([64, 64, 20], [-30, -30, -12.2], [1, 1, 1.25]);
    const [{ mask }] = reopen(structureSetOn(both(GRID), { grid, identity: {} }, derivation));
    const { count, centreMm } = blobOf(mask);
    expect(distance(centreMm, [-4, 0, 1])).toBeLessThan(0.1);
    expect(Math.abs((count * voxelMm3(mask.grid)) / 1000 / ballMl(6) - 1)).toBeLessThan(0.02);
  });

  test('are refused on slices that they miss', () => {
    const grid = axisAlignedGrid([64, 64, 20], [-30, -30, 50], [1, 1, 1]);
    expect(() => structureSetOn(both(GRID), { grid, identity: {} }, derivation)).toThrow(
      'meets none of the slices',
    );
  });
});
