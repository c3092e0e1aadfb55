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
import { turnDegOf } from '../../../src/geometry/rigid';
import { movedBy } from '../../../src/register/descriptors/bfgs';
import {
  BRIGHTNESS,
  describeField,
  EDGE,
  orientationOf,
  TISSUE,
} from '../../../src/register/descriptors/describe';
import { createCorrelation } from '../../../src/register/descriptors/match';
import { rotationsWithin } from '../../../src/register/descriptors/rotations';
import { scanRotations } from '../../../src/register/descriptors/scan';
import { resampleField } from '../../../src/register/resampleField';
import { range } from '../../support/sweeps';

const SIDE = 20;
const random = seededRandom(3);
const signed = (size) => size * (2 * random() - 1);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const indexOf = (at) => [at % SIDE, Math.floor(at / SIDE) % SIDE, Math.floor(at / SIDE ** 2)];
const cube = axisAlignedGrid([SIDE, SIDE, SIDE], [-10, -10, -10], [1, 1, 1]);
const fieldOf = (valueAt, grid = cube) => ({
  grid,
  voxels: Float32Array.from(range(SIDE ** 3), (at) =>
    valueAt(transformPoint(grid.indexToWorld, indexOf(at))),
  ),
});

function channelsAt({ grid, voxels }, pointMm) {
  const [x, y, z] = transformPoint(invert(grid.indexToWorld), pointMm).map(Math.round);
  const at = 8 * (x + grid.size[0] * (y + grid.size[1] * z));
  return [...voxels.subarray(at, at + 8)];
}

test('resampling keeps a ramp, and unknown voxels do not darken it', () => {
  const ramp = ([x, y, z]) => 100 + x + 2 * y - 3 * z;
  const { grid, voxels } = resampleField(
    fieldOf((point) => (point[0] > 5 ? NaN : ramp(point))),
    2,
  );
  expect(grid.size).toEqual([10, 10, 10]);
  expect(voxels[3 + 10 * (4 + 10 * 5)]).toBeCloseTo(ramp([-4, -2, 0]), 3);
  expect(voxels[9 + 10 * (4 + 10 * 5)]).toBeNaN();
});

describe('the descriptors', () => {
  const normal = [2 / 3, -1 / 3, 2 / 3];
  const height = (point) => sum(point.map((mm, axis) => mm * normal[axis]));
  const layer = (gain) => (point) => 100 + gain * Math.exp(-(height(point) ** 2) / 4);

  test.each([80, -80, 400])(
    "give a layer's normal in the world's axes, at a contrast of %i",
    (gain) => {
      const turned = { ...cube, indexToWorld: compose(rotation([1, 2, 3], 50), cube.indexToWorld) };
      const described = describeField(fieldOf(layer(gain), turned), 0);
      const [flank, middle] = [1.5, 0].map((mm) =>
        channelsAt(
          described,
          normal.map((part) => mm * part),
        ),
      );
      orientationOf(normal).forEach((value, n) =>
        expect(Math.abs(flank[n] / 127 - value)).toBeLessThan(0.06),
      );
      expect(flank[EDGE]).toBeGreaterThan(10);
      expect(Math.sign(gain) * middle[BRIGHTNESS]).toBeGreaterThan(30);
    },
  );

  test('see no edge where the data ends', () => {
    const { voxels } = describeField(
      fieldOf(([x, y]) => (x + y > 3 ? NaN : 200)),
      0,
    );
    expect(voxels.filter((value, at) => at % 8 !== TISSUE && value !== 0)).toHaveLength(0);
  });
});

describe('the correlation', () => {
  const fixed = { grid: cube, voxels: Int8Array.from(range(8 * SIDE ** 3), () => signed(127)) };
  const weights = { edges: 0.4, echoes: 1, brightness: 0.7 };
  const samples = range(40, () => ({
    pointMm: range(3, () => signed(3.5)),
    gradient: range(3, () => signed(0.6)),
    edge: signed(1),
    brightness: signed(1),
  }));
  const points = Float32Array.from(
    samples.flatMap((each) => [
      ...each.pointMm,
      0,
      ...orientationOf(each.gradient),
      each.edge,
      each.brightness,
      1,
    ]),
  );

  function trilinear(pointMm) {
    const corners = range(8, (bits) =>
      pointMm.map((mm, axis) => Math.floor(mm) + ((bits >> axis) & 1)),
    );
    const weightOf = (corner) =>
      corner.reduce((w, mm, axis) => w * (1 - Math.abs(mm - pointMm[axis])), 1);
    return range(8, (channel) =>
      sum(corners.map((corner) => weightOf(corner) * channelsAt(fixed, corner)[channel])),
    );
  }

  function definition(pose, sample) {
    let [structure, brightness, atNearest] = [0, 0, 0];
    for (const each of samples) {
      const pointMm = transformPoint(pose, each.pointMm);
      const there = sample(pointMm);
      atNearest += each.brightness * channelsAt(fixed, pointMm)[BRIGHTNESS];
      const turned = orientationOf(transformVector(pose, each.gradient));
      structure += sum(turned.map((value, n) => value * there[n]));
      structure += (weights.edges * each.edge + weights.echoes * each.brightness) * there[EDGE];
      brightness += weights.brightness * each.brightness * there[BRIGHTNESS];
    }
    return (structure + Math.sign(atNearest) * brightness) / 127 / samples.length;
  }

  test.each([0, 1, 2, 3])('equals its definition, and its gradient the slope (pose %i)', () => {
    const pose = compose(
      translation(range(3, () => signed(1))),
      rotation(
        range(3, () => signed(1)),
        signed(180),
      ),
    );
    const evaluate = createCorrelation({ fixed, points, weights }).around(pose);
    expect(evaluate(pose).score).toBeCloseTo(definition(pose, trilinear), 3);
    evaluate(pose).gradient.forEach((slope, axis) => {
      const [before, after] = [-3e-4, 3e-4].map(
        (by) => evaluate(movedBy(pose, range(6, () => 0).with(axis, by), 1)).score,
      );
      expect(Math.abs((after - before) / 6e-4 - slope)).toBeLessThan(0.03);
    });
  });

  test('is the same in the scan, at the nearest voxels', () => {
    const turn = rotation([3, 1, 2], 70);
    const positions = range(27, (n) =>
      [n % 3, Math.floor(n / 3) % 3, Math.floor(n / 9)].map((step) => 8 + 2 * step),
    );
    const scan = {
      fixed,
      points,
      weights,
      rotations: [turn],
      maxPositions: 27,
      maxPeaks: 4,
      scanned: 4,
    };
    const [best] = scanRotations({
      ...scan,
      positions: { indices: Int16Array.from(positions.flat()) },
    });
    const scores = positions.map((index) =>
      definition(compose(translation(index.map((n) => n - 10)), turn), (point) =>
        channelsAt(fixed, point),
      ),
    );
    expect(best.score).toBeCloseTo(Math.max(...scores), 3);
  });
});

test('every rotation lies within 13 degrees of one that is scanned', () => {
  const all = rotationsWithin(180, 9000);
  for (let n = 0; n < 20; n++) {
    const any = rotation(
      range(3, () => signed(1)),
      signed(180),
    );
    expect(Math.min(...all.map((turn) => turnDegOf(compose(turn, any))))).toBeLessThan(13);
  }
});
