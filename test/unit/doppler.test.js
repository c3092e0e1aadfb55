import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { seededRandom } from '../../src/common/random';
import { joinBytes } from '../../src/formats/common/bytes';
import { attributes, frameGroup, text } from '../../src/formats/dicom/dataset';
import { decodeSweepFrames } from '../../src/formats/dicom/decodeFrames';
import { encodeDicom } from '../../src/formats/dicom/encode';
import { parseDicom } from '../../src/formats/dicom/parse';
import { privateValues } from '../../src/formats/dicom/privateBlock';
import { writeSweepDicom } from '../../src/formats/dicom/writeSweep';
import { createFrameCollector } from '../../src/formats/raster/collectFrames';
import { readRecordings } from '../../src/recording/readRecordings';
import { readVolume } from '../../src/formats/volume/readVolume';
import { compose, transformPoint, translation } from '../../src/geometry/affine';
import { reconstruct } from '../../src/reconstruct/reconstruct';
import { hasFlow } from '../../src/sweep/flow';
import { describeIf, hasProgram, hasSharedData, sharedPath } from '../support/available';
import { cliJson } from '../support/cli';
import { figure } from '../support/figure';
import { inputFiles, useScratch, validatorErrors } from '../support/files';
import { useJob } from '../support/pool';
import { forEachVoxel, frameAt, range, sweepOf } from '../support/sweeps';

const job = useJob();
const scratch = useScratch();
const [WIDTH, HEIGHT] = [160, 120];
const poses = range(32, (n) =>
  compose(translation([0.3 * Math.sin(n / 5), 0.2 * Math.sin(n / 7), 0]), frameAt(0.75 * n, 0.2)),
);
const blank = writeSweepDicom(
  sweepOf(poses, () => 0, { width: WIDTH, height: HEIGHT }),
  { description: 'Doppler' },
);

/** The distance from the axis of a vessel that forks at z = 10, in radii. */
function vesselRadii([x, y, z]) {
  const apartMm = 0.5 * Math.max(0, z - 10);
  return Math.hypot(Math.abs(x - 18) - apartMm, y - 12) / 2.2;
}

const MAPS = {
  colour: (v, [x]) => (x > 18 ? [110 + 145 * v, 150 * v * v, 0] : [0, 150 * v * v, 110 + 145 * v]),
  power: (v) => [130 + 300 * v, 400 * v - 130, 900 * v - 650],
};

/** A scanner's screen: speckle, the vessel, a colour bar, a slanted box and some lettering. */
function screenFile({ map, tint = [1, 1, 1], box = [0, 255, 0] }) {
  const random = seededRandom(1);
  const rgb = new Uint8ClampedArray(3 * WIDTH * HEIGHT * poses.length);
  for (let at = 0; at < rgb.length / 3; at++) {
    const [x, y] = [at % WIDTH, Math.floor(at / WIDTH) % HEIGHT];
    const pointMm = transformPoint(poses[Math.floor(at / WIDTH / HEIGHT)], [x, y, 0]);
    const radii = vesselRadii(pointMm);
    const grey = x < 20 ? 0 : 60 + 100 * random();
    const boxX = x + Math.round((y - 25) / 8);
    const inBox = boxX >= 40 && boxX <= 150 && y >= 25 && y <= 95;
    let colour = [tint[0] * grey, tint[1] * grey, tint[2] * grey];
    if (map && radii < 1) colour = MAPS[map](1 - radii ** 2, pointMm);
    if (x >= 3 && x < 15 && y >= 20 && y < 80) colour = [255, 3 * y, 0];
    if (inBox && (boxX === 40 || boxX === 150 || y === 25 || y === 95)) colour = box;
    if (y >= 104 && y < 112 && x >= 90 && x < 130 && (x % 6 < 2 || y === 107))
      colour = [255, 255, 0];
    for (let channel = 0; channel < 3; channel++) rgb[3 * at + channel] = colour[channel];
  }
  return encodeDicom({
    ...Object.fromEntries(
      Object.entries(parseDicom(blank)).filter(([tag]) => !tag.startsWith('0002')),
    ),
    ...attributes({ SamplesPerPixel: 3, PhotometricInterpretation: 'RGB', PlanarConfiguration: 0 }),
    '7FE00010': { vr: 'OB', values: [], parts: [new Uint8Array(rgb.buffer)] },
  });
}

