import { writeSweepDicom } from '../../../src/formats/dicom/writeSweep';
import { readRecordings } from '../../../src/recording/readRecordings';
import {
  compose,
  invert,
  rotation,
  toRows,
  transformPoint,
  translation,
} from '../../../src/geometry/affine';
import { reconstruct } from '../../../src/reconstruct/reconstruct';
import { handPath } from '../../../src/simulate/hand';
import { beadPhantom } from '../../../src/simulate/phantoms/inclusions';
import { scan } from '../../../src/simulate/scan';
import { LINEAR_PROBE, scanConversionOf } from '../../../src/simulate/scanner/probe';
import { configFile, sequenceFile } from '../../support/plus';
import { useJob } from '../../support/pool';

const job = useJob();
const BEADS_MM = [
  [-9, 7, -9],
  [8, 9, -7.3],
  [0.4, 15, -2],
  [-8, 23, 8],
  [9.2, 22, 10],
];
const LOST_FRAMES = [0, 41, 70, 71, 72];
const probe = { ...LINEAR_PROBE, widthMm: 30, depthMm: 30, pixelMm: 0.15, shearDeg: 2.7 };
const tissueToReference = compose(translation([-31, 12, 80]), rotation([2, -1, 3], 37));
const stroke = { fromMm: [0, 0, -16], toMm: [0, 0, 16], beam: [0, 1, 0], array: [1, 0, 0] };
const probeToTissue = handPath({ ...stroke, fanDeg: 8, frames: 120, seed: 4 });

/** As PLUS records it, while the phantom and its marker are carried about. */
function plusFiles({ width, height, frames }) {
  const rows = (matrix) => toRows(matrix).join(' ');
  const fields = probeToTissue.map((pose, n) => {
    const referenceToTracker = compose(
      translation([200 + 0.2 * n, 9 * Math.sin(n / 9), -900]),
      rotation([1, 1, 0], 20 + n / 8),
    );
    const lostMarker = LOST_FRAMES.includes(n) && (n % 2 ? 'Reference' : 'Probe');
    const tool = (name, toTracker) => ({
      [`${name}ToTrackerTransform`]: rows(name === lostMarker ? translation([0, 0, 0]) : toTracker),
      [`${name}ToTrackerTransformStatus`]: name === lostMarker ? 'INVALID' : 'OK',
    });
    return {
      ...tool('Probe', compose(referenceToTracker, tissueToReference, pose)),
      ...tool('Reference', referenceToTracker),
      Timestamp: n / 20,
    };
  });
  const pixels = Buffer.concat(frames.map((frame) => frame.pixels));
  return [
    sequenceFile({ size: [width, height], frames: fields, pixels }),
    configFile(
      { ImageToProbe: rows(scanConversionOf(probe).imageToProbe) },
      `ClipRectangleOrigin="0 0" ClipRectangleSize="${width} ${height}"`,
    ),
  ];
}

/** From a bead's true centre to the centroid of the brightness around it. */
function missMm({ grid, voxels }, beadMm) {
  const truth = transformPoint(tissueToReference, beadMm);
  const [i, j, k] = transformPoint(invert(grid.indexToWorld), truth).map(Math.round);
  const reach = Array.from({ length: 25 }, (_, n) => n - 12);
  const sums = [0, 0, 0];
  let total = 0;
  for (const index of reach.flatMap((x) =>
    reach.flatMap((y) => reach.map((z) => [i + x, j + y, k + z])),
  )) {
    const grey = voxels[(index[2] * grid.size[1] + index[1]) * grid.size[0] + index[0]];
    if (!(grey > 1)) continue;
    total += grey;
    index.forEach((value, axis) => (sums[axis] += grey * value));
  }
  const found = transformPoint(
    grid.indexToWorld,
    sums.map((sum) => sum / total),
  );
  return Math.hypot(...found.map((mm, axis) => mm - truth[axis]));
}

let direct;
beforeAll(async () => {
  const sweep = await scan({ phantom: beadPhantom(BEADS_MM, 1.5), probe, probeToTissue }, job);
  [{ sweep: direct }] = await readRecordings(plusFiles(sweep));
});

async function throughDicom(sweep) {
  const bytes = writeSweepDicom(sweep, { description: 'Beads' });
  return (await readRecordings([{ name: 'beads.dcm', bytes }]))[0].sweep;
}

test.each([
  ['directly', (sweep) => sweep],
  ['through DICOM', throughDicom],
])('beads land within 0.08 mm at 0.3 mm voxels, %s', async (_, route) => {
  const { volume, framesSkipped } = await reconstruct(
    [await route(direct)],
    { spacingMm: 0.3 },
    job,
  );
  expect(framesSkipped).toBe(LOST_FRAMES.length);
  for (const bead of BEADS_MM) expect(missMm(volume, bead)).toBeLessThan(0.08);
});
