import { foldOf, readBreast } from '../../../bench/measure/breast';
import { scoresOf } from '../../../bench/measure/realLesions';
import { seededRandom } from '../../../src/common/random';
import { median } from '../../../src/common/statistics';
import { loadEnsemble } from '../../../src/segment/network/ensemble';
import { compareMasks, plantLesion } from '../../../bench/measure/lesions';
import { readBrain, TUMOUR_STROKES } from '../../../bench/measure/strokes';
import { invert, transformPoint, translation } from '../../../src/geometry/affine';
import { moveVolume } from '../../../src/geometry/grid';
import { vertexOf } from '../../../src/geometry/surface';
import { distance } from '../../../src/geometry/vector';
import * as outlines from '../../../src/measure/outline';
import { describeIf, hasSharedData, sharedPath } from '../../support/available';
import { useJob } from '../../support/pool';
import { ball, ballMl, blobOf, cubeGrid, draw, noises } from '../../support/shapes';

const job = useJob(1);
const GRID = cubeGrid(36, 0.6);
const STROKE = [
  [-7.4, 0.3, 0],
  [6.6, 0, -0.3],
];
const inBall = ball([0, 0, 0], 7);

/** Grey 100 in speckle, times `gainAt`. A gain of 0 is unswept. */
function scene(gainAt) {
  const { added } = noises(4);
  return draw(GRID, (point) => (gainAt(point) ? added(100 * gainAt(point)) : 0));
}
const darkBall = () => scene((point) => (inBall(point) ? 0.5 : 1));
const across = (volume, stroke = STROKE) => outlines.outlineAcross(volume, stroke, job);
const errorOf = ({ metrics }, trueMl = ballMl(7)) => Math.abs(metrics.volumeMl / trueMl - 1);

function distanceToSurface({ surface }, point) {
  let least = Infinity;
  for (let n = 0; 3 * n < surface.points.length; n++)
    least = Math.min(least, distance(vertexOf(surface, n), point));
  return least;
}

test.each([
  ['dark', 'alone', (point) => (inBall(point) ? 0.5 : 1)],
  ['bright', 'alone', (point) => (inBall(point) ? 1.7 : 1)],
  ['mixed', 'half and half', (point) => (inBall(point) ? (point[1] > 0 ? 1.7 : 0.5) : 1)],
  [
    'dark',
    'touching a vessel',
    ([x, y, z]) => (inBall([x, y, z]) || Math.hypot(y - 8.5, z) < 2.5 ? 0.4 : 1),
  ],
  [
    'dark',
    'with enhancement',
    ([x, y, z]) => (inBall([x, y, z]) ? 0.1 : y > 0 && Math.hypot(x, z) < 6 ? 1.8 : 1),
  ],
  [
    'dark',
    'with a shadow',
    ([x, y, z]) => (inBall([x, y, z]) || (y > 0 && Math.hypot(x, z) < 4) ? 0.4 : 1),
  ],
])('a %s ball is outlined: %s', async (echo, _, gainAt) => {
  const outline = await across(scene(gainAt));
  expect(outline.fit.appearance.echo).toBe(echo);
  expect(errorOf(outline)).toBeLessThan(0.05);
  expect(distance(outline.metrics.centreMm, [0, 0, 0])).toBeLessThan(0.4);
  expect(outline.volumeRangeMl[0]).toBeLessThan(ballMl(7));
  expect(outline.volumeRangeMl[1]).toBeGreaterThan(ballMl(7));
  expect(outline.warnings).toEqual([]);
});

test.each([
  [
    'long',
    [
      [-12, 0, 0],
      [12, 0, 0],
    ],
  ],
  [
    'short',
    [
      [0, -5, 0],
      [0, 5, 0],
    ],
  ],
])('a slim lesion is outlined from a stroke along its %s axis', async (_, stroke) => {
  const volume = scene(([x, y, z]) => (Math.hypot(x / 12, y / 5, z / 6) < 1 ? 0.5 : 1));
  const outline = await across(volume, stroke);
  expect(errorOf(outline, ballMl(Math.cbrt(12 * 5 * 6)))).toBeLessThan(0.06);
  expect(Math.abs(outline.metrics.longestMm - 24)).toBeLessThan(2);
});

