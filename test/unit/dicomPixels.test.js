import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { constants, deflateRawSync } from 'node:zlib';
import { attributes } from '../../src/formats/dicom/dataset';
import { decodeFrames } from '../../src/formats/dicom/decodeFrames';
import { encodeDicom } from '../../src/formats/dicom/encode';
import { parseDicom } from '../../src/formats/dicom/parse';
import { writeCtSeries } from '../../src/formats/dicom/writeCt';
import { writeSweepDicom } from '../../src/formats/dicom/writeSweep';
import { readRecordings } from '../../src/recording/readRecordings';
import { readVolume } from '../../src/formats/volume/readVolume';
import { axisAlignedGrid } from '../../src/geometry/grid';
import { describeIf, hasProgram, hasSharedData, sharedPath } from '../support/available';
import { inputFiles, useScratch } from '../support/files';
import { frameAt, range, sweepOf } from '../support/sweeps';

const scratch = useScratch();
const sweep = sweepOf(range(3, frameAt), ([x, y, z]) => 20 + 6 * x + 4 * y + 10 * z);
const plain = writeSweepDicom(sweep, { description: 'ramp' });
const greys = sweep.frames.flatMap((frame) => [...frame.pixels]);
const read = async (bytes) => (await readRecordings([{ name: 'sweep.dcm', bytes }]))[0];
const greysOf = (recording) => recording.sweep.frames.flatMap((frame) => [...frame.pixels]);
const largestDifference = (a, b) =>
  a.reduce((most, v, at) => Math.max(most, Math.abs(v - b[at])), 0);
const words = (values) => ({
  vr: 'OW',
  values: [],
  parts: [Buffer.from(Uint16Array.from(values).buffer)],
});

/** The sweep with other pixels, and the attributes that describe them. */
function restated(samples, changes, elements) {
  const kept = Object.entries(parseDicom(plain)).filter(([tag]) => !tag.startsWith('0002'));
  return encodeDicom({
    ...Object.fromEntries(kept),
    ...attributes(changes),
    '7FE00010': { vr: 'OB', values: [], parts: [Uint8Array.from(samples)] },
    ...elements,
  });
}
const colour = (PhotometricInterpretation, samples, PlanarConfiguration = 0) =>
  restated(samples, { PhotometricInterpretation, SamplesPerPixel: 3, PlanarConfiguration });
const rgb = colour(
  'RGB',
  greys.flatMap((grey) => [grey, grey, grey]),
);

const COLOURS = ['Red', 'Green', 'Blue'];
const palette = (firstTag, table) =>
  restated(
    greys.map((grey) => 255 - grey),
    {
      PhotometricInterpretation: 'PALETTE COLOR',
      ...Object.fromEntries(
        COLOURS.map((c) => [`${c}PaletteColorLookupTableDescriptor`, [256, 0, 16]]),
      ),
    },
    Object.fromEntries(COLOURS.map((_, at) => [`0028${firstTag + at}`, words(table)])),
  );

function transcoded(bytes, command) {
  const [program, ...flags] = command.split(' ');
  writeFileSync(scratch('in.dcm'), bytes);
  execFileSync(program, [...flags, scratch('in.dcm'), scratch('out.dcm')], { stdio: 'pipe' });
  return readFileSync(scratch('out.dcm'));
}

test.each([
  ['RGB', rgb],
  [
    'RGB by plane',
    colour(
      'RGB',
      sweep.frames.flatMap(({ pixels: p }) => [...p, ...p, ...p]),
      1,
    ),
  ],
  [
    'YBR_FULL',
    colour(
      'YBR_FULL',
      greys.flatMap((grey) => [grey, 128, 128]),
    ),
  ],
  [
    'YBR_FULL_422',
    colour(
      'YBR_FULL_422',
      greys.flatMap((grey, at) => (at % 2 ? [grey, 128, 128] : grey)),
    ),
  ],
  [
    'a palette',
    palette(
      1201,
      range(256, (at) => 257 * (255 - at)),
    ),
  ],
  ['a segmented palette', palette(1221, [0, 1, 0xffff, 1, 255, 0])],
])('a grey ramp stored as %s is the same ramp', async (_, bytes) => {
  const recording = await read(bytes);
  expect(largestDifference(greysOf(recording), greys)).toBe(0);
  expect(recording.warnings).toEqual([]);
});

test('a red patch is flow, and no echo', async () => {
  const recording = await read(
    colour(
      'RGB',
      greys.flatMap((g, at) => (at < 9 ? [255, 0, 0] : [g, g, g])),
    ),
  );
  expect(greysOf(recording).slice(8, 10)).toEqual([0, greys[9]]);
  expect([...recording.sweep.frames[0].flow.subarray(8, 10)]).toEqual([127, 0]);
});

const LOSSLESS = [
  'dcmcrle',
  'dcmcjpeg +e1',
  'dcmcjpeg +el +sv 6 +fs 1 -ot',
  'dcmcjpls',
  'dcmcjpls +in',
  'dcmconv +td',
  'dcmconv +tb',
];

