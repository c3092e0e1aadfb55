import { simulateHuang } from '../../../bench/sweeps/huang';
import { errorsOf, truthOn } from '../../../bench/sweeps/slices';
import { balls, compareOnScene, crossingSweeps, THICKNESS_MM } from '../../../bench/sweeps/wiener';
import { errorsByViews } from '../../../bench/sweeps/yu';
import { rotation } from '../../../src/geometry/affine';
import { COMPOUNDINGS } from '../../../src/reconstruct/options';
import { reconstruct } from '../../../src/reconstruct/reconstruct';
import { moveSweep } from '../../../src/sweep/sweep';
import { useJob } from '../../support/pool';
import { forEachVoxel } from '../../support/sweeps';

const [job, alone] = [useJob(), useJob(1)];
const CROSSING = { sideMm: 40, voxelMm: 0.5, angleDeg: 90 };
const WIENER = { compound: 'wiener', sliceThicknessMm: THICKNESS_MM };
const volumeOf = async (sweeps, options, on = job) =>
  (await reconstruct(sweeps, options, on)).volume;
const same = (a, b) => Buffer.from(a.voxels).equals(Buffer.from(b.voxels));

describe('three sweeps', () => {
  const { sweeps: two, grid } = crossingSweeps(balls, { ...CROSSING, sideMm: 30, noiseGreys: 8 });
  const sweeps = [...two, moveSweep(two[0], rotation([1, 0, 0], 50))];

  test.each([
    ['mean', (greys) => greys.reduce((a, b) => a + b) / greys.length],
    ['max', (greys) => Math.max(...greys)],
  ])('%s is that of the sweeps that cover a voxel', async (compound, define) => {
    const singles = await Promise.all(sweeps.map((sweep) => volumeOf([sweep], { grid })));
    const { voxels } = await volumeOf(sweeps, { grid, compound });
    const wrong = voxels.findIndex((grey, at) => {
      const greys = singles.map((single) => single.voxels[at]).filter(Boolean);
      return Math.abs(grey - (greys.length ? define(greys) : 0)) > 0.5;
    });
    expect(wrong).toBe(-1);
  });

  test.each(COMPOUNDINGS)(
    '%s depends neither on their order nor on the workers',
    async (compound) => {
      const [a, b, c] = sweeps;
      expect(
        same(
          await volumeOf([a, b, c], { compound }),
          await volumeOf([c, a, b], { compound }, alone),
        ),
      ).toBe(true);
    },
  );
});

describe('Wiener compounding', () => {
  test("has at most 0.6 of the mean's error, the same brightness and the same coverage", async () => {
    const { inOverlap, everywhere, mean, wiener, model } = await compareOnScene(
      balls,
      { ...CROSSING, sideMm: 48 },
      job,
    );
    expect(inOverlap[1].rms / inOverlap[0].rms).toBeLessThan(0.6);
    expect(Math.abs(everywhere[1].bias)).toBeLessThan(0.2);
    expect(wiener.voxels.every((grey, at) => !grey === !mean.voxels[at])).toBe(true);
    expect(model.profile).toBe('even');
  });

  test.each([{ angleDeg: 40 }, { fanDeg: 40 }, { noiseGreys: 20 }])(
    'beats the mean with %j',
    async (change) => {
      const { everywhere } = await compareOnScene(balls, { ...CROSSING, ...change }, job);
      expect(everywhere[1].rms / everywhere[0].rms).toBeLessThan(0.9);
    },
  );

  test.each([1, 0.5, 0.3])('leaves no seam in a slope, at %s mm', async (voxelMm) => {
    const slope = (x, y, z) => 128 + 2 * x + y - 1.5 * z;
    const { everywhere } = await compareOnScene(slope, { ...CROSSING, voxelMm }, job);
    expect(everywhere[1].rms).toBeLessThan(everywhere[0].rms + 0.1);
  });

  test('leaves no step where a brighter sweep ends, as the mean does', async () => {
    const { grid } = crossingSweeps(() => 0, CROSSING);
    const sweeps = [100, 130].map((grey, at) => crossingSweeps(() => grey, CROSSING).sweeps[at]);
    const steepest = ({ voxels }) => {
      const [side] = grid.size;
      const alongY = Array.from(
        { length: side },
        (_, y) => voxels[side / 2 + side * (y + (side * side) / 2)],
      ).filter(Boolean);
      return Math.max(...alongY.slice(1).map((grey, y) => Math.abs(grey - alongY[y])));
    };
    expect(steepest(await volumeOf(sweeps, { grid }))).toBe(15);
    expect(steepest(await volumeOf(sweeps, { grid, ...WIENER }))).toBeLessThanOrEqual(5);
  });

  test('does not ring at an edge that neither sweep resolves', async () => {
    const { wiener } = await compareOnScene(
      (x, y, z) => (z - 0.3 * x > 0 ? 180 : 60),
      CROSSING,
      job,
    );
    const greys = new Set();
    forEachVoxel(wiener, (grey, point) => Math.hypot(...point) < 10 && greys.add(grey));
    expect([Math.min(...greys), Math.max(...greys)]).toEqual([60, 180]);
  });

  test('sharpens a sweep alone', async () => {
    const { sweeps, grid } = crossingSweeps(balls, CROSSING);
    const [plain, sharp] = [
      await volumeOf([sweeps[0]], { grid }),
      await volumeOf([sweeps[0]], { grid, ...WIENER }),
    ];
    const truth = truthOn(grid, balls);
    expect(errorsOf(sharp, truth, [plain]).rms).toBeLessThan(errorsOf(plain, truth, [plain]).rms);
  });

  test("beats the mean in Huang's simulation of speckle", async () => {
    const { everywhere } = await simulateHuang(81, job);
    expect(everywhere[1].rms / everywhere[0].rms).toBeLessThan(0.95);
  });

  test('refuses voxels too fine for the slices, and names a spacing', async () => {
    const { sweeps } = crossingSweeps(() => 9, { ...CROSSING, sideMm: 5 });
    await expect(volumeOf(sweeps, { ...WIENER, spacingMm: 0.05 })).rejects.toThrow(
      /at least 0.1 mm/,
    );
  });
});

test("error falls from one view to three, and tilting does worse, as in Yu's Table 1", async () => {
  const [parallel, tilting] = [await errorsByViews(false, job), await errorsByViews(true, job)].map(
    (row) => row.map(({ rms }) => rms),
  );
  for (const errors of [parallel, tilting])
    expect(errors).toEqual(errors.toSorted((a, b) => b - a));
  expect(tilting.every((error, at) => error > parallel[at])).toBe(true);
});
