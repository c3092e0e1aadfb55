// Volumes, transforms and landmarks as other programs save them.
import { gzipSync } from 'node:zlib';
import { seededRandom } from '../../../src/common/random';
import { readLandmarkTable } from '../../../src/formats/tables/landmarkTable';
import { readPointList } from '../../../src/formats/tables/pointList';
import { readPoseTable } from '../../../src/formats/tables/poseTable';
import { readRigidTransform } from '../../../src/formats/transforms/transformFile';
import { writeNifti } from '../../../src/formats/volume/nifti';
import { readVolume } from '../../../src/formats/volume/readVolume';
import { transformPoint } from '../../../src/geometry/affine';
import { axisAlignedGrid } from '../../../src/geometry/grid';
import { asGreys } from '../../../src/image/greyVolume';
import { toUltrasoundVolume } from '../../../src/register/images';
import { textFile } from '../../support/frameFolder';
import { range } from '../../support/sweeps';
import { metaFile, nrrdFile } from '../../support/userFiles';

describe('a cone of speckle with a black cyst', () => {
  const SIDE = 40;
  const grid = axisAlignedGrid([SIDE, SIDE, SIDE], [0, 0, 0], [1, 1, 1]);
  const random = seededRandom(1);
  const places = range(SIDE ** 3, (at) =>
    [at % SIDE, Math.floor(at / SIDE) % SIDE, Math.floor(at / SIDE ** 2)].map((n) => n - 20),
  );
  const isSwept = ([x, y, z]) => Math.hypot(x, z) < (y + 34) / 3 && Math.abs(y) < 17;
  const greys = places.map((place) =>
    isSwept(place) && Math.hypot(...place) > 5 ? 60 + Math.floor(140 * random()) : 0,
  );
  const offsetOf = (x, y, z) => x + 20 + SIDE * (y + 20 + SIDE * (z + 20));
  const padded = (value) => (grey, at) => (isSwept(places[at]) ? grey : value);
  const misjudged = (voxels) =>
    places.filter((place, at) => isSwept(place) !== voxels[at] > 0).length;

  test.each([
    ['plain greys', Uint8Array, (grey) => grey],
    ['video levels', Uint8Array, (grey) => 16 + (grey * 219) / 255],
    ['decibels', Float32Array, (grey) => (grey / 255) * 60 - 60],
    ['signed 16 bits', Int16Array, (grey) => 257 * grey - 32768],
    ['white padding', Uint8Array, padded(255)],
    ['padding of -1e6', Float32Array, padded(-1e6)],
    ['padding of NaN', Float32Array, padded(NaN)],
    ['a hot voxel', Float32Array, (grey, at) => (at === offsetOf(0, 10, 0) ? 40000 : grey)],
  ])('in %s keeps its shape and its contrast', (_, Type, recode) => {
    const volume = { grid, voxels: Type.from(greys, recode) };
    for (const { voxels } of [
      asGreys(volume, true).volume,
      asGreys(volume, false).volume,
      toUltrasoundVolume(volume),
    ]) {
      expect(misjudged(voxels)).toBe(0);
      expect(voxels[greys.indexOf(199)] - voxels[offsetOf(0, 0, 0)]).toBeGreaterThan(150);
    }
  });

  test('keeps a gap between two frames unswept, and a hole in bright tissue', () => {
    const voxels = Uint8Array.from(greys, (grey, at) =>
      places[at][1] === 9 || at === offsetOf(0, 13, 0) ? 0 : grey,
    );
    const read = asGreys({ grid, voxels }, true).volume.voxels;
    expect([9, 13, 0].map((y) => read[offsetOf(0, y, 0)])).toEqual([0, 0, 1]);
  });

  test('keeps an enclosed gap three voxels thick unswept', () => {
    const isGap = ([x, y, z]) => Math.abs(y - 10) <= 1 && Math.hypot(x, z) < 8;
    const voxels = Uint8Array.from(greys, (grey, at) => (isGap(places[at]) ? 0 : grey));
    expect(asGreys({ grid, voxels }, true).volume.voxels[offsetOf(0, 10, 0)]).toBe(0);
  });

  test('is read as it is if we made it, and is all data if it is flow', () => {
    const volume = { grid, voxels: Uint8Array.from(greys) };
    expect(asGreys({ ...volume, record: { reconstruction: {} } }, true).volume.voxels).toEqual(
      volume.voxels,
    );
    expect(asGreys({ ...volume, isFlow: true }, false).volume.voxels.includes(0)).toBe(false);
  });

  test("is not mistaken for a phantom's shading in even tissue", () => {
    const voxels = Uint8Array.from(places, ([x, y, z]) =>
      Math.hypot(x, y, z) < 15 ? 108 + 2 * x : 108,
    );
    expect(asGreys({ grid, voxels }, true).volume.voxels).toEqual(voxels);
  });

  test('is not mistaken for a drawn ball on an even grey', () => {
    const voxels = Uint8Array.from(places, (place) => (Math.hypot(...place) < 12 ? 200 : 40));
    expect(asGreys({ grid, voxels }, true).volume.voxels).toEqual(voxels);
  });
});

