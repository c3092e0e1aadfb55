import { parallelPlanes, slice } from '../../../bench/sweeps/slices';
import { speckleRatios } from '../../../bench/sweeps/speckle';
import { simulateLook, NECK, residualMm, ROHLING_ERRORS } from '../../../bench/sweeps/tracking';
import { balls } from '../../../bench/sweeps/wiener';
import { wireSweeps } from '../../../bench/sweeps/wires';
import { errorsByRegistration } from '../../../bench/sweeps/yu';
import { normal, seededRandom } from '../../../src/common/random';
import {
  compose,
  IDENTITY,
  rotation,
  transformPoint,
  transformVector,
  translation,
} from '../../../src/geometry/affine';
import { rigidMotion, turnDegOf } from '../../../src/geometry/rigid';
import { alignSweeps } from '../../../src/register/sweeps/alignSweeps';
import { moveSweep } from '../../../src/sweep/sweep';
import { useJob } from '../../support/pool';

const [job, alone] = [useJob(), useJob(1)];
const random = seededRandom(5);
const ACROSS = rotation([0, 1, 0], 70);
const SMALL_ERROR = rigidMotion([4, -3, 2], [3, 5, -4], [0, 0, 0]);
const LARGE_ERROR = rigidMotion([30, -25, 20], [70, 100, -40], [0, 0, 0]);

const view = (scene, placed = IDENTITY) =>
  slice(scene, {
    planes: parallelPlanes(50, 1, placed),
    sideMm: 50,
    pixelMm: 0.6,
    thicknessMm: 0,
    noise: () => 12 * normal(random),
  });

async function alignTwo(method, [fixedScene, movingScene = fixedScene], error, on = job) {
  const moving = moveSweep(view(movingScene, ACROSS), error);
  const [, found] = await alignSweeps([view(fixedScene), moving], { method }, on);
  return {
    ...found,
    residualMm: residualMm(found.correction, error, moving),
    left: compose(found.correction, error),
  };
}

const ellipsoid =
  ([a, b, c]) =>
  (x, y, z) =>
    (x / a) ** 2 + (y / b) ** 2 + (z / c) ** 2 < 1 ? 30 : 140;
const withBump = (scene) => (x, y, z) =>
  Math.hypot(x - 7, y - 3, z - 1) < 3 ? 200 : scene(x, y, z);

describe('by gradient', () => {
  test("recovers Rohling's five tracking errors to 0.5 mm", async () => {
    const errors = [IDENTITY, ...ROHLING_ERRORS];
    const sweeps = await Promise.all(
      errors.map((error, look) => simulateLook(NECK, look, error, 7, job)),
    );
    const found = await alignSweeps(sweeps, { method: 'gradient' }, job);
    found.forEach(({ correction }, at) =>
      expect(residualMm(correction, errors[at], sweeps[at])).toBeLessThan(0.5),
    );
  });

  test('keeps the chosen baseline still, tells shift and turn, and ignores the number of workers', async () => {
    const sweeps = [moveSweep(view(balls), SMALL_ERROR), view(balls, ACROSS)];
    const [found, again] = await Promise.all(
      [job, alone].map((on) => alignSweeps(sweeps, { method: 'gradient', baseline: 1 }, on)),
    );
    expect(found).toEqual(again);
    expect(found[1].correction).toEqual(IDENTITY);
    expect(found[0]).toMatchObject({
      shiftMm: expect.closeTo(Math.hypot(4, 3, 2), 0.7),
      turnDeg: expect.closeTo(Math.hypot(3, 5, 4), 0.3),
    });
  });

  test('applies no correction that is within its own uncertainty', async () => {
    const found = await alignTwo('gradient', [balls], translation([0.2, 0, 0]));
    expect(found).toMatchObject({ outcome: 'confirmed', correction: IDENTITY });
  });

  test('reaches a sweep that overlaps only another, corrected one', async () => {
    const [first, second, third] = [0, 28, 56].map((zMm) => view(balls, translation([0, 0, zMm])));
    const errors = [IDENTITY, SMALL_ERROR, translation([2, 3, -1])];
    const sweeps = [first, second, third].map((sweep, at) => moveSweep(sweep, errors[at]));
    const found = await alignSweeps(sweeps, { method: 'gradient' }, job);
    expect(residualMm(found[2].correction, errors[2], sweeps[2])).toBeLessThan(0.5);
  });

  test('takes a start from principal axes when the error is beyond its range', async () => {
    const organ = ellipsoid([17, 11, 7]);
    const beside = (x, y, z) => (Math.hypot(x - 9, y - 8, z - 15) < 7 ? 250 : organ(x, y, z));
    expect((await alignTwo('gradient', [beside], LARGE_ERROR)).residualMm).toBeLessThan(0.6);
  });

  test.each([
    ['no overlap', [balls], translation([200, 0, 0]), 'overlap'],
    ['nothing but noise', [() => 100], SMALL_ERROR, 'similarity'],
    [
      'other anatomy',
      [balls, (x, y, z) => balls(1.3 * y + 90, 1.3 * x + 0.5 * z, z)],
      SMALL_ERROR,
      'similarity',
    ],
    [
      'a straight tube',
      [(x, y) => (Math.hypot(x / 2, y) < 5 ? 20 : 140)],
      SMALL_ERROR,
      'structure',
    ],
  ])('neither trusts nor applies a fit to %s', async (_, scenes, error, doubt) => {
    const { verdict, correction } = await alignTwo('gradient', scenes, error);
    expect([verdict.trusted, correction]).toEqual([false, IDENTITY]);
    expect(verdict.reasons.map((reason) => reason.doubt)).toContain(doubt);
  });

  test('corrects across nearly parallel wires, and keeps the tracker along them', async () => {
    const [first, second] = wireSweeps(0.25, 1);
    const error = translation([0, 2, 0]);
    const moved = moveSweep(second, error);
    const [, found] = await alignSweeps([first, moved], { method: 'gradient' }, job);
    expect(found.notes).toEqual([expect.stringMatching(/parallel lines/)]);
    expect(residualMm(found.correction, error, moved)).toBeLessThan(0.3);
  });

  test("corrects a small slide along the neck's vessels, since tissue has texture", async () => {
    const error = translation([0, 0, 1.5]);
    const sweeps = await Promise.all(
      [IDENTITY, error].map((each, look) => simulateLook(NECK, look, each, 7, job)),
    );
    const [, { correction }] = await alignSweeps(sweeps, { method: 'gradient' }, job);
    expect(residualMm(correction, error, sweeps[1])).toBeLessThan(0.5);
  });

  test('lets the speckle ratio grow with the root of the looks, which it does not as tracked', async () => {
    const [one, , , four] = await speckleRatios(4, job);
    expect(four.aligned / one.aligned).toBeCloseTo(2, 0.4);
    expect(four.tracked).toBeLessThan(0.8 * four.aligned);
  });
});