function afterJpeg(bytes) {
  writeFileSync(scratch('plain.dcm'), bytes);
  execFileSync('dcmcjpeg', ['+eb', '+q', '75', '+n1', scratch('plain.dcm'), scratch('jpeg.dcm')], {
    stdio: 'pipe',
  });
  return readFileSync(scratch('jpeg.dcm'));
}

const read = async (bytes) => (await readRecordings([{ name: 'sweep.dcm', bytes }]))[0].sweep;

async function scoreOf(bytes) {
  const { volume, flow } = await reconstruct(
    [await read(bytes)],
    { flow: true, spacingMm: 0.3 },
    job,
  );
  let [both, found, truth, lumen, astray] = [0, 0, 0, 0, 0];
  let at = 0;
  forEachVoxel(flow, (strength, pointMm) => {
    const [grey, radii] = [volume.voxels[at++], vesselRadii(pointMm)];
    if (strength > 0) found++;
    if (strength > 0 && radii > 1.5) astray++;
    if (radii >= 1 || grey === 0) return;
    truth++;
    lumen += grey;
    if (strength > 0) both++;
  });
  return { dice: (2 * both) / (found + truth), lumenGrey: lumen / truth, astray: astray / truth };
}

describeIf(hasProgram('dcmcjpeg'))('after JPEG', () => {
  test.each([
    ['colour Doppler', { map: 'colour' }],
    ['power Doppler with a white centre and box', { map: 'power', box: [255, 255, 255] }],
    ['Doppler on a tinted B-mode', { map: 'colour', tint: [1, 0.8, 0.5] }],
  ])('%s gives the forked vessel, with a dark lumen', async (name, screen) => {
    const { dice, lumenGrey, astray } = await scoreOf(afterJpeg(screenFile(screen)));
    figure(`Dice, ${name}`, dice);
    expect(dice).toBeGreaterThan(0.9);
    expect(lumenGrey).toBeLessThan(20);
    expect(astray).toBeLessThan(0.002);
  });

  test.each([[[1, 1, 1]], [[1, 0.7, 0.35]], [[0.6, 0.8, 1]]])(
    'a B-mode of tint %j with a bar, a box and text has no flow, and keeps its echo',
    async (tint) => {
      const sweep = await read(afterJpeg(screenFile({ tint })));
      expect(hasFlow(sweep)).toBe(false);
      const meanOfRow = (y) =>
        sweep.frames
          .flatMap(({ pixels }) => [...pixels.subarray(y * WIDTH + 50, y * WIDTH + 130)])
          .reduce((a, b) => a + b) /
        (80 * poses.length);
      const expected = 110 * (0.299 * tint[0] + 0.587 * tint[1] + 0.114 * tint[2]);
      for (const y of [25, 60]) expect(Math.abs(meanOfRow(y) - expected)).toBeLessThan(8);
    },
  );
});

test('a straight vessel seen along its length is flow, though a box shown only then is not', async () => {
  const collector = createFrameCollector(new Set());
  for (const frame of range(30)) {
    const rgb = new Uint8Array(3 * WIDTH * HEIGHT).fill(60 + 2 * frame);
    for (const x of frame === 0 ? range(120, (n) => 20 + n) : []) {
      for (const y of range(6, (n) => 50 + n)) rgb.set([220, 0, 0], 3 * (y * WIDTH + x));
      rgb.set([0, 255, 0], 3 * (20 * WIDTH + x));
    }
    collector.add(rgb, WIDTH * HEIGHT);
  }
  const [{ flow }] = await collector.finish(WIDTH);
  expect(flow.filter(Boolean)).toHaveLength(6 * 120);
});

