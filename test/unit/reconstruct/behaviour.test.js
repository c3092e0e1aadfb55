import { compose, rotation, translation } from '../../../src/geometry/affine';
import { axisAlignedGrid } from '../../../src/geometry/grid';
import { add, distance, scale } from '../../../src/geometry/vector';
import { seededRandom } from '../../../src/common/random';
import { METHODS, WARP_METHODS } from '../../../src/reconstruct/options';
import { reconstruct } from '../../../src/reconstruct/reconstruct';
import { reslice } from '../../../src/reconstruct/reslice';
import { ballPlane, ballSweep, edgeWidthMm } from '../../../bench/quality/edgeWidth';
import { useJob } from '../../support/pool';
import { forEachVoxel, frameAt, range, sweepOf } from '../../support/sweeps';

const job = useJob();
const grey = () => 100;
const ramp = ([, , z]) => 20 + 10 * z;
const sweepAt = (depthsMm, greyAt = grey) =>
  sweepOf(
    depthsMm.map((z) => (z === undefined ? z : frameAt(z))),
    greyAt,
  );

/** The voxels along the sweep, through the middle of the frames, every 0.25 mm from z = 0. */
async function profile(sweep, lengthMm, options) {
  const grid = axisAlignedGrid([3, 3, 4 * lengthMm + 1], [9.5, 7, 0], [0.5, 0.5, 0.25]);
  const { volume, warnings } = await reconstruct([sweep], { ...options, grid }, job);
  return { values: [...volume.voxels].filter((_, at) => at % 9 === 4), warnings };
}

describe.each(METHODS)('%s', (method) => {
  test('leaves no hole where the probe changes speed', async () => {
    const { values, warnings } = await profile(
      sweepAt([0, 0.1, 0.2, 0.3, 1, 2.5, 5, 5.2, 5.3, 7, 8]),
      8,
      { method },
    );
    expect(new Set(values)).toEqual(new Set([100]));
    expect(warnings).toEqual([]);
  });

  test('leaves a wide gap empty, and says so', async () => {
    const { values, warnings } = await profile(sweepAt([0, 0.5, 1, 1.5, 9.5, 10, 10.5, 11]), 11, {
      method,
    });
    expect(new Set(values.slice(10, 35))).toEqual(new Set([0]));
    expect([values[0], values[6], values[38], values[44]]).toEqual([100, 100, 100, 100]);
    expect(warnings).toEqual([expect.stringContaining('1 gap between frames is left empty')]);
  });

  test('keeps black apart from empty', async () => {
    const { values } = await profile(
      sweepAt([0, 1, 2], () => 0),
      4,
      { method },
    );
    expect([values[4], values[16]]).toEqual([1, 0]);
  });

  test('is right where the probe rests for hundreds of frames, and where it doubles back', async () => {
    const random = seededRandom(1);
    const rest = range(400, () => 4 + 0.04 * random());
    const depthsMm = [
      ...range(16, (n) => n / 4),
      ...rest,
      ...range(16, (n) => 4.25 + n / 4),
      ...range(20, (n) => 7.9 - n / 4),
    ];
    const { values } = await profile(sweepAt(depthsMm, ramp), 8, { method });
    // A method that pools samples leans toward the crowd of frames by up to its reach, 0.5 mm here.
    const allowed = method === 'linear' || method === 'dfi' ? 1 : 5;
    values.forEach((value, at) =>
      expect(Math.abs(value - ramp([0, 0, at / 4]))).toBeLessThanOrEqual(allowed),
    );
  });
});

test('the default fills a few lost frames, but not beyond a given search distance', async () => {
  const sweep = sweepAt([0, 0.5, 1, undefined, undefined, undefined, 3, 3.5, 4], ramp);
  expect((await profile(sweep, 4, {})).values[8]).toBe(40);
  expect((await profile(sweep, 4, { maxDistanceMm: 0.5 })).values.slice(5, 12)).toEqual([
    30, 0, 0, 0, 0, 0, 50,
  ]);
});

