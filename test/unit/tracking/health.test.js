import { normal, seededRandom } from '../../../src/common/random';
import { compose, rotation, translation } from '../../../src/geometry/affine';
import { checkHealth, describeHealth } from '../../../src/tracking/health';
import { frameAt, range, sweepOf } from '../../support/sweeps';
import { skipStaleFrames } from '../../../src/sweep/stale/skipStale';

const moving = (_, frame) => 20 + 5 * (frame % 40);
const healthOf = (zMm, { spacingMm = 0.5, greyAt = moving } = {}) => {
  const poses = range(60, zMm).map((z) => (z === undefined ? z : frameAt(z)));
  return checkHealth(skipStaleFrames(sweepOf(poses, greyAt), new Set()), spacingMm);
};
const only = (fault, firstFrame, lastFrame) => [{ fault, firstFrame, lastFrame }];

test('a steady sweep with tracker noise, a rest and a turn-around is healthy', () => {
  const random = seededRandom(1);
  const noise = () => range(3, () => 0.25 * normal(random));
  const poses = range(300, (at) => {
    const zMm = 0.4 * Math.min(at, 100, 300 - at);
    return compose(translation(noise()), frameAt(zMm), rotation(noise(), 0.46 * normal(random)));
  });
  expect(checkHealth(sweepOf(poses, moving), 0.5)).toEqual([]);
});

test('a drop-out is neither a jump nor haste', () => {
  const found = healthOf((at) => (at >= 20 && at < 35 ? undefined : 0.5 * at));
  expect(found).toEqual(only('drop-out', 20, 34));
  expect(describeHealth(found, 1)[0]).toMatch(/^Tracking lost: frames 21-35\. Keep/);
});

test('a step and a single stray pose are jumps', () => {
  expect(healthOf((at) => 0.5 * at + (at > 30 ? 6 : 0))).toEqual(only('jump', 30, 31));
  expect(healthOf((at) => 0.5 * at + (at === 30 ? 6 : 0))).toEqual(only('jump', 29, 31));
});

test('a pose is frozen only if the picture moves meanwhile', () => {
  const stuck = (at) => 0.3 * (at > 10 && at <= 16 ? 10 : at);
  expect(healthOf(stuck)).toEqual(only('frozen', 11, 16));
  const resting = (at) => 0.3 * (at - Math.min(6, Math.max(0, at - 10)));
  expect(healthOf(resting, { greyAt: () => 80 })).toEqual([]);
});

test('haste depends on the spacing', () => {
  const hurried = (at) => 0.5 * at + 1.5 * Math.min(10, Math.max(0, at - 40));
  expect(healthOf(hurried)).toEqual(only('too-fast', 40, 50));
  expect(healthOf(hurried, { spacingMm: 1 })).toEqual([]);
  expect(healthOf((at) => 0.1 + at, { spacingMm: 0.1 })).toEqual([]);
});