test('the border in a shadow is marked as guessed, and widens the range', async () => {
  const plain = await across(darkBall());
  const shaded = await across(
    scene(([x, y, z]) => (inBall([x, y, z]) || (y > 0 && Math.hypot(x, z) < 5) ? 0.5 : 1)),
  );
  const width = ({ volumeRangeMl: [least, most] }) => most - least;
  expect(plain.guessedShare).toBe(0);
  expect(shaded.guessedShare).toBeGreaterThan(0.04);
  expect(distance(blobOf(shaded.guessed).centreMm, [0, 7, 0])).toBeLessThan(1.5);
  expect(width(shaded)).toBeGreaterThan(width(plain));
});

test("the outline ends at the sweep's edge, and the range allows for the rest", async () => {
  const outline = await across(scene((point) => (point[2] > 3.5 ? 0 : inBall(point) ? 0.5 : 1)));
  expect(errorOf(outline, (27 / 32) * ballMl(7))).toBeLessThan(0.04);
  expect(outline.warningCodes).toContain('edge');
  expect(outline.volumeRangeMl[1]).toBeGreaterThan(ballMl(7));
});

test('gaps between frames leave no holes', async () => {
  const { holed } = noises(1);
  const outline = await across(draw(GRID, (point) => holed(inBall(point) ? 50 : 100)));
  expect(errorOf(outline)).toBeLessThan(0.04);
  expect(outline.warnings).toEqual([]);
});

test('a stroke in even tissue says that there may be no lesion', async () => {
  const { warningCodes, warnings } = await across(scene(() => 1));
  expect(warningCodes).toEqual(['faint', 'guessed']);
  expect(warnings[0]).toContain('no lesion');
});

test('a second stroke takes the surface through its ends too, and narrows the range', async () => {
  const volume = scene(([x, y, z]) => (Math.hypot(x / 7, y / 4, z / 7) < 1 ? 0.93 : 1));
  const second = [-4, 4].map((y) => [0, y, 0]);
  const first = await across(volume);
  const both = await outlines.correctOutline(volume, first, second, job);
  for (const end of [...STROKE, ...second]) expect(distanceToSurface(both, end)).toBeLessThan(0.5);
  const ratio = ({ volumeRangeMl: [least, most] }) => most / least;
  expect(ratio(both)).toBeLessThan(0.95 * ratio(first));
});

test.each([
  [
    'STROKE_TOO_SHORT',
    [
      [0, 0, 0],
      [0, 0, 0],
    ],
  ],
  [
    'STROKE_TOO_SHORT',
    [
      [0, 0, 0],
      [1, 0, 0],
    ],
  ],
  [
    'OUTSIDE_SWEEP',
    [
      [40, 0, 0],
      [50, 0, 0],
    ],
  ],
  [
    'OUTSIDE_SWEEP',
    [
      [0, 0, 0],
      [1e9, 0, 0],
    ],
  ],
])('%s: %j', async (code, stroke) => {
  await expect(across(darkBall(), stroke)).rejects.toMatchObject({ code });
});

describe('a border point', () => {
  const volume = darkBall();
  const correct = (outline, point) => outlines.correctOutline(volume, outline, point, job);

  test.each(['stroke', 'mask'])(
    'takes the surface through it, and leaves the far side: from a %s',
    async (from) => {
      const first = await (from === 'stroke'
        ? across(volume)
        : outlines.outlineOfMask(volume, draw(GRID, inBall), job));
      const points = [
        [0, 10, 0],
        [0, 0, 5],
      ];
      const corrected = await correct(await correct(first, points[0]), points[1]);
      for (const point of [...points, [0, -7, 0], [0, 0, -7]])
        expect(distanceToSurface(corrected, point)).toBeLessThan(0.5);
      expect(corrected.method).toContain('2 border points');
    },
  );

  test('replaces an earlier one at the same place', async () => {
    const corrected = await correct(await correct(await across(volume), [0, 10, 0]), [0, 7, 0]);
    expect(corrected.fit.borderPointsMm).toEqual([[0, 7, 0]]);
    expect(errorOf(corrected)).toBeLessThan(0.03);
  });

  test('moves the border from one edge to the next around it', async () => {
    const layered = scene(([x, y, z]) =>
      inBall([x, y, z]) ? 0.3 : ball([0, 3, 0], 7)([x, y, z]) ? 0.7 : 1,
    );
    const first = await across(layered);
    const corrected = await outlines.correctOutline(layered, first, [0, 10, 0], job);
    expect(distanceToSurface(first, [3, 9.3, 0])).toBeGreaterThan(2);
    expect(distanceToSurface(corrected, [3, 9.3, 0])).toBeLessThan(0.7);
  });

  test('is refused far from the border, and on a hollow outline', async () => {
    await expect(correct(await across(volume), [0, 0, 0.1])).rejects.toMatchObject({
      code: 'FAR_FROM_BORDER',
    });
    const ring = draw(GRID, ([x, y, z]) => Math.hypot(Math.hypot(x, y) - 8, z) < 2);
    await expect(
      correct(await outlines.outlineOfMask(undefined, ring, job), [10, 0, 0]),
    ).rejects.toMatchObject({ code: 'NOT_STAR_SHAPED' });
  });
});

