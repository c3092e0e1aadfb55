import {
  compose,
  fromColumns,
  rotation,
  transformPoint,
  transformVector,
  translation,
} from '../../src/geometry/affine';
import { distance } from '../../src/geometry/vector';
import {
  fitPlane,
  nearestFrame,
  planeGrid,
  presetPlane,
  slideThrough,
  sweptCornersMm,
  uprightPose,
} from '../../src/sweep/planes';

const tissueToReference = compose(translation([50, -20, 7]), rotation([1, -2, 0.5], 115));
const point = (...mm) => transformPoint(tissueToReference, mm);
const direction = (...axis) => transformVector(tissueToReference, axis);
const expectSame = (a, b) => expect(distance(a, b)).toBeLessThan(1e-9);

/** Frames 10 mm wide and 20 mm deep, hanging from the middle of the probe's face. */
function sweepOf(probePoses) {
  const imageToProbe = fromColumns([1, 0, 0], [0, 2, 0], [0, 0, 0], [-5, 0, 0]);
  const pixels = new Uint8Array(11 * 11);
  const frames = probePoses.map((pose) =>
    pose
      ? { pixels, imageToReference: compose(tissueToReference, pose, imageToProbe) }
      : { pixels, skipReason: 'tracking lost' },
  );
  return { width: 11, height: 11, mask: pixels.map(() => 1), frames };
}

const straight = sweepOf(
  [0, 1, undefined, 3, 4].map((z) => (z === undefined ? z : translation([0, 0, z]))),
);
const fan = sweepOf([-30, -10, 10, 30].map((deg) => rotation([1, 0, 0], deg)));

test.each([
  ['across', [1, 0, 0], [0, 1, 0]],
  ['along', [0, 0, 1], [0, 1, 0]],
  ['skin', [1, 0, 0], [0, 0, 1]],
])("the preset %s goes by a fan's mean frame", (preset, right, down) => {
  const plane = presetPlane(preset, [fan], point(1, 2, 3));
  expectSame(plane.right, direction(...right));
  expectSame(plane.down, direction(...down));
  expectSame(plane.centreMm, point(1, 2, 3));
});

test.each([1, -1])('the skin is where a leaning probe slid, in direction %i', (way) => {
  const leaning = (z) => compose(translation([0, 0, way * z]), rotation([1, 0, 0], 20));
  const plane = presetPlane('skin', [sweepOf([0, 10, 20, 30].map(leaning))], point(0, 5, 0));
  expectSame(plane.down, direction(0, 0, 1));
});

test('the nearest frame is a tracked one, counted across sweeps', () => {
  expect(nearestFrame([fan, straight], point(0, 5, 2.9)).position).toBe(3);
  expect(nearestFrame([fan, straight], point(0, 1, 2.1)).position).toBe(4 + 3);
  expectSame(presetPlane('frame', [straight], point(4, 1, 2.1)).centreMm, point(0, 10, 3));
});

test('a frame whose plane holds the point, far from its data, is not the nearest', () => {
  const sweep = sweepOf([translation([100, 0, 0]), translation([0, 0, 3])]);
  expect(nearestFrame([sweep], point(0, 5, 0)).position).toBe(1);
});

test('the upright pose centres a sweep, with depth downward and no mirror', () => {
  const pose = uprightPose([straight]);
  expectSame(transformPoint(pose, point(0, 10, 2)), [0, 0, 0]);
  expectSame(transformPoint(pose, point(1, 13, 4)), [1, 2, -3]);
});

test('a probe that spins all the way round still stands upright', () => {
  const spin = sweepOf([0, 90, 180, 270].map((deg) => rotation([0, 1, 0], deg)));
  expectSame(transformVector(uprightPose([spin]), direction(0, 1, 0)), [0, 0, -1]);
});

test('a plane slides, fits the swept region, and becomes a grid around its centre', () => {
  const along = slideThrough(presetPlane('along', [straight], point(0, 0, 0)), point(2, 9, 9));
  const { plane, widthMm, heightMm } = fitPlane(along, sweptCornersMm([straight]));
  expectSame([widthMm, heightMm, 0], [4, 20, 0]);
  const { indexToWorld } = planeGrid(plane, 9, 41, 0.5);
  expectSame(transformPoint(indexToWorld, [0, 0, 0]), point(2, 0, 0));
  expectSame(transformPoint(indexToWorld, [8, 40, 0]), point(2, 20, 4));
});
