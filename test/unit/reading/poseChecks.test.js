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
import { convertRecording } from '../../../src/formats/dicom/convertRecording';
import { optionRequestOf } from '../../../src/formats/values/readOptions';

async function read(fieldsOf = () => ({}), { pixelMm = 0.2, header, options } = {}) {
  const holdsImagePoses = 'ImageToReferenceTransform' in fieldsOf(0);
  const frames = range(20, (z) => ({
    ...(holdsImagePoses || { ProbeToReferenceTransform: shiftRows(30, 40, z) }),
    Timestamp: z / 10,
    ...fieldsOf(z),
  }));
  const file = sequenceFile({ size: [4, 4], frames, pixels: new Uint8Array(320).fill(90), header });
  return (
    await readRecordings(holdsImagePoses ? [file] : [file, calibration(pixelMm)], options)
  )[0];
}
const posed = (rowsOf) => (z) => ({ ProbeToReferenceTransform: rowsOf(z) });
const lengthMm = ({ imageToReference: pose }, pixels) =>
  distance(transformPoint(pose, [0, 0, 0]), transformPoint(pose, [pixels, 0, 0]));

const refusalOf = (reading) =>
  reading.then(
    () => undefined,
    (error) => error,
  );
const spotOf = ({ sweep }, frame) =>
  transformPoint(sweep.frames[frame].imageToReference, [10, 0, 0]).map((mm) => +mm.toFixed(6));
const imageRows = (mm, z) => ({
  ImageToReferenceTransform: `${mm} 0 0 0.03 0 ${mm} 0 0.04 0 0 1 ${z / 1000} 0 0 0 1`,
});

test.each([
  ["the probe's positions", posed((z) => shiftRows(0.03, 0.04, z / 1000))],
  ["the image's positions", (z) => imageRows(0.2, z)],
  ['positions and pixels', (z) => imageRows(0.0002, z)],
  ["the calibration's pixels too", posed((z) => shiftRows(0.03, 0.04, z / 1000)), 0.0002],
])('metres in %s are asked about, and then read right', async (_, fieldsOf, pixelMm = 0.2) => {
  const error = await refusalOf(read(fieldsOf, { pixelMm }));
  expect(error.message).toMatch(/metres.*--length-unit m/);
  const [{ options }] = optionRequestOf(error).choices;
  const recording = await read(fieldsOf, { pixelMm, options });
  expect([spotOf(recording, 7), recording.warnings]).toEqual([[32, 40, 7], []]);
});

const stating = (mm) => [`ElementSpacing = ${mm} ${mm} 1`];

test.each([
  ['mirrored', /mirrored.*negated/, posed((z) => `-1 0 0 30 0 1 0 40 0 0 1 ${z} 0 0 0 1`)],
  [
    'scaled',
    /not rigid.*applied twice/,
    posed((z) => `0.2 0 0 30 0 0.2 0 40 0 0 0.2 ${z} 0 0 0 1`),
  ],
  ['leap', /leaps by 901 mm at frame 10/, posed((z) => shiftRows(30, 40, z < 10 ? z : z + 900))],
  [
    'skew',
    /79 degrees apart/,
    (z) => ({ ImageToReferenceTransform: `0.2 0.04 0 30 0 0.2 0 0 0 0 1 ${z} 0 0 0 1` }),
  ],
  ['pixel-size', /probably inverted/, undefined, { pixelMm: 5 }],
  [
    'calibration',
    /0.13 x 0.13 mm.*0.093 x 0.093 mm/,
    undefined,
    { pixelMm: 0.13, header: stating(0.093) },
  ],
])(
  'the doubt "%s" must be accepted, and then travels into DICOM',
  async (kind, doubt, fieldsOf, form = {}) => {
    const error = await refusalOf(read(fieldsOf, form));
    expect(error.message).toMatch(`--accept ${kind}`);
    const [{ options }] = optionRequestOf(error).choices;
    const recording = await read(fieldsOf, { ...form, options });
    const [stored] = await readRecordings([
      { name: 'a.dcm', bytes: Buffer.concat(convertRecording(recording)) },
    ]);
    for (const { doubts, warnings } of [recording, stored])
      expect([doubts, warnings]).toEqual(range(2, () => [expect.stringMatching(doubt)]));
  },
);

