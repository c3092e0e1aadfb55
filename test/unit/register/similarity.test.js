import { seededRandom } from '../../../src/common/random';
import {
  compose,
  invert,
  rotation,
  transformPoint,
  transformVector,
  translation,
} from '../../../src/geometry/affine';
import { axisAlignedGrid } from '../../../src/geometry/grid';
import { separationMm } from '../../../src/geometry/rigid';
import { poseScaleOf, optimise } from '../../../src/register/optimise';
import { createLc2 } from '../../../src/register/lc2/lc2';
import { packPatches, squaresOf } from '../../../src/register/lc2/patches';
import { probeGeometryOf } from '../../../src/register/probeGeometry';
import { bestScoreNearby } from '../../../src/register/peakShape';
import { judgeRegistration, uncertaintyMmOf } from '../../../src/register/judge';
import { smoothNoise } from '../../../src/simulate/noise';
import { CURVED_PROBE, LINEAR_PROBE, scanConversionOf } from '../../../src/simulate/scanner/probe';

const SIDE = 24;
const range = (count) => Array.from({ length: count }, (_, n) => n);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const dot = (a, b) => sum(a.map((value, n) => value * b[n]));
const centred = (values) => values.map((value) => value - sum(values) / values.length);
const covariance = (a, b) => dot(centred(a), centred(b)) / a.length;
const intensityAt = ([x, y, z]) => Math.round(2000 * smoothNoise(1, x / 4, y / 4, z / 4));

function reflectionAt(voxel, beam) {
  const step = (axis, by) => intensityAt(voxel.with(axis, voxel[axis] + by));
  const gradient = range(3).map((axis) => step(axis, 1) - step(axis, -1));
  return dot(gradient, beam) ** 2 / Math.hypot(...gradient, 1);
}

function trilinear(field, point) {
  const corners = range(8).map((bits) =>
    point.map((x, axis) => Math.floor(x) + ((bits >> axis) & 1)),
  );
  const weightOf = (corner) =>
    corner.reduce((w, x, axis) => w * (1 - Math.abs(x - point[axis])), 1);
  return sum(corners.map((corner) => weightOf(corner) * field(corner)));
}

/** Ridge regression by Cramer's rule, with reflection dropped where it would darken. */
function explained(greys, intensity, reflection) {
  const ii = covariance(intensity, intensity) + 64 ** 2;
  const rr = covariance(reflection, reflection) + 1;
  const [ir, ui, ur] = [
    covariance(intensity, reflection),
    covariance(greys, intensity),
    covariance(greys, reflection),
  ];
  const [a, b] = [ui * rr - ur * ir, ur * ii - ui * ir].map((top) => top / (ii * rr - ir * ir));
  return (b > 0 ? a * ui + b * ur : (ui * ui) / ii) / covariance(greys, greys);
}

test.each(range(6))('the LC2 kernel equals its definition (seed %i)', (seed) => {
  const random = seededRandom(seed);
  const grid = axisAlignedGrid([SIDE, SIDE, SIDE], [-11, -12, -13], [1, 1, 1]);
  const voxels = Float32Array.from(
    range(SIDE ** 3),
    (at) => intensityAt([at % SIDE, Math.floor(at / SIDE) % SIDE, Math.floor(at / SIDE ** 2)]) / 16,
  );
  const usToCt = rotation([random(), random(), random()], 360 * random());
  const usToVoxel = compose(invert(grid.indexToWorld), usToCt);
  const imageToReference = translation([-3.5, -3.5, random()]);
  const centralBeam = [0.6, 0.8, 0];
  const points = range(64).map((at) =>
    transformPoint(compose(usToVoxel, imageToReference), [at % 8, at >> 3, 0]),
  );
  const sample = (field) => points.map((point) => trilinear(field, point));
  const intensity = sample(intensityAt);
  const beam = transformVector(usToCt, centralBeam);
  const reflection = sample((voxel) => reflectionAt(voxel, beam)).map((r) => Math.sqrt(r + 100));
  const greys = reflection.map(
    (r, at) => (seed % 3 ? 3 : -3) * r - intensity[at] / 40 + 60 * random(),
  );

  const insonations = [{ originMm: [0, 0, 0], normal: [0, 0, 1], centralBeam }];
  const squares = squaresOf({ width: 8, height: 8, greys, imageToReference, insonations });
  const [lc2] = createLc2({ grid, voxels }, [packPatches(squares, 1)]);
  expect(lc2(usToCt)).toBeCloseTo(explained(greys, intensity, reflection), 2);
  expect(lc2(translation([40, 0, 0]))).toBe(0);
});

