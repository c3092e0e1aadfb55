import { crossingSweeps, JUDGED_PIXELS } from '../../../bench/calibrate/crossing';
import { scanWires, WIRE_PIXELS } from '../../../bench/calibrate/wireScan';
import { refineCalibration } from '../../../src/calibrate/refine/refine';
import { nameCalibration } from '../../../src/calibrate/result';
import { calibrateFromWires } from '../../../src/calibrate/wires/calibrate';
import { decodeText, utf8 } from '../../../src/formats/common/bytes';
import * as files from '../../../src/formats/transforms/calibrationFile';
import {
  calibrationWarnings,
  matchCalibrations,
} from '../../../src/recording/poses/matchCalibration';
import { readPlusConfig } from '../../../src/formats/plus/config';
import { readWirePhantom } from '../../../src/formats/plus/phantom';
import { readMatrix } from '../../../src/formats/tables/matrixText';
import { compose, fromRows, translation } from '../../../src/geometry/affine';
import { readRecordings } from '../../../src/recording/readRecordings';
import { separationMm } from '../../../src/geometry/rigid';
import { useJob } from '../../support/pool';
import { pictures, plainTable } from '../../support/userFiles';

const job = useJob(1);
const USUAL = { count: 3, turnDeg: 15, isPoseGiven: true, frames: 36 };

const withFrames = (inputs, change) => ({
  ...inputs,
  recordings: inputs.recordings.map((recording) => ({
    ...recording,
    frames: recording.frames.map(change),
  })),
});

describe('from wires', () => {
  test.each([
    ['one N', { count: 1 }],
    ['two Ns among echoes, text and jumps of the tracker', { count: 2, isCluttered: true }],
    ['four Ns, mirrored', { count: 4, isTurned: () => true }],
    ['the probe turned round halfway', { isTurned: (frame) => frame >= 18 }],
    ["the phantom's pose not given", { isPoseGiven: false, turnDeg: 25 }],
  ])('%s', async (_, plan) => {
    const { inputs, truth } = scanWires(11, { ...USUAL, ...plan });
    const result = await calibrateFromWires(inputs, job);
    expect(result.reasons).toEqual([]);
    expect(separationMm(result.imageToProbe, truth, WIRE_PIXELS)).toBeLessThan(0.4);
  });

  test.each([
    ['frames', 'Record for longer', { frames: 10 }],
    ['undetermined', 'Slide the probe', { count: 2, turnDeg: 0, travel: 0.02 }],
    ['undetermined', 'degrees or more', { isPoseGiven: false, turnDeg: 1 }],
  ])('is not trusted for %s: %s', async (code, advice, plan) => {
    const result = await calibrateFromWires(scanWires(12, { ...USUAL, ...plan }).inputs, job);
    expect(result.trusted).toBe(false);
    expect(result.reasons).toContainEqual(
      expect.objectContaining({ code, whatToTry: expect.stringContaining(advice) }),
    );
  });

  test('a pose of the phantom that is out of date is solved for, with a warning', async () => {
    const { inputs, truth } = scanWires(13, { ...USUAL, isPoseGiven: false, turnDeg: 25 });
    const result = await calibrateFromWires({ ...inputs, isPoseGiven: true }, job);
    expect(result.warnings).toEqual([expect.stringContaining('solved for')]);
    expect(separationMm(result.imageToProbe, truth, WIRE_PIXELS)).toBeLessThan(0.4);
  });

  test('a second recording shows that the marker has slipped', async () => {
    const { inputs } = scanWires(14, USUAL);
    const slipped = withFrames(inputs, (frame) => ({
      ...frame,
      probeToReference: compose(frame.probeToReference, translation([4, 0, 0])),
    }));
    const result = await calibrateFromWires({ ...inputs, checks: slipped.recordings }, job);
    expect(result).toMatchObject({ trusted: false, errorMm: expect.closeTo(4, 0) });
  });

  test('frames with no wires, or with the poses of others, give no trusted result', async () => {
    const { inputs } = scanWires(15, USUAL);
    const blank = withFrames(inputs, (frame) => ({
      ...frame,
      pixels: frame.pixels.slice().fill(0),
    }));
    await expect(calibrateFromWires(blank, job)).rejects.toMatchObject({ code: 'NO_WIRES' });
    const mixed = withFrames(inputs, (frame, n, all) => ({
      ...frame,
      pixels: all[(n + 7) % all.length].pixels,
    }));
    await expect(calibrateFromWires(mixed, job)).rejects.toMatchObject({
      code: 'WIRES_DO_NOT_FIT',
    });
  });
});

