import { scanEgg } from '../../../bench/measure/eggs';
import { scanLinearEgg } from '../../../bench/measure/linearEggs';
import { seededRandom } from '../../../src/common/random';
import { axisAlignedGrid, voxelMm3 } from '../../../src/geometry/grid';
import { distance, length } from '../../../src/geometry/vector';
import { indexAt } from '../../../src/image/connected';
import { depthsMm } from '../../../src/image/depth';
import { medianCovered } from '../../../src/image/median';
import { outlineAround } from '../../../src/measure/outline';
import { inclusionVolumeMl } from '../../../src/simulate/phantoms/inclusions';
import { figure } from '../../support/figure';
import { useJob } from '../../support/pool';
import { ball, ballMl, blobOf, cubeGrid, draw, noises } from '../../support/shapes';

const job = useJob();
const GRID = cubeGrid(32, 0.5);
const CENTRE = [1, -2, 0.5];
const inBall = ball(CENTRE, 8);

async function segment(volume, seedMm, options = {}, range) {
  const found = await outlineAround(volume, seedMm, { ...options, range }, job);
  const { mask, warningCodes } = found;
  const { count, centreMm } = blobOf(mask);
  return { ml: (count * voxelMm3(mask.grid)) / 1000, centreMm, warningCodes, range: found.range };
}

const errorOf = ({ ml }, trueMl) => Math.abs(ml / trueMl - 1);

test('speckled eggs, dark and bright, are measured to 1.1% on average', async () => {
  const errors = [];
  for (const seed of [101, 102, 103, 104]) {
    const { egg, volume, clickMm } = await scanEgg(seed, { spacingMm: 0.4 }, job);
    const found = await segment(volume, clickMm);
    expect(found.warningCodes).toEqual([]);
    expect(distance(found.centreMm, egg.centreMm)).toBeLessThan(0.8);
    errors.push(figure(`egg ${seed}, %`, 100 * errorOf(found, inclusionVolumeMl(egg))));
  }
  expect(errors.reduce((a, b) => a + b) / errors.length).toBeLessThan(1.1);
});

test('in a long volume a ball is found near the point, and a vessel is followed to its ends', async () => {
  const grid = axisAlignedGrid([36, 30, 500], [-18, -15, -250], [1, 1, 1]);
  const inVessel = ([x, y, z]) => Math.hypot(x - 9, y) < 4 && Math.abs(z) < 150;
  const inCyst = ball([-7, 0, 200], 7);
  const volume = draw(grid, (point) => (inVessel(point) || inCyst(point) ? 30 : 120));
  const countOf = (isIn) => blobOf(draw(grid, isIn)).count / 1000;
  for (const [seedMm, isIn] of [
    [[-7, 0, 200], inCyst],
    [[9, 0, 120], inVessel],
  ]) {
    const found = await segment(volume, seedMm);
    expect(errorOf(found, countOf(isIn))).toBeLessThan(0.1);
    expect(found.warningCodes).toEqual([]);
  }
  await expect(segment(volume, [0, 0, 900])).rejects.toThrow(/outside the swept region/);
});

test.each([0, 0.02])(
  'speckle around fluid of echogenicity %d is seen to be compressed',
  async (echogenicity) => {
    const { volume, clickMm } = await scanEgg(3, { spacingMm: 0.5, echogenicity }, job);
    const { settings } = await outlineAround(volume, clickMm, {}, job);
    expect(settings.dynamicRangeDb).toBe(45);
  },
);

test.each([
  ['dark, with no noise', 30, 120, undefined, {}],
  ['bright, with no noise', 200, 60, undefined, {}],
  ['dark, in uncompressed speckle', 20, 80, 'rayleigh', {}],
  ['bright, in uncompressed speckle', 100, 40, 'rayleigh', {}],
  ['with most voxels empty', 30, 120, 'holed', {}],
  ['by the median filter', 200, 60, undefined, { filter: 'median' }],
  ['with no filter', 200, 60, undefined, { filter: 'none' }],
])('a ball is found: %s', async (name, inside, outside, noise, options) => {
  const spoil = noises(5)[noise] ?? ((grey) => grey);
  const share = (point) => 1 / (1 + Math.exp((distance(point, CENTRE) - 8) / 0.15));
  const volume = draw(GRID, (point) => spoil(outside + (inside - outside) * share(point)));
  const found = await segment(volume, [5, -2, 3], options);
  expect(figure(name, 100 * errorOf(found, ballMl(8)))).toBeLessThan(1.1);
  expect(distance(found.centreMm, CENTRE)).toBeLessThan(0.1);
  expect(found.warningCodes).toEqual([]);
});

test('a given range keeps exactly the connected voxels in it', async () => {
  const other = ball([-11, 11, 11], 3);
  const volume = draw(GRID, (point) => (inBall(point) || other(point) ? 200 : 60));
  const { ml } = await segment(volume, CENTRE, { filter: 'none' }, [200, 200]);
  expect(ml).toBeCloseTo((blobOf(draw(GRID, inBall)).count * voxelMm3(GRID)) / 1000, 9);
});

test('a range of middle greys takes in no edge between dark and bright beside it', async () => {
  const volume = draw(cubeGrid(24, 0.25), (point) =>
    inBall(point) ? 120 : point[0] < 1 ? 20 : 220,
  );
  const { centreMm, ml } = await segment(volume, CENTRE, { filter: 'median' }, [100, 140]);
  expect(distance(centreMm, CENTRE)).toBeLessThan(0.3);
  expect(ml).toBeLessThan(1.02 * ballMl(8));
});

