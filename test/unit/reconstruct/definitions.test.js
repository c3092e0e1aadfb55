import fc from 'fast-check';
import { column, compose, fromColumns, rotation } from '../../../src/geometry/affine';
import { add, cross, length, normalize, scale } from '../../../src/geometry/vector';
import { fitGrid } from '../../../src/reconstruct/fitGrid';
import { AS_RECORDED, preparationFor, UNFILTERED } from '../../../src/reconstruct/frames/layout';
import { reconstruct } from '../../../src/reconstruct/reconstruct';
import { reslice } from '../../../src/reconstruct/reslice';
import { seededRandom } from '../../../src/common/random';
import { ACCUMULATORS, defineAccumulator } from '../../support/definitions/accumulators';
import { defineDfi, defineLinear } from '../../support/definitions/between';
import { defineFrames } from '../../support/definitions/frames';
import { definePnn } from '../../support/definitions/pnn';
import { useJob } from '../../support/pool';
import { forEachVoxel, randomSweep } from '../../support/sweeps';

const job = useJob();
const AXES = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
const nudgesBy = (...sizesMm) =>
  sizesMm.flatMap((mm) => AXES.flatMap((axis) => [scale(axis, mm), scale(axis, -mm)]));
const NUDGES_MM = nudgesBy(0.0003, 0.002);

const forRandomGeometry = (numRuns, check) =>
  fc.assert(
    fc.asyncProperty(fc.noShrink(fc.nat()), (seed) => check(seededRandom(seed))),
    { seed: 7, numRuns },
  );

/**
 * A definition jumps where a sample enters or leaves, and rounding may put a voxel on either side.
 * A few voxels may therefore match it only a couple of micrometres away.
 */
function expectToEqualDefinition(volume, define, nudgesMm = NUDGES_MM) {
  const wrong = [];
  let [filled, nudged] = [0, 0];
  forEachVoxel(volume, (value, point, index) => {
    const matches = (expected) =>
      (value === 0) === (expected === 0) && Math.abs(value - Math.round(expected)) <= 1;
    if (value > 0) filled++;
    if (matches(define(point))) return;
    nudged++;
    if (!nudgesMm.some((by) => matches(define(add(point, by)))))
      wrong.push({ index, value, expected: define(point) });
  });
  expect(wrong.slice(0, 5)).toEqual([]);
  expect(filled).toBeGreaterThan(100);
  expect(nudged / filled).toBeLessThan(0.02);
}

function definitionFor(sweep, options, preparation, voxelMm) {
  const frames = defineFrames(sweep, options.sampling === 'multiple' ? AS_RECORDED : preparation);
  if (options.method === 'linear') return defineLinear(frames, voxelMm);
  if (options.method === 'dfi') return defineDfi(frames, options.order, voxelMm);
  return defineAccumulator(frames, options, voxelMm);
}

const WARPS = [
  { method: 'linear' },
  ...Object.keys(ACCUMULATORS).flatMap((method) =>
    ['single', 'multiple'].map((sampling) => ({ method, sampling })),
  ),
];

describe.each(WARPS)('%j', (method) => {
  test('equals its definition to one grey level', () =>
    forRandomGeometry(4, async (random) => {
      const sweep = randomSweep(random);
      const spacingMm = 0.45 + 0.6 * random();
      const maxDistanceMm = method.sampling && random() < 0.5 ? 0.5 + random() : undefined;
      const options = { ...method, spacingMm, maxDistanceMm };
      const { volume } = await reconstruct([sweep], options, job);
      expectToEqualDefinition(
        volume,
        definitionFor(sweep, options, preparationFor(sweep, spacingMm), spacingMm),
      );
    }));

  test('reslices any plane as its definition does', () =>
    forRandomGeometry(3, async (random) => {
      // Wide enough to be stored in several strips.
      const sweep = randomSweep(random, { moreColumns: 50 });
      const through = sweep.frames[5].imageToReference;
      const [right, down] = [0, 4].map((at) => Math.hypot(...through.slice(at, at + 3)));
      const centre = [30, 10, 0];
      const square = [...through.slice(0, 8), 0, 0, 1, 0, ...through.slice(12)];
      const tilt = rotation([random(), random(), random()], 180 * random(), centre);
      const plane = { size: [87, 29, 1], indexToWorld: compose(square, tilt) };
      const slice = await reslice([sweep], plane, method, job);
      expectToEqualDefinition(
        slice,
        definitionFor(sweep, method, UNFILTERED, Math.max(right, down)),
      );
    }));
});

// On both sides of the limits for reading eight voxels from one window of a frame.
test.each([
  [0, 1],
  [0, 1.99],
  [0, 2.1],
  [180, 1.99],
  [7, 1.1],
  [-173, 1.1],
  [-4, 1.9],
  [12, 0.6],
  [12, 1.4],
])(
  'linear equals its definition on rows turned %i degrees from the frames, of %f pixels a voxel',
  (turnDeg, pixels) =>
    forRandomGeometry(2, async (random) => {
      const sweep = randomSweep(random, { steady: true, moreColumns: 20 });
      const [right, down] = [0, 1].map((at) => column(sweep.frames[5].imageToReference, at));
      const [x, z] = [normalize(right), normalize(cross(right, down))];
      const axes = compose(fromColumns(x, cross(z, x), z, [0, 0, 0]), rotation([0, 0, 1], turnDeg));
      const spacingMm = pixels * length(right);
      const { volume } = await reconstruct(
        [sweep],
        { grid: fitGrid([sweep], spacingMm, axes) },
        job,
      );
      expectToEqualDefinition(
        volume,
        definitionFor(sweep, { method: 'linear' }, preparationFor(sweep, spacingMm), spacingMm),
        // A voxel here lies between two edges of the masks that the usual nudges step over.
        nudgesBy(0.0003, 0.0005, 0.002),
      );
    }),
);

test.each([1, 2, 4, 6])('frame interpolation of order %i equals its definition', (order) =>
  forRandomGeometry(3, async (random) => {
    const sweep = randomSweep(random, { steady: true });
    const options = { method: 'dfi', order, spacingMm: 0.6 + 0.4 * random() };
    const { volume } = await reconstruct([sweep], options, job);
    const preparation = preparationFor(sweep, options.spacingMm);
    expectToEqualDefinition(volume, definitionFor(sweep, options, preparation, options.spacingMm));
  }),
);

test.each([0, 2, 6, 26])('pixel nearest neighbour with fill %i equals its definition', (fill) =>
  forRandomGeometry(2, async (random) => {
    const sweep = randomSweep(random, { steady: true });
    const grid = fitGrid([sweep], 0.4);
    const { volume } = await reconstruct(
      [sweep],
      { method: 'pnn', fill, grid, maxDistanceMm: 0.8 },
      job,
    );
    const frames = defineFrames(sweep, AS_RECORDED);
    const path = frames.map(({ normal }) => normal.map(Math.abs)).reduce(add);
    const reach = Math.ceil(0.8 / ((0.4 * Math.max(...path)) / Math.hypot(...path)));
    const define = definePnn(frames, sweep, grid, {
      fill,
      reach,
      pathAxis: path.indexOf(Math.max(...path)),
    });
    let [filled, differing] = [0, 0];
    forEachVoxel(volume, (value, _, index) => {
      if (value > 0) filled++;
      if (Math.abs(value - Math.round(define(index))) > 1) differing++;
    });
    expect(filled).toBeGreaterThan(500);
    expect(differing).toBe(0);
  }),
);
