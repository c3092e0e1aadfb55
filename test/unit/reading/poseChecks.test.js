import { attributes } from '../../../src/formats/dicom/dataset';
import { encodeDicom } from '../../../src/formats/dicom/encode';
import { pixelModule, startSeries } from '../../../src/formats/dicom/modules';
import { SOP_CLASS } from '../../../src/formats/dicom/uids';
import { readRecordings } from '../../../src/recording/readRecordings';
import { transformPoint } from '../../../src/geometry/affine';
import { distance } from '../../../src/geometry/vector';
import { fitGrid } from '../../../src/reconstruct/fitGrid';
import { calibration, poseTable } from '../../support/frameFolder';
import { sequenceFile, shiftRows } from '../../support/plus';
import { range } from '../../support/sweeps';

async function read(fieldsOf = () => ({}), { pixelMm = 0.2, header } = {}) {
  const frames = range(20, (z) => ({
    ProbeToReferenceTransform: shiftRows(30, 40, z),
    Timestamp: z / 10,
    ...fieldsOf(z),
  }));
  const file = sequenceFile({ size: [4, 4], frames, pixels: new Uint8Array(320).fill(90), header });
  return (await readRecordings([file, calibration(pixelMm)]))[0];
}
const posed = (rowsOf) => (z) => ({ ProbeToReferenceTransform: rowsOf(z) });
const lengthMm = ({ imageToReference: pose }, pixels) =>
  distance(transformPoint(pose, [0, 0, 0]), transformPoint(pose, [pixels, 0, 0]));

test.each([
  [/probably in metres/, posed((z) => shiftRows(0.03, 0.04, z / 1000))],
  [
    /image moves by only.*metres/,
    (z) => ({ ImageToReferenceTransform: `0.2 0 0 0.03 0 0.2 0 0 0 0 1 ${z / 1000} 0 0 0 1` }),
  ],
  [/mirrored.*negated/, posed((z) => `-1 0 0 30 0 1 0 40 0 0 1 ${z} 0 0 0 1`)],
  [/not rigid.*applied twice/, posed((z) => `0.2 0 0 30 0 0.2 0 40 0 0 0.2 ${z} 0 0 0 1`)],
  [/leaps by 901 mm at frame 10/, posed((z) => shiftRows(30, 40, z < 10 ? z : z + 900))],
  [/Time runs backwards at frame 12/, (z) => ({ Timestamp: (z % 12) / 10 })],
])('poses are doubted with %s', async (doubt, fieldsOf) =>
  expect((await read(fieldsOf)).warnings).toContainEqual(expect.stringMatching(doubt)),
);

test('a transposed matrix is refused', () =>
  expect(read(posed((z) => `1 0 0 0 0 1 0 0 0 0 1 0 30 40 ${z} 1`))).rejects.toThrow(/transposed/));

test.each([
  [/^$/, 0.2, 1, 10],
  [/No pixel size/, 1, 1, 50],
  [/0.13 x 0.13 mm.*0.093 x 0.093 mm.*calibration's is used/, 0.13, 0.093, 6.5],
  [/images' 0.093 x 0.093 mm is used/, 1, 0.093, 4.65],
  [/probably inverted/, 5, 1, 250],
])(
  'the pixel size is applied once, with the notice %s',
  async (notice, pixelMm, statedMm, expectedMm) => {
    const { sweep, warnings } = await read(undefined, {
      pixelMm,
      header: [`ElementSpacing = ${statedMm} ${statedMm} 1`],
    });
    expect(lengthMm(sweep.frames[0], 50)).toBeCloseTo(expectedMm, 9);
    expect(warnings.join()).toMatch(notice);
  },
);

test.each([
  ['wild pose', { ProbeToReferenceTransform: shiftRows(3e4, 0, 0) }],
  [
    'tracking lost',
    { ProbeToReferenceTransform: shiftRows(45, 0, 0), ProbeToReferenceTransformStatus: 'INVALID' },
  ],
])('frames skipped for "%s" do not enlarge the grid', async (reason, fields) => {
  const { sweep } = await read((z) => ([0, 7, 8].includes(z) ? fields : {}));
  expect(sweep.frames.flatMap(({ skipReason }, z) => (skipReason === reason ? z : []))).toEqual([
    0, 7, 8,
  ]);
  expect(fitGrid([sweep], 1).size).toEqual([2, 2, 19]);
});

describe('two images whose zoom differs', () => {
  const images = (isTracked) => {
    const series = startSeries(SOP_CLASS.ultrasoundMultiframe, 'US', { description: 'Zoom' });
    return [0.01, 0.02].map((cm, z) => {
      const region = {
        RegionSpatialFormat: 1,
        RegionDataType: 1,
        PhysicalUnitsXDirection: 3,
        PhysicalUnitsYDirection: 3,
        PhysicalDeltaX: cm,
        PhysicalDeltaY: cm,
      };
      const bytes = encodeDicom({
        ...series.instance(z + 1),
        ...pixelModule([2, 2], 'uint8', [new Uint8Array(4)]),
        ...attributes({ SequenceOfUltrasoundRegions: attributes(region) }),
        ...(isTracked &&
          attributes({
            ImagePositionPatient: [0, 0, z],
            ImageOrientationPatient: [1, 0, 0, 0, 1, 0],
          })),
      });
      return { name: `${z}.dcm`, bytes };
    });
  };

  test('each keep their own scale', async () => {
    const [{ sweep }] = await readRecordings(images(true));
    expect(sweep.frames.map((frame) => lengthMm(frame, 100))).toEqual([10, 20]);
  });

  test('cannot share one calibration', () => {
    const table = poseTable(range(2, (z) => [z, 0, 0, z, 1, 0, 0, 0]));
    return expect(readRecordings([...images(false), table, calibration(0.1)])).rejects.toThrow(
      /zoom changes/,
    );
  });
});
