import { evaluate } from '../../../src/reconstruct/evaluate';
import { METHODS } from '../../../src/reconstruct/options';
import { useJob } from '../../support/pool';
import { frameAt, range, sweepOf } from '../../support/sweeps';

const job = useJob();
const sweepWith = (count, greyAt) =>
  sweepOf(
    range(count, (z) => frameAt(z)),
    greyAt,
  );

test.each([
  ['half', 4],
  ['one', 7],
])(
  'leaving out %s never shows a method the frame that it predicts',
  async (leaveOut, framesScored) => {
    const stripes = sweepWith(9, (_, frame) => (frame % 2 ? 130 : 100));
    const result = await evaluate([stripes], { leaveOut, spacingMm: 0.5 }, job);
    expect(result.framesScored).toBe(framesScored);
    const near30 = expect.closeTo(30, 3);
    expect(result.methods).toEqual(
      METHODS.map((method) => ({ method, rmse: near30, mae: near30, coverage: 1 })),
    );
  },
);

test('scores a ramp as exact for a blend, a whole step for the nearest frame, and counts holes', async () => {
  const ramp = sweepWith(9, ([, , z]) => 50 + 10 * z);
  const score = async (options) =>
    (await evaluate([ramp], { spacingMm: 0.5, ...options }, job)).methods[0];
  expect((await score({ method: 'linear' })).rmse).toBeCloseTo(0, 3);
  expect((await score({ method: 'nearest' })).rmse).toBeCloseTo(10, 3);
  expect((await score({ method: 'pnn', fill: 0 })).coverage).toBe(0);
});

test('refuses a sweep too short to leave a frame out', async () => {
  await expect(evaluate([sweepWith(2, () => 9)], {}, job)).rejects.toThrow(/Use a longer sweep/);
});
