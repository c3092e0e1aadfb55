import {
  compose,
  invert,
  rotation,
  transformPoint,
  translation,
} from '../../../src/geometry/affine';
import { handPath } from '../../../src/simulate/hand';
import { FRONT_MM } from '../../../src/simulate/phantoms/neckAnatomy';
import {
  inclusionTissue,
  inclusionVolumeMl,
  sphere,
} from '../../../src/simulate/phantoms/inclusions';
import { scan } from '../../../src/simulate/scan';
import { CURVED_PROBE, LINEAR_PROBE } from '../../../src/simulate/scanner/probe';
import { useJob } from '../../support/pool';

const job = useJob(2);
const oneWorker = useJob(1);
const gel = { kind: 'inclusions', backgroundEchogenicity: 1, inclusions: [] };
const RAW = { dynamicRangeDb: null, smoothing: 0 };
const at = (zMm) => translation([0, 0, zMm]);

const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;
function covariance(a, b) {
  const [meanA, meanB] = [mean(a), mean(b)];
  return mean(Array.from(a, (value, n) => (value - meanA) * (b[n] - meanB)));
}
const correlation = (a, b) => covariance(a, b) / Math.sqrt(covariance(a, a) * covariance(b, b));

/** The pixels of a frame, each with its position. */
function placedPixels({ width, mask }, { pixels, imageToReference }) {
  return Array.from(pixels, (grey, n) => ({
    grey,
    point: transformPoint(imageToReference, [n % width, Math.floor(n / width), 0]),
  })).filter((_, n) => mask[n]);
}

describe('speckle', () => {
  const look = (speckleSeed, probeToTissue, probe = LINEAR_PROBE) =>
    scan({ phantom: gel, probe, probeToTissue, speckleSeed, display: RAW }, job);

  test("is fully developed, with Rayleigh's signal-to-noise of 1.91", async () => {
    // These pixels fall on the beams' samples, so interpolation smooths nothing.
    const probe = { ...LINEAR_PROBE, pixelMm: 0.3, lateralResolutionMm: 0.3 };
    const { pixels } = (await look(1, [at(0)], probe)).frames[0];
    const signalToNoise = mean(pixels) / Math.sqrt(covariance(pixels, pixels));
    // A resolution cell holds about ten scatterers, not endless ones, which adds a few percent.
    expect(signalToNoise / 1.91).toBeCloseTo(1, 1);
  });

  test('stays with the tissue, fades across the slice, and is new for each look', async () => {
    const moved = translation([3, 0, 0]);
    const { width, frames } = await look(1, [at(0.2), at(2), at(0), moved]);
    const [near, far, here, shifted] = frames.map((frame) => frame.pixels);
    const columnsFrom = (pixels, first) =>
      pixels.filter((_, n) => n % width >= first && n % width < first + 200);
    expect(correlation(columnsFrom(here, 25), columnsFrom(shifted, 10))).toBeGreaterThan(0.95);
    expect(correlation(here, near)).toBeGreaterThan(0.8);
    expect(Math.abs(correlation(here, far))).toBeLessThan(0.05);
    const otherLook = (await look(2, [at(0)])).frames[0].pixels;
    expect(Math.abs(correlation(here, otherLook))).toBeLessThan(0.05);
  });
});

test.each([
  ['linear', { ...LINEAR_PROBE, shearDeg: 3 }, [11, 30, 0]],
  ['curved', { ...CURVED_PROBE, shearDeg: -2 }, [-35, 80, 0]],
])('a sheared %s probe shows a sphere where its recorded pose says', async (_, probe, centre) => {
  const tissueToReference = compose(translation([90, -40, 7]), rotation([1, 2, 3], 70));
  const trackingError = translation([0, 4, 0]);
  const phantom = { ...gel, backgroundEchogenicity: 0, inclusions: [sphere(centre, 6, 1)] };
  const sweep = await scan(
    { phantom, probe, probeToTissue: [at(0)], display: RAW, tissueToReference, trackingError },
    job,
  );
  const pixels = placedPixels(sweep, sweep.frames[0]);
  const total = mean(pixels.map(({ grey }) => grey));
  const centroid = [0, 1, 2].map((n) => mean(pixels.map((p) => p.grey * p.point[n])) / total);
  const found = transformPoint(invert(compose(trackingError, tissueToReference)), centroid);
  expect(Math.hypot(...found.map((mm, n) => mm - centre[n]))).toBeLessThan(probe.pixelMm / 2);
  expect(sweep.frames[0].pixels.some((grey, n) => grey && !sweep.mask[n])).toBe(false);
});

test('gas casts a shadow, and fluid brightens what lies behind it', async () => {
  const probeToTissue = [translation([0, FRONT_MM, 7])];
  const sweep = await scan({ phantom: { kind: 'neck' }, probe: LINEAR_PROBE, probeToTissue }, job);
  const pixels = placedPixels(sweep, sweep.frames[0]);
  const greyAt = (x, depthMm) =>
    mean(
      pixels
        .filter(({ point }) => Math.hypot(point[0] - x, point[1] - FRONT_MM - depthMm) < 0.7)
        .map(({ grey }) => grey),
    );
  expect(greyAt(-2, 38)).toBeLessThan(10);
  expect(greyAt(15, 28)).toBeGreaterThan(greyAt(19.5, 28) + 8);
});

test('lost frames keep their place, and the pixels do not depend on the workers', async () => {
  const stroke = { fromMm: [0, 0, 0], toMm: [0, 0, 9], beam: [0, 1, 0], array: [1, 0, 0] };
  const settings = {
    phantom: gel,
    probe: { ...LINEAR_PROBE, widthMm: 8, depthMm: 6 },
    probeToTissue: handPath({ ...stroke, frames: 25, seed: 1 }),
    speckleSeed: 5,
    lostFrames: [3],
  };
  const sweep = await scan(settings, job);
  expect(sweep.frames.flatMap((frame, n) => (frame.skipReason ? [n] : []))).toEqual([3]);
  expect(await scan(settings, oneWorker)).toEqual(sweep);
});

test('an egg holds the volume that is claimed for it', () => {
  const egg = { ...sphere([1, 2, 3], 0, 1), radiiMm: [5, 6, 9], taper: 0.3 };
  const inclusions = [{ ...egg, turn: rotation([1, 1, 0], 40) }];
  const tissueAt = inclusionTissue({ ...gel, backgroundEchogenicity: 0, inclusions });
  const steps = Array.from({ length: 100 }, (_, n) => 0.3 * n - 14);
  let inside = 0;
  for (const x of steps)
    for (const y of steps) for (const z of steps) inside += tissueAt(x, y, z).echogenicity;
  expect((inside * 0.3 ** 3) / 1000 / inclusionVolumeMl(egg)).toBeCloseTo(1, 2);
});
