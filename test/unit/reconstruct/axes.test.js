import { seededRandom } from '../../../src/common/random';
import { column, compose, rotation, translation } from '../../../src/geometry/affine';
import { signedVoxelMm3, voxelCount } from '../../../src/geometry/grid';
import { fitGrid } from '../../../src/reconstruct/fitGrid';
import { reconstruct } from '../../../src/reconstruct/reconstruct';
import { useJob } from '../../support/pool';
import { frameAt, randomSweep, range, sweepOf } from '../../support/sweeps';

const job = useJob(1);
const oblique = rotation([1, 2, 3], 50);

test('along an oblique, parallel sweep the voxels are the recorded pixels', async () => {
  const random = seededRandom(1);
  const poses = range(20, (n) => compose(oblique, frameAt(n / 2)));
  const sweep = sweepOf(poses, () => 1 + 254 * random());
  const { volume } = await reconstruct([sweep], { axes: 'sweep' }, job);
  expect(volume.grid.size).toEqual([40, 30, 20]);
  expect([...volume.voxels]).toEqual(sweep.frames.flatMap(({ pixels }) => [...pixels]));
});

test('the grid follows the path of a probe that slides at a slant', () => {
  const slant = rotation([1, 0, 0], 30);
  const poses = range(200, (n) => compose(oblique, translation([0, 0, n / 2]), slant, frameAt(0)));
  const grid = fitGrid([sweepOf(poses, () => 9)], 0.5, 'sweep');
  column(grid.indexToWorld, 2).forEach((mm, axis) =>
    expect(2 * mm).toBeCloseTo(column(oblique, 2)[axis], 1),
  );
  // 39 x 29 cos 30 x (199 + 29 sin 30) steps of 0.5 mm.
  expect(voxelCount(grid)).toBeLessThan(1.05 * 40 * 27 * 215);
});

test("the grid is right-handed and never larger than on the tracker's axes", () => {
  for (const seed of range(20)) {
    const sweeps = [randomSweep(seededRandom(seed))];
    const grid = fitGrid(sweeps, 0.05, 'sweep');
    expect(signedVoxelMm3(grid)).toBeCloseTo(0.05 ** 3, 9);
    expect(voxelCount(grid)).toBeLessThanOrEqual(1.02 * voxelCount(fitGrid(sweeps, 0.05)));
  }
});
