import { compose, IDENTITY, invert, rotation, translation } from '../../../src/geometry/affine';
import { separationMm } from '../../../src/geometry/rigid';
import { alignToCt } from '../../../src/register/ct/alignToCt';
import { placeSweep } from '../../../src/register/placeSweep';
import { handPath } from '../../../src/simulate/hand';
import { FRONT_MM } from '../../../src/simulate/phantoms/neckAnatomy';
import { neckCt } from '../../../src/simulate/phantoms/neckCt';
import { scan } from '../../../src/simulate/scan';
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
beforeAll(async () => {
  ct = await neckCt(1, job);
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
    const { verdict } = await alignToCt([sweep], ct, { start }, job);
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
    const [first] = await doubtsOf(await sweepOf(gel), IDENTITY);
    expect(first).toMatch(/structure|similarity/);
  });
});

test('can be cancelled, and then runs to the end with rising progress', async () => {
  const cancel = new AbortController();
  const start = translation([10, -5, 12]);
  const onProgress = (share) => share > 0.1 && cancel.abort();
  const cancelled = alignToCt([neck], ct, { start }, { ...job, signal: cancel.signal, onProgress });
  await expect(cancelled).rejects.toHaveProperty('name', 'AbortError');

  const shares = [];
  const { usToCt, verdict } = await alignToCt(
    [neck],
    ct,
    { start },
    { ...job, onProgress: (share) => shares.push(share) },
  );
  expect(verdict).toEqual({ trusted: true, reasons: [] });
  expect(separationMm(usToCt, IDENTITY, CORNERS_MM)).toBeLessThan(1);
  expect(shares.every((share, n) => share >= (shares[n - 1] ?? 0) - 1e-9)).toBe(true);
  expect(shares.at(-1)).toBe(1);
});