const GREYS = Uint8Array.from(range(12, (at) => 20 * at));
const interleaved = Uint8Array.from(range(36), (at) => GREYS[Math.floor(at / 3)]);
const NRRD = ['type: uint8', 'space: LPS'];
const STEPS = '(1,0,0) (0,1,0) (0,0,1)';
const nifti = (change = () => {}, voxels = GREYS) => {
  const bytes = Buffer.concat(
    writeNifti({ grid: axisAlignedGrid([3, 2, 2], [0, 0, 0], [1, 1, 1]), voxels }),
  );
  change(bytes);
  return bytes;
};
const packed = (...members) => [
  { name: 'v.nii.gz', bytes: Buffer.concat(members.map((bytes) => gzipSync(bytes))) },
];
const detached = (name, start) => [
  { name: `in/${name}`, bytes: Buffer.concat([start, GREYS]) },
  nrrdFile(
    'in/v.nhdr',
    [
      ...NRRD,
      'sizes: 3 2 2',
      `space directions: ${STEPS}`,
      `byte skip: ${start.length}`,
      `data file: ${name}`,
    ],
    new Uint8Array(0),
  ),
];

test.each([
  [
    'RGB in NRRD',
    [nrrdFile('v', [...NRRD, 'sizes: 3 3 2 2', `space directions: none ${STEPS}`], interleaved)],
  ],
  [
    'planes of RGB in NRRD',
    [
      nrrdFile(
        'v',
        [
          ...NRRD,
          'sizes: 3 2 2 3',
          'kinds: domain domain domain RGB-color',
          `space directions: ${STEPS} none`,
        ],
        Buffer.concat([GREYS, GREYS, GREYS]),
      ),
    ],
  ],
  [
    'RGB in MetaImage',
    [
      metaFile(
        'v',
        { DimSize: [3, 2, 2], ElementSpacing: [1, 1, 1], ElementNumberOfChannels: 3 },
        interleaved,
      ),
    ],
  ],
  ['RGB in NIfTI', packed(nifti((bytes) => bytes.writeInt16LE(128, 70), interleaved))],
  ['data of any name', detached('scan.vol', Buffer.from('KRETZFILE'))],
  [
    "data in a vendor's DICOM, in a folder below",
    detached('raw/1', Buffer.from('DICM'.padStart(132, '\0'))),
  ],
])('a volume of %s is read', async (_, files) =>
  expect([...(await readVolume(files)).voxels]).toEqual([...GREYS]),
);

describe.each(['Node', 'a browser'])("with %s's zlib", (platform) => {
  beforeEach(
    () => platform === 'Node' || jest.spyOn(process, 'getBuiltinModule').mockReturnValue(),
  );
  afterEach(() => jest.restoreAllMocks());

  test('gzip of several members is read', async () =>
    expect([
      ...(await readVolume(packed(nifti().subarray(0, 355), nifti().subarray(355)))).voxels,
    ]).toEqual([...GREYS]));

  test('gzip that holds more than its header describes is refused', () =>
    expect(readVolume(packed(Buffer.concat([nifti(), Buffer.alloc(1e7)])))).rejects.toThrow(
      /364 bytes that the header promises/,
    ));
});

