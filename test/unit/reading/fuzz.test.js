// FUZZ_ROUNDS=20000 searches further.
import { gzipSync } from 'node:zlib';
import { InputError } from '../../../src/common/errors';
import { seededRandom } from '../../../src/common/random';
import { joinBytes } from '../../../src/formats/common/bytes';
import { decodeRle } from '../../../src/formats/codecs/rle';
import { writeCtSeries } from '../../../src/formats/dicom/writeCt';
import { writeSweepDicom } from '../../../src/formats/dicom/writeSweep';
import { startFromBytes } from '../../../src/formats/dicom/assemble';
import { findParts, splitMultipart } from '../../../src/formats/dicom/multipart';
import { readRecordings } from '../../../src/recording/readRecordings';
import { readLandmarkTable } from '../../../src/formats/tables/landmarkTable';
import { readPointList } from '../../../src/formats/tables/pointList';
import { readVolume } from '../../../src/formats/volume/readVolume';
import { volumeWriterFor } from '../../../src/formats/volume/writeVolume';
import { axisAlignedGrid } from '../../../src/geometry/grid';
import { placedFrames } from '../../../src/sweep/footprint';
import { describeIf, hasProgram } from '../../support/available';
import { calibration, pngFile, poseTable, textFile } from '../../support/frameFolder';
import { hdf5File } from '../../support/hdf5';
import { configFile, sequenceFile, shiftRows } from '../../support/plus';
import { frameAt, range, sweepOf } from '../../support/sweeps';
import {
  aviFile,
  bmpFile,
  metaFile,
  nifti2File,
  npyFile,
  plainTable,
  tfmFile,
  videoFile,
} from '../../support/userFiles';

jest.mock('h5wasm', () => jest.requireActual('../../support/hdf5').h5wasm, { virtual: true });

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 250);
const WORDS = [
  '',
  '0',
  '-1',
  '1e308',
  '1e-320',
  '4294967296',
  'NaN',
  '0.5',
  '\n',
  '"',
  '__proto__',
];
const EDGE_BYTES = [0, 1, 0x7f, 0x80, 0xff];

function mutate(bytes, random) {
  const below = (count) => Math.floor(random() * count);
  const pick = (choices) => choices[below(choices.length)];
  const [at, text] = [below(bytes.length), Buffer.from(bytes).toString('latin1')];
  const splice = (start, length, added) =>
    Buffer.from(text.slice(0, start) + added + text.slice(start + length), 'latin1');
  const replace = (pattern, by) => {
    const found = pick([...text.matchAll(pattern)]);
    return found ? splice(found.index, found[0].length, by) : bytes;
  };
  return pick([
    () => splice(at, 1, String.fromCharCode(below(256))),
    () => splice(at, 2, String.fromCharCode(pick(EDGE_BYTES)).repeat(2)),
    () => splice(at, below(20), ''),
    () => splice(at, Infinity, ''),
    () => replace(/[\d.]+/g, pick(WORDS)),
    () => replace(/\d/g, below(10)),
    () => replace(/.*\n/g, ''),
  ])();
}

const frames = range(3, (z) => ({
  ProbeToReferenceTransform: shiftRows(1, 2, z),
  Timestamp: z / 10,
}));
const sequence = (form) =>
  sequenceFile({ size: [4, 3], frames, pixels: Uint8Array.from(range(36)), ...form });
const config = configFile(
  { ImageToProbe: '0.5 0 0 0 0 0.5 0 0 0 0 1 0 0 0 0 1' },
  'OutputSpacing="1 1 1" ClipRectangleSize="3 2" FanAnglesDeg="-40 40" FanOriginPixel="2 -1"',
);
const pictures = range(2, (n) => pngFile(`${n}.5.png`, 3, Uint8Array.from(range(6))));
const table = poseTable(range(4, (n) => [n / 2, 1, 2, n, 0.8, 0.6, 0, 0]));
const named = (bytes) => ({ name: 'file', bytes });
const volume = {
  grid: axisAlignedGrid([3, 2, 2], [1, 2, 3], [1, 1, 2]),
  voxels: Int16Array.from(range(12)),
};
const volumeFile = async (name) => [named(joinBytes(await volumeWriterFor(name)(volume)))];

