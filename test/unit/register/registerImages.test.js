import { compose, IDENTITY, invert, rotation, translation } from '../../../src/geometry/affine';
import { axisAlignedGrid } from '../../../src/geometry/grid';
import { separationMm } from '../../../src/geometry/rigid';
import { placeSweep } from '../../../src/register/placeSweep';
import { registerImages } from '../../../src/register/registerImages';
import { handPath } from '../../../src/simulate/hand';
import { FRONT_MM } from '../../../src/simulate/phantoms/neckAnatomy';
import { neckCt } from '../../../src/simulate/phantoms/neckCt';
import { scan } from '../../../src/simulate/scan';
import { smoothNoise } from '../../../src/simulate/noise';
import { LINEAR_PROBE } from '../../../src/simulate/scanner/probe';
import { useJob } from '../../support/pool';

const job = useJob();
const stroke = {
  fromMm: [0, FRONT_MM, -20],
  toMm: [0, FRONT_MM, 20],
  beam: [0, 1, 0],
  array: [1, 0, 0],
};
const CORNERS_MM = [-25, 25].flatMap((x) =>
  [-50, -10].flatMap((y) => [-20, 20].map((z) => [x, y, z])),
);
const gel = { kind: 'inclusions', backgroundEchogenicity: 1, inclusions: [] };
const sweepOf = (phantom, path = {}, settings = {}) => {
  const probeToTissue = handPath({ ...stroke, frames: 20, seed: 1, ...path });
  return scan({ phantom, probe: LINEAR_PROBE, probeToTissue, speckleSeed: 1, ...settings }, job);
};

let ct, neck;
const align = (sweep, start, on = job) =>
  registerImages({ moving: { sweeps: [sweep] }, fixed: ct, start }, on);
beforeAll(async () => {
  ct = { ...(await neckCt(1, job)), modality: 'CT' };
  neck = await sweepOf({ kind: 'neck' });
});

describe('the quick placement', () => {
  const tissueToReference = compose(translation([80, -200, 40]), rotation([3, 1, 2], 130));
  const small = { probe: { ...LINEAR_PROBE, widthMm: 10, depthMm: 40 }, tissueToReference };

  test.each([
    ['a slide', {}],
    ['a slide with the probe turned round', { array: [-1, 0, 0] }],
    ['a fan', { toMm: stroke.fromMm, fanDeg: 30 }],
  ])('finds %s from two clicks near the skin', async (_, path) => {
    const sweep = await sweepOf(gel, { ...path, unsteadiness: 0 }, small);
    const usToCt = placeSweep(sweep, ct, [0, FRONT_MM + 4, -20], [0, FRONT_MM - 3, 10]);
    expect(separationMm(compose(usToCt, tissueToReference), IDENTITY, CORNERS_MM)).toBeLessThan(2);
    expect(separationMm(usToCt, invert(tissueToReference), [[80, -200, 40]])).toBeLessThan(2);
  });

  test('refuses a point off the skin, one point twice, and a probe held still', async () => {
    const skin = stroke.fromMm;
    expect(() => placeSweep(neck, ct, [0, 10, 0], skin)).toThrow(/not on the skin/);
    expect(() => placeSweep(neck, ct, skin, skin)).toThrow(/no direction along the skin/);
    const still = await sweepOf(gel, { toMm: skin, unsteadiness: 0 }, small);
    expect(() => placeSweep(still, ct, skin, stroke.toMm)).toThrow(/hardly moved/);
  });
});

describe('is not trusted with', () => {
  const doubtsOf = async (sweep, start) => {
    const { registration, alternatives } = await align(sweep, start);
    const verdict = registration.check;
    expect(alternatives).toEqual([]);
    expect(verdict.trusted).toBe(false);
    return verdict.reasons.map(({ doubt }) => doubt);
  };

  test('no overlap', async () => {
    expect(await doubtsOf(neck, translation([0, 0, 400]))).toEqual(['overlap']);
  });

  test('a black image', async () => {
    const frames = neck.frames.map((frame) => ({ ...frame, pixels: frame.pixels.map(() => 0) }));
    expect(await doubtsOf({ ...neck, frames }, IDENTITY)).toEqual(['structure']);
  });

  test('featureless tissue', async () => {
    expect(await doubtsOf(await sweepOf(gel), IDENTITY)).toContain('distinctness');
  });

  test('a single frame', async () => {
    expect(await doubtsOf({ ...neck, frames: neck.frames.slice(0, 1) }, IDENTITY)).toEqual([
      'structure',
    ]);
  });
});

test('can be cancelled, and then runs to the end with rising progress', async () => {
  const cancel = new AbortController();
  const start = translation([10, -5, 12]);
  const onProgress = (share) => share > 0.1 && cancel.abort();
  const cancelled = align(neck, start, { ...job, signal: cancel.signal, onProgress });
  await expect(cancelled).rejects.toHaveProperty('name', 'AbortError');

  const shares = [];
  const { registration } = await align(neck, start, {
    ...job,
    onProgress: (share) => shares.push(share),
  });
  expect(registration.check).toMatchObject({ trusted: true, reasons: [] });
  expect(separationMm(registration.usToFixed, IDENTITY, CORNERS_MM)).toBeLessThan(1);
  expect(shares.every((share, n) => share >= (shares[n - 1] ?? 0) - 1e-9)).toBe(true);
  expect(shares.at(-1)).toBe(1);
});

describe('a volume', () => {
  const texture = (x, y, z) => 128 + 120 * smoothNoise(1, x / 5, y / 5, z / 5);
  const volumeOf = (size, greyAt) => ({
    grid: axisAlignedGrid(size, [0, 0, 0], [1, 1, 1]),
    voxels: new Uint8Array(size[0] * size[1] * size[2]).map((_, at) =>
      greyAt(at % size[0], Math.floor(at / size[0]) % size[1], Math.floor(at / size[0] / size[1])),
    ),
  });
  const moving = {
    volume: volumeOf([36, 36, 36], (x, y, z) => 0.6 * texture(x + 6, y + 6, z + 6)),
  };
  const middle = [
    [18, 18, 18],
    [0, 0, 0],
    [36, 0, 36],
  ];

  test('aligns to an earlier one of another gain, from 15 mm and 12 degrees off', async () => {
    const fixed = { ...volumeOf([50, 50, 50], texture), modality: 'US' };
    const start = compose(translation([15, -6, 6]), rotation([1, 2, 3], 12, middle[0]));
    const { registration } = await registerImages({ moving, fixed, start }, job);
    expect(registration.check.trusted).toBe(true);
    expect(separationMm(registration.usToFixed, translation([6, 6, 6]), middle)).toBeLessThan(0.3);
  });

  test('that fits two places is not trusted, and gives both', async () => {
    const fixed = {
      ...volumeOf([96, 48, 48], (x, y, z) => 255 - texture(x % 48, y, z)),
      modality: 'MR',
    };
    const found = await registerImages({ moving, fixed, start: translation([30, 6, 6]) }, job);
    expect(found.registration.check.reasons).toMatchObject([{ doubt: 'distinctness' }]);
    const places = [found.registration, ...found.alternatives].map(({ usToFixed }) =>
      Math.round(usToFixed[12]),
    );
    expect(places.toSorted((a, b) => a - b)).toEqual([6, 54]);
  });
});
