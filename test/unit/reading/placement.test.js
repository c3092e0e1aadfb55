// From files to voxels: things lie where they were, and have their size.
import { readRecordings } from '../../../src/recording/readRecordings';
import {
  compose,
  fromColumns,
  rotation,
  toRows,
  transformPoint,
  translation,
} from '../../../src/geometry/affine';
import { centroid } from '../../../src/geometry/rigid';
import { distance } from '../../../src/geometry/vector';
import { fitGrid } from '../../../src/reconstruct/fitGrid';
import { reconstruct } from '../../../src/reconstruct/reconstruct';
import { configFile, sequenceFile } from '../../support/plus';
import { useJob } from '../../support/pool';
import { forEachVoxel, range, sweepOf } from '../../support/sweeps';

const job = useJob(1);
const SIZE = { width: 61, height: 61 };
/** The probe's origin is the middle of its face, and the image's is its first pixel. */
const imageToProbe = fromColumns([0.25, 0, 0], [0, 0.25, 0], [0, 0, 1], [-7.5, 0, 0]);

async function recorded(probePoses, centreMm, radiusMm) {
  const greyAt = (point) => (distance(point, centreMm) < radiusMm ? 220 : 20);
  const { frames } = sweepOf(
    probePoses.map((pose) => compose(pose, imageToProbe)),
    greyAt,
    SIZE,
  );
  const file = sequenceFile({
    size: [SIZE.width, SIZE.height],
    frames: probePoses.map((pose) => ({ ProbeToReferenceTransform: toRows(pose).join(' ') })),
    pixels: Buffer.concat(frames.map(({ pixels }) => pixels)),
  });
  return (
    await readRecordings([file, configFile({ ImageToProbe: toRows(imageToProbe).join(' ') })])
  )[0].sweep;
}

function ballIn(volume, spacingMm) {
  const points = [];
  forEachVoxel(volume, (value, pointMm) => value > 120 && points.push(pointMm));
  return {
    centreMm: centroid(points),
    diameterMm: spacingMm * Math.cbrt((6 * points.length) / Math.PI),
  };
}

test.each([0.25, 0.5, 1])('a 10 mm sphere has its place and size at %s mm', async (spacingMm) => {
  const centreMm = [40.3, -12.4, 70.2];
  const sweep = await recorded(
    range(29, (n) => translation([40, -20, 63 + n / 2])),
    centreMm,
    5,
  );
  const ball = ballIn((await reconstruct([sweep], { spacingMm }, job)).volume, spacingMm);
  expect(distance(ball.centreMm, centreMm)).toBeLessThan(spacingMm / 2);
  expect(Math.abs(ball.diameterMm - 10)).toBeLessThan(spacingMm / 2);
});

test("a bead seen in a fan about the probe's face is one bead, in its place", async () => {
  const centreMm = [3, 11, 1.5];
  const sweep = await recorded(
    range(41, (n) => rotation([1, 0, 0], n - 20)),
    centreMm,
    1.5,
  );
  const ball = ballIn((await reconstruct([sweep], { spacingMm: 0.25 }, job)).volume, 0.25);
  expect(distance(ball.centreMm, centreMm)).toBeLessThan(0.1);
  expect(Math.abs(ball.diameterMm - 3)).toBeLessThan(0.1);
});

test('40 frames tilted by 20 degrees give 40 whole slices along their own axis', async () => {
  const tilt = rotation([1, 0, 0], 20);
  const centreMm = transformPoint(tilt, [2, 6, 5]);
  const sweep = await recorded(
    range(40, (n) => compose(tilt, translation([0, 0, n / 4]))),
    centreMm,
    1.5,
  );
  const { volume } = await reconstruct([sweep], { grid: fitGrid([sweep], 0.25, tilt) }, job);
  expect([volume.grid.size, volume.voxels.includes(0)]).toEqual([[61, 61, 40], false]);
  expect(distance(ballIn(volume, 0.25).centreMm, centreMm)).toBeLessThan(0.05);
});