test('convert keeps flow and its colours as format 2, and the flow volume is read back', async () => {
  const original = screenFile({ map: 'colour' });
  writeFileSync(scratch('screen.dcm'), original);
  cliJson('convert', scratch('screen.dcm'), '-o', scratch('converted.dcm'));
  const converted = readFileSync(scratch('converted.dcm'));
  const versions = [blank, converted].map(
    (file) => privateValues(parseDicom(file), 'formatVersion')[0],
  );
  expect(versions).toEqual([1, 2]);
  const imagesOf = async (bytes) =>
    Buffer.from(
      joinBytes((await read(bytes)).frames.flatMap(({ pixels, flow }) => [pixels, flow])),
    );
  expect((await imagesOf(converted)).equals(await imagesOf(original))).toBe(true);
  const rgb = parseDicom(converted)['7FE00010'].parts[0];
  const [left, right] = [85, 95].map((x) => rgb.subarray(3 * (60 * WIDTH + x)));
  expect([left[0], left[2] > 200, right[0] > 200, right[2]]).toEqual([0, true, true, 0]);

  cliJson(
    'reconstruct',
    scratch('converted.dcm'),
    '-o',
    scratch('grey.mha'),
    '--flow',
    scratch('flow.dcm'),
  );
  const { flow } = await reconstruct([await read(original)], { flow: true }, job);
  const saved = await readVolume(inputFiles(scratch('flow.dcm')));
  expect([saved.grid.size, Buffer.from(saved.voxels).equals(flow.voxels)]).toEqual([
    flow.grid.size,
    true,
  ]);
  const dataType = frameGroup(
    parseDicom(readFileSync(scratch('flow.dcm'))),
    0,
    'ImageDataTypeSequence',
  );
  expect(text(dataType, 'DataType')).toBe('FLOW_POWER');
});

describeIf(hasProgram('dciodvfy'))('the validator', () => {
  test('finds no more fault with colour and flow than with grey', () => {
    writeFileSync(scratch('grey.dcm'), blank);
    writeFileSync(scratch('screen.dcm'), screenFile({ map: 'power' }));
    cliJson('convert', scratch('screen.dcm'), '-o', scratch('colour.dcm'));
    cliJson(
      'reconstruct',
      scratch('colour.dcm'),
      '-o',
      scratch('echo.dcm'),
      '--flow',
      scratch('flow.dcm'),
    );
    expect(validatorErrors(scratch('colour.dcm'))).toEqual(validatorErrors(scratch('grey.dcm')));
    expect(validatorErrors(scratch('flow.dcm'))).toEqual(validatorErrors(scratch('echo.dcm')));
  });
});

describeIf(hasSharedData)("scanners' stills", () => {
  async function flowIn(name) {
    const dataset = parseDicom(readFileSync(sharedPath('data', name)));
    const [{ flow = [] }] = await decodeSweepFrames([dataset], new Set());
    const width = Number(text(dataset, 'Columns'));
    return (left, top, right, bottom) =>
      range(
        bottom - top,
        (y) =>
          flow.slice((top + y) * width + left, (top + y) * width + right).filter(Boolean).length,
      ).reduce((a, b) => a + b);
  }

  test('power Doppler lies in its boxes, and the colour bars are left out', async () => {
    const count = await flowIn('pydicom-data/US1_J2KR.dcm');
    expect(count(88, 148, 548, 295)).toBeGreaterThan(9000);
    expect(count(0, 0, 640, 480)).toBe(count(88, 148, 548, 295));
  });

  test("colour Doppler is kept, and the box's side is left out", async () => {
    const count = await flowIn('pydicom-data/color-pl.dcm');
    expect(count(125, 90, 150, 102)).toBeGreaterThan(0.95 * 25 * 12);
    expect(count(182, 30, 215, 95)).toBe(0);
  });

  test.each([
    ['pydicom-data/OBXXXX1A.dcm', 800, 60],
    ['pydicom/examples_ybr_color.dcm', 320, 240],
  ])('the blue banner of %s is no flow', async (name, right, bottom) =>
    expect((await flowIn(name))(0, 0, right, bottom)).toBe(0),
  );
});