describe('from crossing sweeps', () => {
  test('2 mm, 2 degrees and 60 ms are put right', async () => {
    const { inputs, truth } = crossingSweeps(21, { tiltDeg: 30, lagMs: 60 });
    const result = await refineCalibration(inputs, job);
    expect(result.reasons).toEqual([]);
    expect(separationMm(result.imageToProbe, truth, JUDGED_PIXELS)).toBeLessThan(0.5);
    expect(Math.abs(result.lagMs - 60)).toBeLessThan(20);
    await expect(
      refineCalibration({ ...inputs, recordings: inputs.recordings.slice(1) }, job),
    ).rejects.toMatchObject({ code: 'ONE_SWEEP' });
  });

  test('upright sweeps leave the depth open, and it says to tilt', async () => {
    const { reasons } = await refineCalibration(
      crossingSweeps(22, { tiltDeg: 0, lagMs: 0 }).inputs,
      job,
    );
    expect(reasons).toContainEqual(
      expect.objectContaining({ code: 'undetermined', whatToTry: expect.stringContaining('Tilt') }),
    );
  });
});

describe('a named calibration', () => {
  const imageToProbe = fromRows([0, 0.1, 0, 11, -0.1, 0, 0, 48, 0, 0, 0.1, -1e-7, 0, 0, 0, 1]);
  const result = {
    method: 'wires',
    imageToProbe,
    imageSize: [640, 480],
    errorMm: 0.5,
    trusted: true,
  };
  const named = (facts, date = '2026-01-02') =>
    nameCalibration(result, { name: 'L14', ...facts }, new Date(date));
  const odd = named({ name: 'Größe --> <a> #1\n2 3', probe: '"---', depthMm: 50 });

  test('is read back from both kinds of file, whatever its name', () => {
    const [text, xml] = [files.writeCalibrationText(odd), files.writeCalibrationXml(odd)];
    expect([text, xml].map(files.readNamedCalibration)).toEqual([odd, odd]);
    expect(readMatrix(text)).toEqual(imageToProbe);
    expect(readPlusConfig(xml).transforms).toEqual([
      { from: 'Image', to: 'Probe', matrix: imageToProbe },
    ]);
  });

  test("replaces a config's own, and keeps the rest", () => {
    const base = utf8(`<PlusConfiguration><!-- <CoordinateDefinitions> --><CoordinateDefinitions>
      <Transform From="Phantom" To="Reference" Matrix="1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1"/>
      </CoordinateDefinitions><VolumeReconstruction OutputSpacing="1 1 1"/></PlusConfiguration>`);
    const twice = files.writeCalibrationXml(odd, files.writeCalibrationXml(named(), base));
    expect(readPlusConfig(twice)).toMatchObject({
      transforms: [{ from: 'Image' }, { from: 'Phantom' }],
      spacingMm: 1,
    });
    expect(files.readNamedCalibration(twice)).toEqual(odd);
  });

  test('of a newer version is refused', () => {
    const newer = decodeText(files.writeCalibrationText(odd)).replace('"version":1', '"version":2');
    expect(() => files.readNamedCalibration(utf8(newer))).toThrow('newer release');
  });

  test('is offered first where it matches, and with a warning where it does not', () => {
    const saved = [
      named({ name: 'deep', depthMm: 90 }),
      named({ name: 'old', depthMm: 50 }),
      named({ name: 'new' }, '2026-03-01'),
    ];
    const offered = matchCalibrations(saved, { width: 640, height: 480, depthMm: 50 });
    expect(offered.map(({ calibration, warnings }) => [calibration.name, warnings.length])).toEqual(
      [
        ['new', 0],
        ['old', 0],
        ['deep', 1],
      ],
    );
    expect(calibrationWarnings(saved[2], { width: 800, height: 600, pixelMm: 0.2 })).toEqual([
      expect.stringContaining('640 x 480'),
      expect.stringContaining('depth setting'),
    ]);
  });

  test.each([
    [
      '<Device><UsImagingParameters><Parameter name="DepthMm" value="90"/></UsImagingParameters></Device>',
      1,
    ],
    ['<Device DepthMm="90"/>', 1],
    ['<ScanConversion ImagingDepthMm="50.0"/>', 0],
  ])('made at 50 mm, with %s, gives %d warnings of depth', async (setting, count) => {
    const base = utf8(`<PlusConfiguration>${setting}</PlusConfiguration>`);
    const config = { name: 'config.xml', bytes: files.writeCalibrationXml(odd, base) };
    const [{ warnings }] = await readRecordings([...pictures(), plainTable(), config], {
      accept: ['calibration'],
    });
    expect(warnings.filter((text) => text.includes('this recording has 90 mm'))).toHaveLength(
      count,
    );
  });
});

test.each([
  ['describes no N-wire phantom', ''],
  [
    'is not an N',
    '<PhantomDefinition><Pattern Type="NWire"><Wire EndPointFront="0 0 0" EndPointBack="0 9 0"/></Pattern></PhantomDefinition>',
  ],
])('a config that %s is refused', (message, body) => {
  expect(() => readWirePhantom(utf8(`<PlusConfiguration>${body}</PlusConfiguration>`))).toThrow(
    message,
  );
});
