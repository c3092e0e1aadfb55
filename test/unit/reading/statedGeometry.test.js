// Volumes, points, transforms and names as other programs write them.
import { gzipSync } from 'node:zlib';
import { decoderFor } from '../../../src/formats/dicom/characterSet';
import { pairLandmarks, readLandmarkTable } from '../../../src/formats/tables/landmarkTable';
import { readPointList } from '../../../src/formats/tables/pointList';
import { readRigidTransform } from '../../../src/formats/transforms/transformFile';
import { readVolume } from '../../../src/formats/volume/readVolume';
import { transformPoint } from '../../../src/geometry/affine';
import { range } from '../../support/sweeps';
import { metaFile, nifti2File, nrrdFile, tfmFile } from '../../support/userFiles';

const rounded = (point) => point.map((mm) => +mm.toFixed(6) + 0);
const voxels = (Type = Uint8Array, from = Number) => Buffer.from(Type.from(range(12), from).buffer);
const GEOMETRY = ['space directions: (1,0,0) (0,2,0) (0,0,3)', 'space origin: (10,20,30)'];
const nrrd = (...lines) => nrrdFile('v.nrrd', ['type: uint8', 'sizes: 3 2 2', ...lines], voxels());
const meta = (fields, bytes) =>
  metaFile(
    'v.mha',
    { DimSize: [3, 2, 2], ElementSpacing: [1, 2, 3], Offset: [10, 20, 30], ...fields },
    bytes,
  );
const inMembers = ({ bytes }, cut) =>
  [bytes.subarray(0, cut), bytes.subarray(cut), Buffer.alloc(0)].map((part) => gzipSync(part));

test.each([
  ['NIfTI-2', nifti2File()],
  [
    'NIfTI in several gzip members',
    { name: 'v.nii.gz', bytes: Buffer.concat(inMembers(nifti2File(), 550)) },
  ],
  [
    'NRRD in several gzip members',
    nrrdFile(
      'v.nrrd',
      ['type: uint8', 'sizes: 3 2 2', 'encoding: gzip', ...GEOMETRY],
      Buffer.concat(inMembers({ bytes: voxels() }, 5)),
    ),
  ],
  [
    'NRRD with pairs named like fields',
    nrrd(
      'space: left-posterior-superior',
      ...GEOMETRY,
      'space:=right-anterior-superior',
      'space origin:=(0,0,0)',
    ),
  ],
  [
    'NRRD in centimetres',
    nrrd(
      'space directions: (0.1,0,0) (0,0.2,0) (0,0,0.3)',
      'space origin: (1,2,3)',
      'space units: "cm" "cm" "cm"',
    ),
  ],
  [
    'NRRD with spacings in metres',
    nrrd('spacings: 0.001 0.002 0.003', 'axis mins: 0.01 0.02 0.03', 'units: "m" "m" "m"'),
  ],
  [
    'NRRD in LAS',
    nrrd(
      'space: left-anterior-superior',
      'space directions: (1,0,0) (0,-2,0) (0,0,3)',
      'space origin: (10,-20,30)',
    ),
  ],
  ['NRRD of unknown kinds', nrrd('kinds: ??? ??? ???', ...GEOMETRY)],
  ['MET_LONG', meta({ ElementType: 'MET_LONG' }, voxels(Int32Array))],
  ['MET_LONG_LONG', meta({ ElementType: 'MET_LONG_LONG' }, voxels(BigInt64Array, BigInt))],
  [
    'MetaImage in centimetres',
    meta({ DistanceUnits: 'cm', ElementSpacing: [0.1, 0.2, 0.3], Offset: [1, 2, 3] }, voxels()),
  ],
  [
    'MetaImage after a foreign header',
    meta({ HeaderSize: -1 }, Buffer.concat([Buffer.alloc(9), voxels()])),
  ],
])('%s has its voxels where it says', async (_, file) => {
  const volume = await readVolume([file]);
  expect(rounded(transformPoint(volume.grid.indexToWorld, [2, 1, 1]))).toEqual([12, 22, 33]);
  expect([[...volume.voxels], volume.warnings]).toEqual([range(12), []]);
});

test.each([
  [/qform and sform place it up to 15.0 mm apart/, nifti2File({ qformShiftMm: 15 })],
  [/AnatomicalOrientation is LPI/, meta({ AnatomicalOrientation: 'LPI' }, voxels())],
])('a field that is not followed is named: %s', async (warning, file) => {
  const { grid, warnings } = await readVolume([file]);
  expect(rounded(transformPoint(grid.indexToWorld, [0, 0, 0]))).toEqual([10, 20, 30]);
  expect(warnings.join()).toMatch(warning);
});

test('an unknown unit is refused', () =>
  expect(readVolume([nrrd(...GEOMETRY, 'space units: "furlong" "mm" "mm"')])).rejects.toThrow(
    /furlong/,
  ));