test('time that runs backwards moves no frame, and is only named', async () =>
  expect((await read((z) => ({ Timestamp: (z % 12) / 10 }))).warnings.join()).toMatch(
    /backwards at frame 12/,
  ));

test('a transposed matrix is refused', () =>
  expect(read(posed((z) => `1 0 0 0 0 1 0 0 0 0 1 0 30 40 ${z} 1`))).rejects.toThrow(/transposed/));

test.each([
  [/^$/, 0.2, 1, 10],
  [/0.098 x 0.098 mm.*0.093 x 0.093 mm.*calibration's is used/, 0.098, 0.093, 4.9],
  [/stated 0.093 x 0.093 mm is used/, 1, 0.093, 4.65],
  [/stated 0.3 x 0.3 mm is used/, 1, 1, 15, { pixelMm: [0.3, 0.3] }],
])(
  'the pixel size is applied once, with the notice %s',
  async (notice, pixelMm, statedMm, expectedMm, options = {}) => {
    const { sweep, warnings } = await read(undefined, {
      pixelMm,
      header: stating(statedMm),
      options,
    });
    expect(lengthMm(sweep.frames[0], 50)).toBeCloseTo(expectedMm, 9);
    expect(warnings.join()).toMatch(notice);
  },
);

test('with no pixel size anywhere, there is no volume', () =>
  expect(read(undefined, { pixelMm: 1 })).rejects.toThrow(/--pixel-size/));

describe('a depth that changes at frame 12', () => {
  const used = ({ sweep }) => sweep.frames.flatMap(({ skipReason }, z) => (skipReason ? [] : z));

  test.each([
    (mm) => ({ micronsPerPixel: 1000 * mm }),
    (mm) => ({ ElementSpacing: `${mm} ${mm} 1` }),
    (mm) => ({ PixelSpacingX: mm, PixelSpacingY: mm }),
  ])('leaves the frames that the calibration fits (%#)', async (fieldsOf) => {
    const recording = await read((z) => fieldsOf(z < 12 ? 0.1 : 0.2));
    expect(used(recording)).toEqual(range(8, (n) => 12 + n));
    expect(recording.sweep.frames[0].skipReason).toBe('other depth');
  });

  test('is asked about where nothing says which those are', async () => {
    const depths = (z) => ({ DepthMm: z < 12 ? 40 : 60 });
    await expect(read(depths)).rejects.toThrow(/--depth-setting 2 for frames 12-19/);
    expect(used(await read(depths, { options: { depthSetting: 1 } }))).toEqual(range(12));
  });

  test('loses no frame if the poses change with it', async () => {
    const recording = await read((z) => {
      const mm = z < 12 ? 0.1 : 0.2;
      return {
        micronsPerPixel: 1000 * mm,
        ImageToReferenceTransform: `${mm} 0 0 30 0 ${mm} 0 0 0 0 1 ${z} 0 0 0 1`,
      };
    });
    expect([0, 19].map((z) => lengthMm(recording.sweep.frames[z], 100))).toEqual([10, 20]);
  });
});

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
  const images = (isTracked, RegionDataType = 1) => {
    const series = startSeries(SOP_CLASS.ultrasoundMultiframe, 'US', { description: 'Zoom' });
    return [0.01, 0.02].map((cm, z) => {
      const region = {
        RegionSpatialFormat: 1,
        RegionDataType,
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

  test.each([1, 2])('each keep their own scale, from a region of type %i', async (type) => {
    const [{ sweep }] = await readRecordings(images(true, type));
    expect(sweep.frames.map((frame) => lengthMm(frame, 100))).toEqual([10, 20]);
  });

  test('cannot share one calibration', async () => {
    const table = poseTable(range(2, (z) => [z, 0, 0, z, 1, 0, 0, 0]));
    const [{ sweep }] = await readRecordings([...images(false), table, calibration(0.1)]);
    expect(sweep.frames.map(({ skipReason }) => skipReason)).toEqual([undefined, 'other depth']);
  });
});
