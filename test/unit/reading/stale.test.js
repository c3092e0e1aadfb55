// Stale pictures and poses, planted in a simulated sweep through speckle and in real sweeps.
import { normal, seededRandom } from '../../../src/common/random';
import { compose, IDENTITY, rotation, toRows, translation } from '../../../src/geometry/affine';
import { readRecordings } from '../../../src/recording/readRecordings';
import { skipStaleFrames } from '../../../src/sweep/stale/skipStale';
import { describeIf, hasSharedData, sharedPath } from '../../support/available';
import { inputFiles } from '../../support/files';
import { calibration } from '../../support/frameFolder';
import { sequenceFile } from '../../support/plus';
import { frameAt, range, sweepOf } from '../../support/sweeps';

const [SIDE, COUNT, PIXEL_MM] = [48, 60, 0.3];
const random = seededRandom(3);
const jitter = (size) => range(3, () => size * normal(random));
const waves = range(24, () => [...jitter(1.4), 6.3 * random()]);
/** Grains of about a millimetre. */
const speckleAt = ([x, y, z]) =>
  90 +
  4 * waves.reduce((sum, [a, b, c, phase]) => sum + Math.sin(a * x + b * y + c * z + phase), 0);
const between = (first, last) => range(last - first + 1, (n) => first + n);
const withNoise = (pixels, sigma) =>
  Uint8ClampedArray.from(pixels, (grey) => grey + sigma * normal(random));

/** The probe's poses along z, with a tracker's jitter, and what it shows at them. */
function scan(zOf = (n) => 0.4 * n, jitterMm = 0.03) {
  const places = range(COUNT, (n) => translation([30, 40, zOf(n)]));
  const { frames } = sweepOf(
    places.map((place) => compose(place, frameAt(0, PIXEL_MM))),
    speckleAt,
    { width: SIDE, height: SIDE },
  );
  const poses = places.map((place) =>
    compose(place, translation(jitter(jitterMm)), rotation(jitter(1), jitterMm)),
  );
  return { pictures: frames.map(({ pixels }) => pixels), poses };
}
const steady = scan();

/** Each of these takes the value before it. */
const held = (values, stale) =>
  values.reduce((all, value, n) => [...all, stale.includes(n) ? all[n - 1] : value], []);
const replaced = (values, stale, value) =>
  values.map((each, n) => (stale.includes(n) ? value : each));

async function skipped({ pictures, poses, references }, sigma = 0) {
  const frames = poses.map((pose, n) => ({
    Timestamp: n / 20,
    [`ProbeTo${references ? 'Tracker' : 'Reference'}Transform`]: toRows(pose).join(' '),
    ...(references && { ReferenceToTrackerTransform: toRows(references[n]).join(' ') }),
  }));
  const pixels = Buffer.concat(
    pictures.map((picture) => Uint8Array.from(withNoise(picture, sigma))),
  );
  const file = sequenceFile({ size: [SIDE, SIDE], frames, pixels });
  const [{ sweep }] = await readRecordings([file, calibration(PIXEL_MM)], { mask: {} });
  return sweep.frames.flatMap(({ skipReason }, n) => (skipReason ? n : []));
}