async function asRecording(files) {
  const [{ sweep }] = await readRecordings(files);
  const isWhole = sweep.frames.every(({ pixels }) => pixels.length === sweep.width * sweep.height);
  return (
    isWhole && placedFrames(sweep).every(({ cornersMm }) => cornersMm.flat().every(Number.isFinite))
  );
}

async function asVolume(files) {
  const { grid, voxels } = await readVolume(files);
  return (
    voxels.length === grid.size.reduce((a, b) => a * b) && grid.indexToWorld.every(Number.isFinite)
  );
}

const rle = joinBytes([
  new Uint8Array(Uint32Array.of(1, 64, ...range(14, () => 0)).buffer),
  Uint8Array.of(1, 7, 8, 253, 9, 0),
]);

const rows = poseTable(range(2, (n) => [n, 1, 2, n, 1, 0, 0, 0]));
const matrices = Float64Array.from(range(2, (z) => shiftRows(1, 2, z).split(' ')).flat());
const greys = Uint8Array.from(range(6));
const arePoints = (points) => points.length > 0 && points.flat().every(Number.isFinite);
const isPointList = ([{ bytes }]) => arePoints(readPointList(bytes));
const ndi = 'Frame,State,Q0,Qx,Qy,Qz,Tx,Ty,Tz';
const frameFile = (n) =>
  metaFile(
    `a_${n}.mhd`,
    { DimSize: [3, 2, 1], Offset: [0, 0, n], ElementSpacing: [0.5, 0.5, 1] },
    greys,
  );
const members = [0, 1].map((half) =>
  gzipSync(nifti2File().bytes.subarray(300 * half, 300 * (half + 1))),
);

const sweepFile = writeSweepDicom(
  sweepOf(range(3, frameAt), () => 9, { width: 4, height: 3 }),
  { description: 'US', uidSeed: '1', date: new Date(0) },
);