describe('by principal axes', () => {
  test.each([0, 1, 2])(
    'tells the four rotations apart with no start, after a half turn about axis %i',
    async (axis) => {
      const error = compose(LARGE_ERROR, rotation([0, 0, 0].with(axis, 1), 180));
      const found = await alignTwo('principal-axes', [withBump(ellipsoid([17, 11, 7]))], error);
      expect([found.verdict.trusted, found.notes]).toEqual([true, []]);
      expect(found.residualMm).toBeLessThan(1);
    },
  );

  test("keeps the tracker's turn about the axis of a round object, and says so", async () => {
    const error = compose(
      translation([5, 4, -3]),
      rotation([0, 0, 1], 20),
      rotation([1, 0, 0], 15),
    );
    const { left, notes } = await alignTwo('principal-axes', [ellipsoid([17, 9, 9])], error);
    expect(notes[0]).toMatch(/turn about that axis is unknown/);
    expect(transformVector(left, [1, 0, 0])[0]).toBeGreaterThan(0.9995);
    expect(turnDegOf(left)).toBeCloseTo(15, 0);
  });

  test('only shifts a ball, and says so', async () => {
    const { left, turnDeg, notes } = await alignTwo(
      'principal-axes',
      [ellipsoid([11, 11, 11])],
      SMALL_ERROR,
    );
    expect([turnDeg, notes]).toEqual([
      0,
      [expect.stringMatching(/only its position is corrected/)],
    ]);
    expect(Math.hypot(...transformPoint(left, [0, 0, 0]))).toBeLessThan(0.2);
  });

  test.each([
    [
      'a symmetric object when the tracker is far off too',
      ellipsoid([17, 11, 7]),
      rotation([1, 1, 1], 110),
      'distinctness',
    ],
    ['an object that leaves the sweep', ellipsoid([60, 11, 7]), SMALL_ERROR, 'structure'],
  ])('does not trust %s', async (_, scene, error, doubt) => {
    expect((await alignTwo('principal-axes', [scene], error)).verdict).toMatchObject({
      trusted: false,
      reasons: [{ doubt }],
    });
  });

  test("more than halves the error of two views, as in Yu's Table 2", async () => {
    const [tracked, aligned] = await errorsByRegistration(job);
    expect(aligned.meanAbsolute).toBeLessThan(tracked.meanAbsolute / 2);
  });
});
