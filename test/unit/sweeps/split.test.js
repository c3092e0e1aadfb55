import { normal, seededRandom } from '../../../src/common/random';
import { compose, rotation, translation } from '../../../src/geometry/affine';
import { countLiftedFrames, findSweeps } from '../../../src/sweep/split';
import { frameAt, range, sweepOf } from '../../support/sweeps';

const at = (x, y, z) => compose(translation([x, y, 0]), frameAt(z));
const stroke = (count, fromMm, stepMm) => range(count, (n) => frameAt(fromMm + n * stepMm));
const recordingOf = (poses, greyAt = () => 100) => sweepOf(poses, greyAt, { width: 40, height: 8 });
const rangesOf = (recording) =>
  findSweeps(recording).map(({ firstFrame, lastFrame }) => [firstFrame, lastFrame]);
const lost = (count) => range(count, () => undefined);

test.each([
  ['one stroke', stroke(40, 0, 0.5), [[0, 39]]],
  ['a single frame', stroke(1, 0, 0), [[0, 0]]],
  [
    'there and back twice',
    [...stroke(31, 0, 1), ...stroke(30, 29, -1), ...stroke(20, 1, 1)],
    [
      [0, 30],
      [31, 60],
      [61, 80],
    ],
  ],
  [
    'a short slip backward',
    [...stroke(20, 0, 1), ...stroke(2, 18, -1), ...stroke(20, 18, 1)],
    [[0, 41]],
  ],
  [
    'a rest on the way',
    [...stroke(20, 0, 1), ...stroke(100, 20, 0), ...stroke(20, 21, 1)],
    [[0, 139]],
  ],
  [
    'a drop-out on the way',
    [...lost(2), ...stroke(20, 0, 1), ...lost(9), ...stroke(20, 29, 1), ...lost(1)],
    [[0, 51]],
  ],
  [
    'a jump back to the start',
    [...stroke(30, 0, 1), ...stroke(30, 0, 1)],
    [
      [0, 29],
      [30, 59],
    ],
  ],
  [
    'a return while out of view',
    [...stroke(30, 0, 1), ...lost(40), ...stroke(30, 0, 1)],
    [
      [0, 69],
      [70, 99],
    ],
  ],
  [
    'a fan and back',
    range(61, (n) =>
      compose(rotation([0, 1, 0], 60 - 2 * Math.abs(30 - n), [10, 0, 0]), frameAt(0)),
    ),
    [
      [0, 30],
      [31, 60],
    ],
  ],
])('%s', (_, poses, expected) => {
  expect(rangesOf(recordingOf(poses))).toEqual(expected);
});

test("a tracker's noise on a slow stroke is no turn-around", () => {
  const random = seededRandom(1);
  const poses = range(600, (n) =>
    at(0.4 * normal(random), 0.4 * normal(random), n / 20 + 0.4 * normal(random)),
  );
  expect(rangesOf(recordingOf(poses))).toEqual([[0, 599]]);
});

test.each([
  ['in place', stroke(15, 12.5, 0.5), 1],
  ['while the probe moves on', stroke(15, 40, 0.5), 1],
  ['and a new start further back', stroke(15, 2, 0.5), 2],
  ['and the way back', stroke(15, 14, -0.5), 2],
  ['and a lane beside the first', range(15, (n) => at(30, 0, 13 + n / 2)), 2],
  [
    'and a quarter turn',
    stroke(15, 13, 0.5).map((pose) => compose(rotation([0, 1, 0], 90, [10, 0, 13]), pose)),
    2,
  ],
])('a pause %s', (_, after, count) => {
  const recording = recordingOf([...stroke(25, 0, 0.5), ...after]);
  const frames = recording.frames.map((frame, n) => ({
    ...frame,
    timeS: n / 20 + (n >= 25 ? 4 : 0),
  }));
  expect(rangesOf({ ...recording, frames })).toEqual(
    count === 1
      ? [[0, 39]]
      : [
          [0, 24],
          [25, 39],
        ],
  );
});

test('frames taken in the air lie in no sweep, but dark frames on the skin stay', () => {
  const hop = range(20, (n) => at(0, -8 * Math.sin((Math.PI * (n + 1)) / 21), 19 - n));
  const inAir = (frame) => frame >= 20 && frame < 40;
  const recording = recordingOf([...stroke(20, 0, 1), ...hop, ...stroke(20, 0, 1)], (_, frame) =>
    inAir(frame) || frame === 50 ? 5 : 100,
  );
  expect([rangesOf(recording), countLiftedFrames(recording)]).toEqual([
    [
      [0, 19],
      [40, 59],
    ],
    20,
  ]);
});

test('a rising probe that loses sight of a wire in water has not left any skin', () => {
  const recording = recordingOf(range(30, (n) => at(0, -0.5 * n, n)));
  const frames = recording.frames.map((frame, n) => ({
    ...frame,
    pixels: frame.pixels.map((_, pixel) => (n < 15 && pixel % 40 < 2 ? 230 : 0)),
  }));
  expect(countLiftedFrames({ ...recording, frames })).toBe(0);
});