describe.each([0, 1, 3])("through a grabber's noise of %i grey levels", (sigma) => {
  test.each([
    ['in mid-sweep', between(20, 35)],
    ['from the start', between(1, 12)],
    ['to the end', between(45, 59)],
    ['for four frames in five', range(COUNT).filter((n) => n % 5)],
    ['for every second frame', range(COUNT).filter((n) => n % 2)],
    ['never', []],
  ])('a picture that is frozen %s is skipped just there', async (_, stale) =>
    expect(await skipped({ ...steady, pictures: held(steady.pictures, stale) }, sigma)).toEqual(
      stale,
    ),
  );

  test.each([0, 16, 128])('a blank picture of grey %i is skipped', async (grey) => {
    const [stale, blank] = [[0, 1, ...between(30, 36)], new Uint8Array(SIDE ** 2).fill(grey)];
    expect(
      await skipped({ ...steady, pictures: replaced(steady.pictures, stale, blank) }, sigma),
    ).toEqual(stale);
  });

  test.each([
    ['in mid-sweep', between(20, 35)],
    ['to the end', between(45, 59)],
    ['for two frames in three', range(COUNT - 3).filter((n) => n % 3)],
  ])('a pose that is held %s is skipped just there', async (_, stale) =>
    expect(await skipped({ ...steady, poses: held(steady.poses, stale) }, sigma)).toEqual(stale),
  );

  test.each([
    ['rests, with jitter', (n) => 0.4 * (n - Math.min(20, Math.max(0, n - 20))), 0.03],
    ['rests exactly', (n) => 0.4 * (n - Math.min(20, Math.max(0, n - 20))), 0],
    ['rests at both ends', (n) => 0.4 * Math.min(40, Math.max(15, n)), 0],
    ['is stepped by a motor', (n) => Math.floor(n / 4), 0],
    ['creeps', (n) => 0.03 * n, 0.01],
  ])('a probe that %s loses no frame', async (_, zOf, jitterMm) =>
    expect(await skipped(scan(zOf, jitterMm), sigma)).toEqual([]),
  );
});

test('a recording that is frozen throughout is refused', () =>
  expect(
    skipped({ ...steady, pictures: held(steady.pictures, between(1, COUNT)) }, 2),
  ).rejects.toThrow(/scanner was frozen/));

test.each([
  ['the identity', IDENTITY],
  ['zeros', range(16, () => 0)],
  ['NaN', range(16, () => NaN)],
  ['a constant', translation([-99, -99, -99])],
])('%s for a lost pose is skipped', async (_, filler) => {
  for (const stale of [between(20, 40), between(0, 9), between(50, 59)])
    expect(await skipped({ ...steady, poses: replaced(steady.poses, stale, filler) })).toEqual(
      stale,
    );
});

describe('with a marker on a patient who drifts', () => {
  const references = range(COUNT, (n) =>
    translation(jitter(0.03).map((mm, axis) => mm + [0.1 * n, 0, -900][axis])),
  );
  const both = {
    ...steady,
    references,
    poses: steady.poses.map((pose, n) => compose(references[n], pose)),
  };

  test.each([
    ['poses', between(20, 35)],
    ['references', between(20, 35)],
    ['references', between(40, 59)],
  ])('held %s are skipped (%#)', async (tool, stale) =>
    expect(await skipped({ ...both, [tool]: held(both[tool], stale) })).toEqual(stale),
  );

  test('the identity for a lost reference is skipped', async () =>
    expect(
      await skipped({ ...both, references: replaced(references, between(20, 35), IDENTITY) }),
    ).toEqual(between(20, 35)));

  test('a reference that is still, at the origin and then elsewhere, loses no frame', async () => {
    const moved = range(COUNT, (n) => translation([n < 30 ? 0 : 12, 0, 0]));
    const poses = steady.poses.map((pose, n) => compose(moved[n], pose));
    expect(await skipped({ ...steady, references: moved, poses })).toEqual([]);
  });
});

describeIf(hasSharedData)('real sweeps', () => {
  const open = async (name) =>
    (await readRecordings(inputFiles(sharedPath('data', name))))[0].sweep;
  const skippedIn = ({ frames }) => frames.flatMap(({ skipReason }, n) => (skipReason ? n : []));

  test('the leg has five frames that are copies of the one before, as NumPy finds too', async () =>
    expect(skippedIn(await open('ultrabones/pass1.igs.mha'))).toEqual([204, 206, 292, 296, 409]));

  test.each(['ultrabones/pass3.igs.mha', 'imfusion/liver_sweep.igs.mha'])(
    'a freeze planted in %s is found through noise',
    async (name) => {
      const sweep = await open(name);
      expect(skippedIn(sweep)).toEqual([]);
      const frames = sweep.frames.map((frame, n) =>
        n > 50 && n <= 60
          ? { ...frame, pixels: Uint8Array.from(withNoise(sweep.frames[50].pixels, 2)) }
          : frame,
      );
      // The frame that froze may go too, if it differs from the one before by little more than noise.
      const found = skippedIn(skipStaleFrames({ ...sweep, frames }, new Set()));
      expect(found.filter((n) => n !== 50)).toEqual(between(51, 60));
    },
  );
});