describeIf(hasProgram('dcmcjpeg'))('after DCMTK', () => {
  test.each(LOSSLESS)('%s keeps pixels and poses, in grey and RGB', async (command) => {
    for (const bytes of [plain, rgb]) {
      const recording = await read(transcoded(bytes, command));
      expect(largestDifference(greysOf(recording), greys)).toBe(0);
      expect(recording.sweep.frames[2].imageToReference).toEqual(frameAt(2));
      expect(recording.warnings).toEqual([]);
    }
  });

  test.each(['+eb', '+eb +cr', '+eb +s4'])(
    'lossy JPEG (%s) stays within 2 grey levels',
    async (flags) => {
      for (const bytes of [plain, rgb]) {
        const recording = await read(transcoded(bytes, `dcmcjpeg ${flags} +q 98 +sr`));
        expect(largestDifference(greysOf(recording), greys)).toBeLessThanOrEqual(2);
      }
    },
  );

  const voxels = Int16Array.from(range(512, (at) => 7 * at - 1024));
  const grid = axisAlignedGrid([16, 16, 2], [1, 2, 3], [1, 1, 2]);
  const ct = writeCtSeries({ grid, voxels }, { description: 'ct', frameOfReferenceUid: '1.2' });

  test.each(LOSSLESS)('%s keeps the Hounsfield units of a CT', async (command) => {
    const files = ct.map((bytes) => ({ name: 'ct', bytes: transcoded(bytes, command) }));
    expect(await readVolume(files)).toMatchObject({ grid, voxels });
  });

  test.each(['dcmcrle', 'dcmcjpeg +eb', 'dcmcjpeg +e1', 'dcmcjpls'])(
    'half a frame of %s is refused',
    async (command) => {
      const dataset = parseDicom(transcoded(plain, command));
      const { parts } = dataset['7FE00010'];
      parts[1] = parts[1].subarray(0, parts[1].length >> 1);
      await expect(decodeFrames(dataset)).rejects.toThrow(/cut short or damaged/);
    },
  );

  test('video is refused by name', async () => {
    const dataset = parseDicom(transcoded(plain, 'dcmcrle'));
    const video = { ...dataset, ...attributes({ TransferSyntaxUID: '1.2.840.10008.1.2.4.102' }) };
    await expect(decodeFrames(video)).rejects.toThrow(/H\.264 video/);
  });

  test('a deflated file without end is refused', () => {
    const file = transcoded(plain, 'dcmconv +td');
    const piece = deflateRawSync(Buffer.alloc(2 ** 24), { finishFlush: constants.Z_FULL_FLUSH });
    const endless = [file.subarray(0, 144 + file.readUInt32LE(140)), ...range(999, () => piece)];
    expect(() => parseDicom(Buffer.concat(endless))).toThrow(/unpacks to more than/);
  });
});

const PYTHON = '/usr/bin/python3';
const hasPydicom = spawnSync(PYTHON, ['-c', 'import pydicom, PIL']).status === 0;
const GREYS_BY_PYDICOM = `
import sys, numpy, pydicom
from pydicom.pixel_data_handlers.util import apply_color_lut
file = pydicom.dcmread(sys.argv[1])
kind, values = file.PhotometricInterpretation, file.pixel_array
if kind == 'PALETTE COLOR': values = apply_color_lut(values, file) >> 8
if kind.startswith('YBR_FULL'): values = values[..., 0]
elif kind != 'MONOCHROME2': values = numpy.floor(values @ [0.299, 0.587, 0.114] + 0.5)
sys.stdout.buffer.write(values.astype('<i2').tobytes())`;

describeIf(
  hasSharedData,
  hasPydicom,
  hasProgram('dcmdjpeg'),
)("scanners' files", () => {
  test.each([
    ['pydicom/examples_ybr_color.dcm', 'dcmdjpeg'],
    ['pydicom-data/JPGLosslessP14SV1_1s_1f_8b.dcm', 'dcmdjpeg'],
    ['pydicom-data/OBXXXX1A.dcm'],
    ['pydicom-data/OBXXXX1A_rle_2frame.dcm'],
    ['pydicom-data/US1_J2KR.dcm'],
    ['pydicom-data/color-pl.dcm'],
    ['cornerstone3d/US-YBR_FULL_422-EVRLE.dcm'],
    ['totalsegmentator/liver_ct_dicom'],
  ])('%s decodes as in pydicom and DCMTK', async (name, unpack = undefined) => {
    const [{ bytes }] = inputFiles(sharedPath('data', name));
    writeFileSync(scratch('theirs.dcm'), unpack ? transcoded(bytes, unpack) : bytes);
    const output = execFileSync(PYTHON, ['-c', GREYS_BY_PYDICOM, scratch('theirs.dcm')], {
      maxBuffer: 2 ** 26,
    });
    const theirs = new Int16Array(new Uint8Array(output).buffer);
    const ours = (await decodeFrames(parseDicom(bytes))).flatMap((frame) => Array.from(frame));
    expect(ours).toHaveLength(theirs.length);
    // Halves round either way, and JPEG decoders may differ by one level.
    expect(largestDifference(ours, theirs)).toBeLessThanOrEqual(/color|US1|OBX/.test(name) ? 1 : 0);
  });

  test('the JPEG 2000 liver CT is a volume', async () => {
    const { grid } = await readVolume(
      inputFiles(sharedPath('data/totalsegmentator/liver_ct_dicom')),
    );
    expect(grid.size).toEqual([512, 512, 20]);
    expect(grid.indexToWorld[10]).toBeCloseTo(2, 6);
  });
});