test.each([
  [/limit is 2\^31/, () => readVolume(packed(nifti((bytes) => bytes.fill(7, 42, 48))))],
  [
    /limit is 2\^31/,
    () => readVolume([metaFile('v', { DimSize: [2048, 1024, 1024], ElementSpacing: [1, 1, 1] })]),
  ],
  [
    /250000 rows/,
    async () => readPoseTable(Buffer.from(`x,y,z,qw,qx,qy,qz${'\n0,0,0,1,0,0,0'.repeat(250_001)}`)),
  ],
  [/32 MiB/, async () => readPoseTable(Buffer.alloc(2 ** 25 + 1, '1'))],
  [/no voxel size/, () => readVolume([metaFile('v', { DimSize: [3, 2, 2] }, GREYS)])],
])('a file is refused with %s', (message, read) => expect(read()).rejects.toThrow(message));

const bytesOf = (text) => textFile('a', text).bytes;
const QUARTER = Math.PI / 2;

// Each turns by 90 degrees about z through (10, 0, 0), then shifts by (1, 2, 3): (15, 0, 0) goes to (11, 7, 3).
test.each([
  `(Transform "EulerTransform")\n(TransformParameters 0 0 ${QUARTER} 1 2 3)\n(CenterOfRotationPoint 10 0 0)`,
  `// Affine\r\n(CenterOfRotationPoint 10 0 0)\r\n(Transform "AffineTransform")\r\n(TransformParameters 0 -1 0 1 0 0 0 0 1 1 2 3)`,
  `Transform = "EulerTransform"\nTransformParameters = [0, 0, ${QUARTER}, 1, 2, 3]\nCenterOfRotationPoint = [10, 0, 0]`,
  '(Transform "TranslationTransform")\n(TransformParameters -4 7 3)',
])("elastix's transform is inverted, to lead to the fixed image (%#)", async (text) =>
  transformPoint(await readRigidTransform(bytesOf(text)), [11, 7, 3]).forEach((mm, axis) =>
    expect(mm).toBeCloseTo([15, 0, 0][axis], 9),
  ),
);

test('an elastix transform that builds on another is refused', () =>
  expect(
    readRigidTransform(
      bytesOf('(Transform "EulerTransform")\n(InitialTransformParametersFileName "0.txt")'),
    ),
  ).rejects.toThrow(/builds on another/));

describe('MNI tag points', () => {
  const tags = (comments = '') =>
    bytesOf(
      `MNI Tag Point File\nVolumes = 2;\n${comments}\nPoints =\n 1 2 3 4 5 6 "a; b"\n 7 8 9 1 2 3 1 -1 -1 "";\n`,
    );
  const first = { usMm: [-4, -5, 6], fixedMm: [-1, -2, 3] };

  test("are turned to LPS, in the order that their comments or the file's name give", () => {
    expect(readLandmarkTable(tags(), 'us/Case1-MRI-beforeUS.tag')).toEqual([
      first,
      { usMm: [-1, -2, 3], fixedMm: [-7, -8, 9] },
    ]);
    expect(readLandmarkTable(tags('% Volume: /us/t1.mnc\n% Volume: us3d.mnc'))[0]).toEqual(first);
    expect(readLandmarkTable(tags(), 'us-ct.tag')[0].usMm).toEqual(first.fixedMm);
  });

  test('are refused if neither does', () =>
    expect(() => readLandmarkTable(tags(), 'pairs.tag')).toThrow(/mr-us.tag/));

  test('of one volume are a list', () =>
    expect(
      readPointList(bytesOf('MNI Tag Point File\nVolumes = 1;\nPoints =\n 1 2 3 "";')),
    ).toEqual([[-1, -2, 3]]));
});

test.each(['Total,33,36,39', 'Mean,11,12,13', ',33,36,39'])('the row "%s" is no landmark', (last) =>
  expect(
    readPointList(bytesOf(`name,x,y,z\na,10,11,12\nb,11,12,13\nc,12,13,14\n${last}`)),
  ).toHaveLength(3),
);