describe('on an analytic peak', () => {
  const points = [
    [20, 0, 0],
    [-20, 5, 0],
    [0, 25, 10],
    [0, -15, -20],
    [5, 0, 25],
  ];
  const truth = compose(translation([3, -4, 2]), rotation([1, 2, 3], 9));
  const peak = (pose) => Math.exp(-((separationMm(pose, truth, points) / 5) ** 2));

  test('the optimiser ends at the top', () => {
    const settings = {
      poseScale: poseScaleOf(points),
      stepMm: 3,
      toleranceMm: 0.01,
      maxEvaluations: 999,
    };
    const [{ pose }] = optimise(peak, { ...settings, starts: [translation([0, 0, 0])] });
    expect(separationMm(pose, truth, points)).toBeLessThan(0.05);
  });

  test('an oblique ridge is told from a summit', () => {
    const offRidge = (pose) => (point) => {
      const [x, y, z] = transformPoint(compose(invert(truth), pose), point).map(
        (mm, n) => mm - point[n],
      );
      return (x - y) ** 2 + (y - z) ** 2;
    };
    const ridge = (pose) => Math.exp(-sum(points.map(offRidge(pose))) / 100);
    expect(bestScoreNearby(peak, truth, points)).toBeCloseTo(Math.exp(-1), 1);
    expect(bestScoreNearby(ridge, truth, points)).toBeGreaterThan(0.98);
  });
});

test.each([
  [{}, []],
  [{ score: 0.005, rivalScore: 0.002, nearbyScore: 0.003 }, []],
  [{ overlap: 0.2 }, ['overlap']],
  [{ lc2Prominence: 2.5 }, ['similarity']],
  [{ rivalScore: 0.45 }, ['distinctness']],
  [{ rivalScore: 0.39, lc2Prominence: 3.5 }, ['distinctness']],
  [{ nearbyScore: 0.47 }, ['structure']],
  [{ lc2GapMm: 3.1 }, ['agreement']],
  [{ scatterMm: NaN }, ['agreement']],
])('the verdict on %j doubts %j', (change, doubts) => {
  const peak = { overlap: 1, score: 0.5, rivalScore: 0.2, nearbyScore: 0.3, scatterMm: 1 };
  const evidence = { ...peak, lc2Prominence: 8, lc2GapMm: 0.5, ...change };
  const { trusted, reasons } = judgeRegistration(evidence, uncertaintyMmOf(evidence));
  expect([trusted, reasons.map(({ doubt }) => doubt)]).toEqual([doubts.length === 0, doubts]);
});

test("the probe's face and the fan's apex are found from the mask", () => {
  const screen = scanConversionOf(CURVED_PROBE);
  const { face, apex } = probeGeometryOf(screen);
  expect(Math.hypot(...transformPoint(screen.imageToProbe, face))).toBeLessThan(0.5);
  expect(
    Math.abs(transformPoint(screen.imageToProbe, apex)[1] + CURVED_PROBE.radiusMm),
  ).toBeLessThan(2);
  expect(probeGeometryOf(scanConversionOf({ ...LINEAR_PROBE, shearDeg: 3 })).apex).toBeUndefined();
});
