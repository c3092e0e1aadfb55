import { readRecordings } from '../../src/recording/readRecordings';
import { transformPoint } from '../../src/geometry/affine';
import { describeIf, hasSharedData, sharedPath } from '../support/available';
import { inputFiles } from '../support/files';
import { configFile, sequenceFile, shiftRows } from '../support/plus';

const ImageToProbe = '0.5 0.125 0 1  0 0.25 0 2  0 0 0 3  0 0 0 1';
/** The patient, and with them the reference, drifts along x; the probe also moves along z. */
const moving = (n, more) => ({
  ProbeToTrackerTransform: shiftRows(10 * n, 0, n),
  ReferenceToTrackerTransform: shiftRows(10 * n, 0, 0),
  StylusToTrackerTransform: shiftRows(0, 0, 0),
  StylusToTrackerTransformStatus: 'INVALID',
  ...more,
});

function sequence({ frames = [moving(0), moving(1)], size = [3, 2], ...rest } = {}) {
  const pixels = Uint8Array.from({ length: size[0] * size[1] * frames.length }, (_, at) => at);
  return sequenceFile({ size, frames, pixels, ...rest });
}

const read = async (file, settings) =>
  (await readRecordings([configFile({ ImageToProbe }, settings), file], { accept: ['skew'] }))[0];

test.each([{}, { compressed: true }, { nrrd: true }, { nrrd: true, compressed: true }])(
  'the chain keeps the shear and cancels shared motion (%j)',
  async (form) => {
    const { sweep, transformChain, warnings } = await read(sequence(form));
    expect(transformPoint(sweep.frames[1].imageToReference, [2, 8, 0])).toEqual([3, 4, 4]);
    expect([...sweep.frames[1].pixels]).toEqual([6, 7, 8, 9, 10, 11]);
    expect(transformChain).toEqual([
      'ImageToProbe',
      'ProbeToTracker',
      'inverse(ReferenceToTracker)',
    ]);
    expect(warnings).toEqual([expect.stringMatching(/63 degrees apart/)]);
  },
);

test.each([
  ['MFA', [0, 1, 2, 3, 4, 5]],
  ['UF', [2, 1, 0, 5, 4, 3]],
  ['MN', [3, 4, 5, 0, 1, 2]],
  ['UNA', [5, 4, 3, 2, 1, 0]],
])('orientation %s is turned to MF', async (orientation, expected) => {
  expect([...(await read(sequence({ orientation }))).sweep.frames[0].pixels]).toEqual(expected);
});

test('frames keep their place when skipped, each with its reason', async () => {
  const frames = [
    moving(0, { ProbeToTrackerTransformStatus: 'ok' }),
    moving(1, { ReferenceToTrackerTransformStatus: 'OUT_OF_VIEW' }),
    moving(2, { ImageStatus: 'INVALID' }),
    { Timestamp: 3 },
  ];
  const reasons = (await read(sequence({ frames }))).sweep.frames.map((f) => f.skipReason);
  expect(reasons).toEqual([undefined, 'tracking lost', 'no image', 'tracking lost']);
});

test.each([
  ['ClipRectangleOrigin="1 1" ClipRectangleSize="2 9"', '00000 01110 01110 01110'],
  ['FanAnglesDeg="46 -1" FanOriginPixel="1 0" FanRadiusStartPixel="1"', '00000 01100 01110 01111'],
  ['FanAngles="-46 46" FanOrigin="2 0" FanDepth="2"', '00100 01110 00100 00000'],
  ['FanAnglesDeg="0 0" FanRadiusStopPixel="1"', '11111 11111 11111 11111'],
])('the mask of %s', async (settings, rows) => {
  const { sweep } = await read(sequence({ size: [5, 4] }), settings);
  expect(sweep.mask.join('')).toBe(rows.replaceAll(' ', ''));
});

test('compressed pixels are read with the streams that a browser has', async () => {
  const builtin = jest.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined);
  const { sweep } = await read(sequence({ compressed: true })).finally(() => builtin.mockRestore());
  expect([...sweep.frames[1].pixels]).toEqual([6, 7, 8, 9, 10, 11]);
});

test('the missing link is named', () =>
  expect(readRecordings([sequence()])).rejects.toThrow(/ImageToProbe is missing/));

test.each([
  [{ frames: [{ Timestamp: 1 }] }, /Tracking is missing/],
  [{ frames: [moving(0, { ProbeToTrackerTransformStatus: 'MISSING' })] }, /None of its 1 frames/],
  [{ frames: [moving(0, { ProbeToTrackerTransform: '1,0 0' })] }, /of frame 0 must hold 16/],
  [{ pixels: new Uint8Array(5) }, /promises 12 bytes/],
  [{ pixels: new Uint8Array(5), compressed: true }, /cut short or damaged/],
  [{ pixels: new Uint8Array(1e6), compressed: true }, /cut short or damaged/],
  [{ orientation: 'FM' }, /"FM"/],
])('bad input is refused with its cause (%#)', (form, message) =>
  expect(read(sequence(form))).rejects.toThrow(message),
);

describeIf(hasSharedData)("PLUS's own recordings", () => {
  const open = async (name) => {
    const config = 'PlusDeviceSet_NwirePhantomFreehand_vtkVolumeReconstructorTest2.xml';
    const paths = [name, config].map((file) => sharedPath('data/pluslibdata', file));
    return (await readRecordings(inputFiles(...paths)))[0].sweep;
  };

  test('MetaImage, NRRD and the cropped copy agree', async () => {
    const whole = await open('NwirePhantomFreehand.igs.mha');
    const nrrd = await open('NwirePhantomFreehand.igs.nrrd');
    const cropped = await open('NwirePhantomFreehandCropped.igs.mha');
    expect(nrrd.frames[96].imageToReference).toEqual(whole.frames[96].imageToReference);
    expect(Buffer.compare(nrrd.frames[96].pixels, whole.frames[96].pixels)).toBe(0);
    const expected = transformPoint(whole.frames[0].imageToReference, [335, 285, 0]);
    transformPoint(cropped.frames[0].imageToReference, [0, 0, 0]).forEach((mm, axis) =>
      expect(mm).toBeCloseTo(expected[axis], 6),
    );
    expect(cropped.mask.includes(0)).toBe(false);
  });
});