const markups = (coordinateSystem, position, more) =>
  JSON.stringify({ markups: [{ coordinateSystem, controlPoints: [{ position }], ...more }] });

test.each([
  '# Markups fiducial file version = 4.10\n# CoordinateSystem = 0\n# columns = id,x,y,z,label\nF_0,-1.5,-2,3,"a, b",2,0\n',
  '# CoordinateSystem = LPS\r\nF_0,1.5,2,3,0,0,0,1,1,1,0,F-1,,\r\n',
  markups('RAS', [-1.5, -2, 3]),
  markups('LPS', [1500, 2000, 3000], { coordinateUnits: 'um' }),
  'label;R;A;S\nnose;-1,5;-2;3\n',
  '1.5 2 3\n',
])('the points of %j are in LPS millimetres', (text) =>
  expect(readPointList(Buffer.from(text))).toEqual([[1.5, 2, 3]]),
);

test('landmarks are paired only if all are placed and the counts agree', () => {
  expect(() => readPointList(Buffer.from(markups('LPS', undefined)))).toThrow(
    /Point 1 has not been placed/,
  );
  expect(() => pairLandmarks([[0, 0, 0]], [])).toThrow(/1 landmarks and the other image 0/);
  expect(readLandmarkTable(Buffer.from('us_x,us_y,us_z,MR x (cm),mr_y,mr_z\n1,2,3,4,5,6'))).toEqual(
    [{ usMm: [1, 2, 3], fixedMm: [40, 5, 6] }],
  );
});

function matlabFile(variables) {
  const parts = Object.entries(variables).flatMap(([name, values]) => [
    Buffer.from(Uint32Array.of(0, values.length, 1, 0, name.length + 1).buffer),
    Buffer.from(`${name}\0`),
    Buffer.from(Float64Array.from(values).buffer),
  ]);
  return { bytes: Buffer.concat(parts) };
}

// Each turns the fixed image by 90 degrees about z through (10, 0, 0), and shifts it by (1, 2, 3).
const AFFINE = [0, -1, 0, 1, 0, 0, 0, 0, 1, 1, 2, 3];
test.each([
  ['affine', tfmFile('AffineTransform', AFFINE, [10, 0, 0])],
  ['Euler', tfmFile('Euler3DTransform', [0, 0, Math.PI / 2, 1, 2, 3], [10, 0, 0, 0])],
  ['versor', tfmFile('VersorRigid3DTransform', [0, 0, Math.SQRT1_2, 1, 2, 3], [10, 0, 0])],
  ['binary', matlabFile({ AffineTransform_double_3_3: AFFINE, fixed: [10, 0, 0] })],
  [
    'composite',
    {
      bytes: Buffer.concat([
        Buffer.from('Transform: CompositeTransform_double_3_3\n'),
        tfmFile('TranslationTransform', [1, 2, 3], []).bytes,
        tfmFile('Euler3DTransform', [0, 0, Math.PI / 2, 0, 0, 0], [10, 0, 0]).bytes,
      ]),
    },
  ],
])("ITK's %s transform is inverted, to lead to the fixed image", async (_, { bytes }) =>
  expect(rounded(transformPoint(await readRigidTransform(bytes), [11, 7, 3]))).toEqual([15, 0, 0]),
);

test('a transform that bends is refused by name', () =>
  expect(readRigidTransform(tfmFile('BSplineTransform', range(9)).bytes)).rejects.toThrow(
    /BSplineTransform/,
  ));

test.each([
  [
    'ISO 2022 IR 13\\ISO 2022 IR 87',
    '\xc3\xbd\xc4^\xd3\xb9\xb2=\x1b$B;n83\x1b(J^\x1b$BLO7?\x1b(J',
    'ﾃｽﾄ^ﾓｹｲ=試験^模型',
  ],
  // The second byte of the kana is that of ^.
  ['\\ISO 2022 IR 87\\ISO 2022 IR 159', 'A=\x1b$B$^\x1b$(Dl?\x1b(B^B', 'A=ま鷗^B'],
  ['ISO 2022 IR 100\\ISO 2022 IR 144', '\xc9t\xe9=\x1b-L\xbf\xe0^\xe9', 'Été=Пр^é'],
  ['\\ISO 2022 IR 149', 'Hong=\x1b$)C\xfb\xf3^\x1b$)C\xd1\xce', 'Hong=洪^吉'],
  ['\\ISO 2022 IR 58', 'Zhang=\x1b$)A\xd5\xc5', 'Zhang=张'],
  ['ISO_IR 203', 'C\xbdur', 'Cœur'],
  ['ISO_IR 192', '\xc3\xa9', 'é'],
])('a name in %s is decoded', (characterSet, bytes, name) =>
  expect(decoderFor(characterSet)(Buffer.from(bytes, 'latin1'), 'PN')).toBe(name),
);