test('an earlier outline, 2 mm out of place, finds the grown lesion', async () => {
  const earlier = await outlines.outlineOfMask(
    undefined,
    draw(cubeGrid(16, 0.4), ball([0, 0, 0], 5.5)),
    job,
  );
  const moved = (shift) => moveVolume(earlier.mask, translation(shift));
  const now = await outlines.propagateOutline(darkBall(), moved([1.2, -1.6, 0]), job);
  expect(errorOf(now)).toBeLessThan(0.03);
  await expect(outlines.propagateOutline(darkBall(), moved([90, 0, 0]), job)).rejects.toMatchObject(
    {
      code: 'OUTSIDE_SWEEP',
    },
  );
});

test("a reader's wider border is kept at the next visit, and passes for no change", async () => {
  const drawn = draw(GRID, ball([0, 0, 0], 6.5));
  const then = scene((point) => (ball([0, 0, 0], 5.5)(point) ? 0.5 : 1));
  const same = await outlines.propagateOutline(then, drawn, job, then);
  expect(errorOf(same, ballMl(6.5))).toBeLessThan(0.02);
  const grown = await outlines.propagateOutline(darkBall(), drawn, job, then);
  expect(errorOf(grown, ballMl(8))).toBeLessThan(0.05);
});

describeIf(hasSharedData)('in real ultrasound', () => {
  test("case 23's tumour has one size from any stroke", async () => {
    const volume = await readBrain(sharedPath('data'), 'case23');
    const sizes = [];
    for (const stroke of TUMOUR_STROKES) {
      const { metrics, mask } = await across(volume, stroke);
      expect(metrics.longestMm).toBeLessThan(44);
      // The mask is a box of the volume's own lattice.
      for (const index of transformPoint(
        invert(volume.grid.indexToWorld),
        mask.grid.indexToWorld.slice(12),
      ))
        expect(index).toBeCloseTo(Math.round(index), 4);
      sizes.push(metrics.volumeMl);
    }
    expect(Math.min(...sizes)).toBeGreaterThan(10);
    expect(Math.max(...sizes)).toBeLessThan(Math.min(17, 1.2 * Math.min(...sizes)));
  });

  test('breast lesions that a network has not seen agree with the radiologist', async () => {
    const { network, members } = await loadEnsemble();
    const random = seededRandom(1);
    const scores = readBreast(sharedPath('data'), 12).map((picture, index) =>
      scoresOf(picture, { network, members: [members[foldOf(index)]] }, random),
    );
    expect(median(scores.map(([{ dice }]) => dice))).toBeGreaterThan(0.86);
    expect(scores.filter(([{ isInRange }]) => isInRange).length).toBeGreaterThanOrEqual(8);
  });

  test.each([0.5, 1.7])('a lumpy lesion of %d times the echo', async (echo) => {
    const brain = await readBrain(sharedPath('data'), 'case21');
    const { volume, truth, stroke } = plantLesion(brain, 700 + 10 * echo, { echo });
    const { dice, volumeError } = compareMasks((await across(volume, stroke)).mask, truth);
    expect(dice).toBeGreaterThan(0.92);
    expect(Math.abs(volumeError)).toBeLessThan(0.06);
  });
});