// The first file of each is the one that is damaged.
test.each([
  ['MetaImage', [sequence(), config], asRecording],
  ['a compressed NRRD', [sequence({ nrrd: true, compressed: true }), config], asRecording],
  ['a config', [config, sequence()], asRecording],
  ['a matrix', [calibration(0.5), sequence()], asRecording],
  ['a pose table', [table, ...pictures, config], asRecording],
  [
    'two tools in rows',
    [
      poseTable(
        range(8, (n) => [n / 4, n % 2 ? 'ref' : 'probe', 1, 2, n, 1, 0, 0, 0]),
        'time,tool,x,y,z,qw,qx,qy,qz',
      ),
      ...pictures,
      config,
    ],
    asRecording,
  ],
  [
    "NDI's table",
    [
      poseTable(
        range(2, (n) => `a,${n},OK,1,0,0,0,1,2,${n},b,${n},OK,1,0,0,0,0,0,0`),
        `Port 1: probe,${ndi},Port 2: ref,${ndi}`,
      ),
      ...pictures,
      config,
    ],
    asRecording,
  ],
  [
    'a bare table',
    [textFile('p', range(2, (z) => shiftRows(1, 2, z)).join('\n')), ...pictures, config],
    asRecording,
  ],
  ['a NumPy array', [npyFile('p.npy', matrices, [2, 4, 4]), ...pictures, config], asRecording],
  ['a BMP', [...range(2, (n) => bmpFile(`${n}.bmp`, 3, greys, 24)), rows, config], asRecording],
  ['an AVI', [aviFile('a.avi', 3, [greys, greys]), rows, config], asRecording],
  ['a frame of a folder', range(3, frameFile), asRecording],
  [
    'an ITK transform',
    [tfmFile('AffineTransform', [2, 0, 0, 0, 2, 0, 0, 0, 2, 6, 0, 0]), sequence()],
    asRecording,
  ],
  [
    'HDF5',
    hdf5File('a.h5', {
      frames: { data: Uint8Array.from(range(12)), shape: [2, 2, 3] },
      tforms: { data: matrices, shape: [2, 4, 4] },
    }).then((file) => [file, config]),
    asRecording,
  ],
  ['NIfTI-2', [nifti2File()], asVolume],
  ['gzip members', [named(Buffer.concat(members))], asVolume],
  [
    '.fcsv',
    [textFile('l', '# CoordinateSystem = RAS\n# columns = id,x,y,z\na,1,2,3.5\n')],
    isPointList,
  ],
  [
    '.mrk.json',
    [textFile('l', '{"markups":[{"controlPoints":[{"position":[1,2,3.5]}]}]}')],
    isPointList,
  ],
  ['a PNG', [...pictures, table, config], asRecording],
  [
    'tracked DICOM',
    [
      named(
        writeSweepDicom(
          sweepOf(range(2, frameAt), () => 9, { width: 4, height: 3 }),
          { description: 'US', uidSeed: '1', date: new Date(0) },
        ),
      ),
    ],
    asRecording,
  ],
  [
    'a CT slice',
    writeCtSeries(volume, { description: 'CT', uidSeed: '1', date: new Date(0) }).map(named),
    asVolume,
  ],
  ...['a.mha', 'a.nrrd', 'a.nii', 'a.nii.gz'].map((name) => [name, volumeFile(name), asVolume]),
  ['RLE', [named(rle)], ([{ bytes }]) => decodeRle(bytes, 6, 1, 1).bytes.length === 6],
  [
    'landmarks',
    [textFile('l', 'us_x,us_y,us_z,ct_x,ct_y,ct_z\n1,2,3,4.5,5,6\n')],
    ([{ bytes }]) =>
      arePoints(readLandmarkTable(bytes).flatMap((pair) => [pair.usMm, pair.fixedMm])),
  ],
  [
    'multipart',
    [textFile('m', '--b\r\nA: 1\r\n\r\none\r\n--b\r\n\r\ntwo\r\n--b--')],
    ([{ bytes }], isDamaged) => {
      const parts = splitMultipart(bytes, 'b').map((part) => Buffer.from(part));
      return isDamaged
        ? parts.length <= 2 && parts.every((part) => Buffer.from(bytes).includes(part))
        : `${parts}` === 'one,two';
    },
  ],
  [
    'a download that was cut short',
    [named(sweepFile.subarray(0, -5))],
    // Two of its three frames are whole. Damage may leave none.
    ([{ bytes }], isDamaged) => {
      const kept = findParts(bytes).flatMap((part) => startFromBytes(part.bytes)?.frames ?? []);
      return isDamaged
        ? kept.length <= 9 && kept.every((frame) => Buffer.from(bytes).includes(frame))
        : `${kept}` === `${range(24, () => 9)}` && kept.length === 2;
    },
  ],
])('damage to %s gives a sound result or a clear error', (_, files, isSound) =>
  expectNoFault(files, isSound, ROUNDS),
);

// Each round starts a process, so there are fewer.
describeIf(hasProgram('ffmpeg'))('a video', () => {
  test('that is damaged gives a sound result or a clear error', () =>
    expectNoFault(
      [videoFile('a.mp4', '-pix_fmt yuv420p'), plainTable(), config],
      asRecording,
      ROUNDS / 25,
    ));
});

async function expectNoFault(files, isSound, rounds) {
  const [first, ...others] = await files;
  expect(await isSound([first, ...others])).toBe(true);
  const faults = new Map();
  for (let seed = 0; seed < rounds; seed++) {
    const random = seededRandom(seed);
    const bytes = range(1 + (seed % 3)).reduce((sofar) => mutate(sofar, random), first.bytes);
    try {
      if (!(await isSound([{ ...first, bytes }, ...others], true))) faults.set('unsound', seed);
    } catch (error) {
      if (!(error instanceof InputError)) faults.set(error.stack.split('\n', 3).join(), seed);
    }
  }
  expect([...faults]).toEqual([]);
}
