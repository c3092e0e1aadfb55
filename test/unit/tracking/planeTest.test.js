import { checkTracker } from '../../../src/tracking/checkTracker';
import {
  DEFAULT_PROFILE,
  parseProfile,
  scoreOf,
  trainProfile,
} from '../../../src/tracking/profile';
import { readPlanes } from '../../../src/tracking/readPlanes';
import { planeTables } from '../../support/tracker';

const read = (tables) =>
  readPlanes(tables.map((text, at) => ({ name: `${at}.csv`, bytes: Buffer.from(text) })));
const check = async (settings, profile = DEFAULT_PROFILE) =>
  checkTracker(await read(planeTables(settings)), profile);

test.each([
  ['at a slant', undefined],
  ['flat', [0, 0, 0, 1]],
  ['upside down', [1, 0, 0, 0]],
  ['on its side', [0, Math.SQRT1_2, 0, Math.SQRT1_2]],
])('the noise of a sensor mounted %s is recovered', async (name, mount) => {
  const found = await check({ mount, seed: name.length });
  expect(Math.abs(found.positionRmsMm - 0.43)).toBeLessThan(0.015);
  expect(Math.abs(found.angleRmsDeg - 0.46)).toBeLessThan(0.015);
  expect(found).toMatchObject({ interference: false, warnings: [] });
});

test.each([{ bendMm: 1 }, { twistDeg: 1.5 }])('a field with %j is flagged', async (field) => {
  expect((await check(field)).interference).toBe(true);
});

test('a bend below the limit is still measured and named', async () => {
  const found = await check({ bendMm: 0.5, noiseMm: [0.05, 0.05, 0.05] });
  // Over a square, u squared plus v squared has a standard deviation of the root of 8/45.
  expect(found.planes[0].bendMm).toBeCloseTo(0.5 * Math.sqrt(8 / 45), 1.5);
  expect(found.interference).toBe(false);
  expect(found.warnings[0]).toMatch(/bent by 0.2\d mm/);
});

test('one disturbed plane is enough, and a missing direction is pointed out', async () => {
  const [clean, bent] = [planeTables(), planeTables({ bendMm: 1.1 })];
  const found = checkTracker(await read([clean[0], clean[1], bent[1]]), DEFAULT_PROFILE);
  expect(found.planes.map(({ score }) => score > 1)).toEqual([false, false, true]);
  expect(found.interference).toBe(true);
  expect(found.warnings.at(-1)).toMatch(/not three planes at right angles/);
});

test.each([
  [{ count: 20 }, /0.csv: It has only 20 valid poses/],
  [{ halfMm: [100, 1] }, /near a line/],
  [{ halfMm: [0.1, 0.1], noiseMm: [0, 0, 0] }, /metres/],
])('%j is refused', (settings, message) => expect(check(settings)).rejects.toThrow(message));

describe('a trained profile', () => {
  const optical = { noiseMm: [0.05, 0.05, 0.08], noiseDeg: [0.06, 0.06, 0.06], count: 300 };
  const planes = (change) => read(planeTables({ ...optical, ...change }));

  test("judges new recordings by the site's own tracker", async () => {
    const disturbed = [{ bendMm: 0.4 }, { twistDeg: 0.5 }, { bendMm: 40 }].map(planes);
    const profile = trainProfile(await planes({}), (await Promise.all(disturbed)).flat());
    const verdicts = [{}, { bendMm: 0.45 }, { twistDeg: 0.6 }].map(async (change) => {
      const settings = { ...optical, ...change, seed: 9 };
      return [await check(settings), await check(settings, profile)].map((c) => c.interference);
    });
    expect(await Promise.all(verdicts)).toEqual([
      [false, false],
      [false, true],
      [false, true],
    ]);
  });

  test('is refused where the kinds were swapped', async () => {
    const [clean, bent] = [await planes({}), await planes({ bendMm: 2 })];
    expect(() => trainProfile(bent, clean)).toThrow(/No limit separates/);
  });

  test('of version 1 opens, and a newer or damaged one is refused', () => {
    const stored =
      '{"format":"freehand-us tracker profile","version":1,"weights":{"perMm2":2,"perDeg2":4},"trainedOn":{"clean":3,"disturbed":2}}';
    expect(scoreOf({ positionMm2: 0.25, angleDeg2: 0.5 }, parseProfile(stored))).toBe(2.5);
    expect(() => parseProfile(stored.replace(':1,', ':2,'))).toThrow(/newer version/);
    expect(() => parseProfile(stored.replace(':4', ':-4'))).toThrow(
      /"[\w.]+" is missing or not valid/,
    );
    for (const damaged of [stored.slice(1), 'null']) {
      expect(() => parseProfile(damaged)).toThrow(/not a tracker profile/);
    }
  });
});