test('the result does not depend on where in the structure the click fell', async () => {
  const { added } = noises(2);
  const volume = draw(GRID, (point) => added(inBall(point) ? 40 : 110));
  const [middle, rim] = [await segment(volume, CENTRE), await segment(volume, [8, -2, 0.5])];
  expect(rim).toEqual(middle);
});

test('coarse linear speckle does not swell a dark egg', async () => {
  const egg = { radiiMm: [9, 7, 6], grey: 40, grain: 3 };
  const { volume, clickMm, trueMl } = await scanLinearEgg(1, egg, job);
  expect(errorOf(await segment(volume, clickMm), trueMl)).toBeLessThan(0.015);
});

test('the choice of echo and the size limit each pick one of two nested structures', async () => {
  const inCore = ball(CENTRE, 4);
  const volume = draw(GRID, (point) => (inCore(point) ? 190 : inBall(point) ? 150 : 40));
  expect(errorOf(await segment(volume, CENTRE), ballMl(8))).toBeLessThan(0.1);
  const limited = await segment(volume, CENTRE, { maxVolumeMl: 1 });
  expect(limited.ml).toBeLessThan(1);
  expect(limited.warningCodes).toContain('limit');
  await expect(segment(volume, CENTRE, { echo: 'dark' })).rejects.toMatchObject({
    code: 'NO_REGION',
  });
  await expect(segment(volume, CENTRE, { maxVolumeMl: 1 }, [100, 255])).rejects.toMatchObject({
    code: 'OVER_SIZE_LIMIT',
  });
});

describe('warnings', () => {
  const scene = (isDark, isSwept = () => true) => {
    const { added } = noises(3);
    return draw(GRID, (point) => (isSwept(point) ? added(isDark(point) ? 40 : 110) : 0));
  };

  test('a structure cut by the end of the sweep touches the edge, and unswept voxels are no fluid', async () => {
    const found = await segment(
      scene(inBall, ([x]) => x < 5),
      CENTRE,
    );
    expect(found.warningCodes).toEqual(['edge']);
    expect(errorOf(found, ballMl(8) * (27 / 32))).toBeLessThan(0.04);
  });

  test('a bridge to a neighbour is a leak', async () => {
    const [left, right] = [ball([-7, 0, 0], 6), ball([9, 0, 0], 4.5)];
    const isBridge = ([x, y, z]) => Math.abs(x) < 7 && Math.hypot(y, z) < 1.4;
    const volume = scene((point) => left(point) || right(point) || isBridge(point));
    expect((await segment(volume, [-7, 0, 0], {}, [1, 75])).warningCodes).toEqual(['leak']);
  });

  test('the automatic threshold stops short of a thin wall', async () => {
    const { added } = noises(3);
    const isWindow = ([x, y, z]) => x > 0 && Math.hypot(y + 2, z) < 3;
    const greyAt = (point) => (inBall(point) || point[0] > 10.5 ? 40 : isWindow(point) ? 110 : 180);
    const found = await segment(
      draw(GRID, (point) => added(greyAt(point))),
      CENTRE,
    );
    expect(errorOf(found, ballMl(8))).toBeLessThan(0.1);
  });

  test.each([109, 125])('a threshold of %d runs into the surroundings', async (threshold) => {
    expect((await segment(scene(inBall), CENTRE, {}, [1, threshold])).warningCodes).toContain(
      'leak',
    );
  });

  test('a click in even tissue is refused or doubted', async () => {
    for (const seedMm of [
      [0, 0, 0],
      [5, 5, -3],
      [-6, 2, 7],
    ]) {
      const outcome = await segment(
        scene(() => false),
        seedMm,
      ).then(({ warningCodes }) => warningCodes.join(), String);
      expect(outcome).toMatch(/faint|leak|No dark or bright structure/);
    }
  });

  test('a click outside the swept region is refused', async () => {
    for (const seedMm of [
      [12, 0, 0],
      [0, 40, 0],
    ]) {
      await expect(
        segment(
          scene(inBall, ([x]) => x < 5),
          seedMm,
        ),
      ).rejects.toThrow('outside the swept region');
    }
  });
});

describe('against their definitions', () => {
  const grid = axisAlignedGrid([9, 7, 6], [0, 0, 0], [0.5, 0.7, 1.1]);
  const random = seededRandom(7);
  const offsetsFrom = (at, voxels) =>
    Array.from(voxels, (value, other) => ({
      value,
      steps: indexAt(other, grid.size).map((index, axis) => index - indexAt(at, grid.size)[axis]),
    }));

  test('the median filter', () => {
    const voxels = new Float32Array(draw(grid, () => (random() < 0.2 ? 0 : 255 * random())).voxels);
    const expected = voxels.map((own, at) => {
      const near = offsetsFrom(at, voxels).filter(
        ({ value, steps }) => value && steps.every((step) => Math.abs(step) <= 2),
      );
      return own && near.map(({ value }) => value).sort((a, b) => a - b)[(near.length - 1) >> 1];
    });
    expect(medianCovered({ grid, voxels }, 2).voxels).toEqual(expected);
  });

  test('the depth in a mask', () => {
    const mask = draw(grid, (point) => Number(distance(point, [2, 2, 3]) < 2 !== random() < 0.02));
    depthsMm(mask, 1.8).forEach((depthMm, at) => {
      const others = offsetsFrom(at, mask.voxels).filter(({ value }) => value !== mask.voxels[at]);
      const gaps = others.map(({ steps: [x, y, z] }) => length([0.5 * x, 0.7 * y, 1.1 * z]));
      expect(depthMm).toBeCloseTo((mask.voxels[at] ? 1 : -1) * Math.min(1.8, ...gaps), 5);
    });
  });
});