describe.each([1, 2, 4, 6])('frame interpolation of order %i', (order) => {
  const options = { method: 'dfi', order };

  test('never bridges a drop-out', async () => {
    const { values } = await profile(sweepAt([0, 1, 2, undefined, 4, 5, 6]), 6, options);
    expect(values.slice(8, 17)).toEqual([100, 0, 0, 0, 0, 0, 0, 0, 100]);
  });

  test('never bridges a pause in the recording', async () => {
    const sweep = sweepAt([0, 1, 2, 4, 5, 6]);
    const frames = sweep.frames.map((frame, at) => ({
      ...frame,
      timeS: at / 20 + (at > 2 ? 3 : 0),
    }));
    expect((await profile({ ...sweep, frames }, 6, options)).values[12]).toBe(0);
  });

  test('never bridges a lifted probe', async () => {
    const lifted = (z) => compose(translation([0, -2.5, 0]), frameAt(z));
    const sweep = sweepOf(
      [frameAt(0), frameAt(1), lifted(2), lifted(3), frameAt(4), frameAt(5)],
      grey,
    );
    const { values } = await profile(sweep, 5, options);
    expect([values[2], values[6], values[14], values[18]]).toEqual([100, 0, 0, 100]);
  });

  test('takes nothing from beyond a turn-around', async () => {
    const sweep = sweepAt([0, 1, 2, 3, 4, 5, 4.5], (_, frame) => (frame === 6 ? 250 : 100));
    expect(new Set((await profile(sweep, 5, options)).values.slice(0, 18))).toEqual(new Set([100]));
  });
});

test('higher orders follow a curve between frames more closely', async () => {
  const wave = ([, , z]) => 128 + 100 * Math.sin(z);
  const errors = [];
  for (const order of [1, 2, 4]) {
    const { values } = await profile(sweepAt(range(13), wave), 12, { method: 'dfi', order });
    errors.push(
      values
        .slice(8, 40)
        .reduce((sum, value, at) => sum + Math.abs(value - wave([0, 0, 2 + at / 4])), 0),
    );
  }
  expect(errors[1]).toBeLessThan(errors[0] / 2);
  expect(errors[2]).toBeLessThan(errors[1] / 2);
});

test.each([0.25, 0.5, 1])(
  'a 10 mm ball keeps its place and size at %s mm, seen in a fan about the probe face',
  async (spacingMm) => {
    const centre = [9, 20, 2];
    const poses = range(41, (n) => compose(rotation([1, 0, 0], n - 20), frameAt(0, 0.3)));
    const sweep = sweepOf(poses, (point) => (distance(point, centre) < 5 ? 200 : 0), {
      width: 60,
      height: 100,
    });
    const { volume } = await reconstruct([sweep], { spacingMm }, job);
    let [sum, share] = [[0, 0, 0], 0];
    forEachVoxel(volume, (value, point) => {
      const inside = Math.max(0, value - 1) / 199;
      [sum, share] = [add(sum, scale(point, inside)), share + inside];
    });
    expect(distance(scale(sum, 1 / share), centre)).toBeLessThan(0.03);
    expect(Math.cbrt((6 * share) / Math.PI) * spacingMm).toBeCloseTo(10, 1);
  },
);

test('overlapping sweeps count equally, however slowly each was taken', async () => {
  const [slow, quick] = [sweepAt(range(41, (n) => n / 10)), sweepAt([2, 3, 4, 5, 6], () => 200)];
  const grid = axisAlignedGrid([1, 1, 3], [9, 7, 1], [0.5, 0.5, 2]);
  const { volume } = await reconstruct([slow, quick], { grid, maxDistanceMm: 0.6 }, job);
  expect([...volume.voxels]).toEqual([100, 150, 200]);
});

test.each(WARP_METHODS)(
  'a direct %s reslice is sharper than a reslice of the volume',
  async (method) => {
    const sweep = ballSweep(0.4, 0);
    const { volume } = await reconstruct([sweep], { method, spacingMm: 0.5 }, job);
    const direct = await reslice([sweep], ballPlane(), { method }, job);
    expect(edgeWidthMm(direct)).toBeLessThan(0.6 * edgeWidthMm(volume));
  },
);

test.each([
  [[sweepAt([undefined])], {}, /No frame has a valid pose/],
  [[sweepAt([0, 1])], { spacingMm: 0 }, /spacing must be .* above 0/],
  [[sweepAt([0, 1])], { method: 'best' }, /method must be one of linear, gaussian/],
  [[sweepAt([0, 1])], { spacingMm: 0.001 }, /too large. Use a coarser spacing/],
  [
    ['1.2', '1.3'].map((frameOfReferenceUid) => ({ ...sweepAt([0]), frameOfReferenceUid })),
    {},
    /different frames of reference/,
  ],
])('refuses bad input %#', async (sweeps, options, message) => {
  await expect(reconstruct(sweeps, options, job)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});
