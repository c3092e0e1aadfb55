// One recording in the forms that other programs save. Each must put every frame in its true place.
import { finishFile } from '../../../src/formats/dicom/assemble';
import { attributes } from '../../../src/formats/dicom/dataset';
import { encodeDicomParts } from '../../../src/formats/dicom/encode';
import { holdsVolume } from '../../../src/recording/files/holdsVolume';
import { optionRequestOf } from '../../../src/formats/values/readOptions';
import { readRecordings, readUncalibrated } from '../../../src/recording/readRecordings';
import { transformPoint } from '../../../src/geometry/affine';
import { describeIf, hasProgram } from '../../support/available';
import { textFile } from '../../support/frameFolder';
import { hdf5File } from '../../support/hdf5';
import { sequenceFile } from '../../support/plus';
import { range } from '../../support/sweeps';
import * as scene from '../../support/userFiles';
import { readVolume } from '../../../src/formats/volume/readVolume';

jest.mock('h5wasm', () => jest.requireActual('../../support/hdf5').h5wasm, { virtual: true });

const { COUNT, WIDTH, HEIGHT, WXYZ, placeOf, probeRows, table, pictures, plainTable } = scene;
const { calibrationFile, metaFile, nrrdFile, npyFile, allPixels } = scene;

const read = async (files, options) => (await readRecordings(await Promise.all(files), options))[0];
const failureOf = (files, options) =>
  read(files, options).then(
    () => undefined,
    (error) => error,
  );

/** The greys tell that the frames are in order. */
function expectTrue(
  { sweep: { frames } },
  lost = [],
  greyTolerance = 0,
  spotOf = scene.trueSpotOf,
) {
  const spots = frames.map(
    ({ imageToReference: pose }) =>
      pose && transformPoint(pose, [4, 2, 0]).map((mm) => +mm.toFixed(3)),
  );
  expect(spots).toEqual(range(COUNT, (n) => (lost.includes(n) ? undefined : spotOf(n))));
  const greyErrors = frames.map(({ pixels }, n) => Math.abs(pixels[40] - scene.greyOf(n)));
  expect(Math.max(...greyErrors)).toBeLessThanOrEqual(greyTolerance);
}

const POSE = 'x,y,z,qw,qx,qy,qz';
const poseOf = (n) => [...placeOf(n), ...WXYZ];
const metres = (n) => placeOf(n).map((mm) => mm / 1000);
const matrixNames = (count) => range(count, (at) => `m${at >> 2}${at % 4}`);
const EPOCH_S = 1704189600;
const stamped = () => pictures((n) => `${(EPOCH_S + n / 20).toFixed(2)}.png`);
/** The patient drifts, and the probe with them. */
const referenceOf = (n) => [5 * n, 0, -1000];
const trackedOf = (n) => placeOf(n).map((mm, axis) => mm + referenceOf(n)[axis]);
const twoTools = (header, probe, reference) =>
  table(
    `time,${header},${POSE}`,
    (row) => {
      const n = row >> 1;
      return row % 2
        ? [n, reference, ...referenceOf(n), 1, 0, 0, 0]
        : [n, probe, ...trackedOf(n), ...WXYZ];
    },
    2 * COUNT,
  );
const NDI = 'Frame,Face,State,Q0,Qx,Qy,Qz,Tx,Ty,Tz,Error,Markers,State,Tx,Ty,Tz';
const ndiCells = (n, turn, place, state = 'OK') => [
  900 + 3 * n,
  1,
  state,
  ...turn,
  ...place,
  0.2,
  1,
  'Off Angle',
  1,
  2,
  3,
];
const ndiPair = table(`Tools,Port 0x01: 449  s/n:1,${NDI},Port 0x02: 339  s/n:2,${NDI}`, (n) => [
  2,
  'Port 0x01',
  ...ndiCells(n, [1, 0, 0, 0], referenceOf(n)),
  'Port 0x02',
  ...ndiCells(n, WXYZ, trackedOf(n)),
]);
const angles = table('x,y,z,rx (deg),ry (deg),rz (deg)', (n) => [...placeOf(n), 90, 0, 90]);
const bare = table('', (n) => [...placeOf(n), -0.5, -0.5, -0.5, -0.5]);

describe('a pose table', () => {
  test.each([
    [
      'with units and Q0',
      table('Time (s),X (mm),Y [mm],Z/mm,Q0,Qx,Qy,Qz', (n) => [n, ...poseOf(n)]),
    ],
    [
      'that names its files by number',
      table(`file,${POSE}`, (row) => [`000${COUNT - 1 - row}`, ...poseOf(COUNT - 1 - row)]),
    ],
    [
      "in TUM's layout",
      table('# timestamp tx ty tz qx qy qz qw', (n) => [n / 20, ...poseOf(n)].join(' ')),
    ],
    [
      "of ROS's stamped transforms",
      table(
        [
          ...[...'xyz'].map((a) => `transform.translation.${a}`),
          ...[...'xyzw'].map((a) => `transform.rotation.${a}`),
        ],
        (n) => [...metres(n), ...WXYZ],
      ),
    ],
    [
      'with a row of totals',
      table(`frame,${POSE}`, (n) => [n < COUNT ? n : 'Total', ...poseOf(n)], COUNT + 1),
    ],
    ['with q0 to q3', table('tx,ty,tz,q0,q1,q2,q3', poseOf)],
    [
      'with long names',
      table('Position X m,Position Y m,Position Z m,quat_w,quat_x,quat_y,quat_z', (n) => [
        ...metres(n),
        ...WXYZ,
      ]),
    ],
    ['with a row of units', table(`${POSE}\nm,m,m,-,-,-,-`, (n) => [...metres(n), ...WXYZ])],
    ['with a column of units', table(`${POSE},unit`, (n) => [...metres(n), ...WXYZ, 'm'])],
    [
      'as an accountant formats it',
      table('x;y;z;qw;qx;qy;qz', (n) => `${40 + 2 * n} mm;(30,0);７０;0,5;0,5;0,5;0,5`),
    ],
    ['of 3 x 4 matrices', table(matrixNames(12), (n) => probeRows(n).slice(0, 12))],
    [
      'of rotations and shifts',
      table('r11,r12,r13,r21,r22,r23,r31,r32,r33,tx,ty,tz', (n) => [
        0,
        0,
        1,
        1,
        0,
        0,
        0,
        1,
        0,
        ...placeOf(n),
      ]),
    ],
    ['of 16 numbers with no header', table('', (n) => probeRows(n).join(' '))],
    [
      'whose lines a spreadsheet took for single cells',
      table('', (n) => `"${probeRows(n).join(' ')}",`),
    ],
    ['of a time and 16 numbers with no header', table('', (n) => [n / 20, ...probeRows(n)])],
    [
      'of matrices one under another',
      table(
        '',
        (n) =>
          `${range(4, (row) =>
            probeRows(n)
              .slice(4 * row, 4 * row + 4)
              .join(' '),
          ).join('\n')}\n`,
      ),
    ],
    ['with named columns', bare, { columns: 'x,y,z,qx,qy,qz,qw'.split(',') }],
    ['of angles', angles, { euler: 'zyx' }],
    [
      'of angles in another order',
      table('x,y,z,roll,pitch,yaw', (n) => [...placeOf(n), 90, 90, 0]),
      { euler: 'xyz' },
    ],
    [
      'of rotation vectors',
      table('x,y,z,rx_deg,ry_deg,rz_deg', (n) => [
        ...placeOf(n),
        ...range(3, () => 120 / Math.sqrt(3)),
      ]),
      { euler: 'vector' },
    ],
    [
      'that names its files in another order',
      table(`filename,${POSE}`, (row) => [
        `C:\\scan\\${(5 * row) % COUNT}.PNG`,
        ...poseOf((5 * row) % COUNT),
      ]),
    ],
    [
      'that numbers its frames backward',
      table(`frame,${POSE}`, (row) => [COUNT - row, ...poseOf(COUNT - 1 - row)]),
    ],
    ['with a probe and a reference in rows', twoTools('tool', 'Probe', 'Reference')],
    ['whose tools are chosen', twoTools('sensor', 7, 8), { probeTool: '7', referenceTool: '8' }],
    ['with only the reference named', twoTools('who', 'L12-5', 'patient')],
    [
      'with two tools side by side',
      table(
        ['ref', 'probe'].flatMap((tool) => POSE.split(',').map((name) => `${tool}_${name}`)),
        (n) => [...referenceOf(n), 1, 0, 0, 0, ...trackedOf(n), ...WXYZ],
      ),
    ],
    ["of NDI's, with two ports", ndiPair, { probeTool: '339', referenceTool: '0x01' }],
    [
      'as a NumPy array',
      npyFile('p.npy', Float64Array.from(range(COUNT, probeRows).flat()), [COUNT, 4, 4]),
    ],
    [
      "as an array in Fortran's order",
      npyFile(
        'p.npy',
        Float32Array.from(
          range(16 * COUNT),
          (at) =>
            probeRows(at % COUNT)[4 * (Math.floor(at / COUNT) % 4) + Math.floor(at / COUNT / 4)],
        ),
        [COUNT, 4, 4],
        { descr: '<f4', fortran: 'True' },
      ),
    ],
  ])('%s is read with no warning', async (_, poses, options = {}) => {
    const recording = await read([...pictures(), poses, calibrationFile], options);
    expectTrue(recording);
    expect(recording.warnings).toEqual([]);
  });

  test.each([
    [
      'a state',
      table(`State,${POSE}`, (n) => [
        { 3: 'Missing', 7: 'Out of volume' }[n] ?? 'OK',
        ...poseOf(n),
      ]),
    ],
    ['a flag', table(`${POSE},occluded`, (n) => [...poseOf(n), +[3, 7].includes(n)])],
    [
      'no row for its file',
      table(`file,${POSE}`, (n) => ([3, 7].includes(n) ? '' : [`${n}.png`, ...poseOf(n)])),
    ],
    [
      'no row for its number',
      table(`frame,${POSE}`, (n) => ([3, 7].includes(n) ? '' : [n, ...poseOf(n)])),
    ],
    [
      "NDI's numbers for none",
      table(`Tools,Port 1,${NDI}`, (n) => [
        1,
        'Port 1',
        ...ndiCells(
          n,
          WXYZ,
          n === 7 ? range(3, () => '-3.697314E28') : placeOf(n),
          n === 3 ? 'Too Few Markers' : 'OK',
        ),
      ]),
    ],
  ])('loses the frames with %s, and no others', async (_, poses) =>
    expectTrue(await read([...pictures(), poses, calibrationFile]), [3, 7]),
  );

  const ros = [
    'position.x',
    'position.y',
    'position.z',
    ...[...'xyzw'].map((axis) => `orientation.${axis}`),
  ];
  const nanoseconds = (ms) => `${EPOCH_S * 1000 + ms}000000`;
  // The tracker runs at twice the images' rate.
  test.each([
    [
      'ROS',
      ['%time', 'field.header.stamp', ...ros.map((name) => `field.pose.${name}`)],
      (n) => [nanoseconds(50 * n + 9), nanoseconds(50 * n), ...metres(n), ...WXYZ],
    ],
    [
      'ROS 2',
      ['header.stamp.sec', 'header.stamp.nanosec', ...ros.map((name) => `pose.${name}`)],
      (n) => [EPOCH_S, 5e7 * n, ...metres(n), ...WXYZ],
    ],
    [
      'milliseconds since 1970',
      `timestamp,${POSE}`,
      (n) => [EPOCH_S * 1000 + 50 * n, ...poseOf(n)],
    ],
    [
      'dates',
      `time,${POSE}`,
      (n) => [new Date(EPOCH_S * 1000 + 50 * n).toISOString(), ...poseOf(n)],
    ],
  ])('with the times of %s is matched by them', async (_, header, rowAt) =>
    expectTrue(
      await read([
        ...stamped(),
        table(header, (row) => rowAt(row / 2), 2 * COUNT),
        calibrationFile,
      ]),
    ),
  );

  test.each([
    ['euler', /--euler/, angles],
    ['columns', /--columns/, bare],
    ['probeTool', /7; 8.*--probe-tool/, twoTools('id', 7, 8)],
    ['probeTool', /Port 0x02: 339/, ndiPair],
  ])('asks for %s, and one of its choices is right', async (option, message, poses) => {
    const files = [...pictures(), poses, calibrationFile];
    const error = await failureOf(files);
    const { choices, firstRows, ...request } = optionRequestOf(error);
    expect([request.option, error.message]).toEqual([option, expect.stringMatching(message)]);
    expect(firstRows.length).toBeGreaterThan(4);
    const spots = choices.map(async ({ options }) =>
      transformPoint((await read(files, options)).sweep.frames[5].imageToReference, [4, 2, 0]).map(
        Math.round,
      ),
    );
    expect(await Promise.all(spots)).toContainEqual(scene.trueSpotOf(5));
  });

  test.each([
    [
      /--angle-unit/,
      table('x,y,z,rx,ry,rz', (n) => [...placeOf(n), Math.PI / 2, 0, Math.PI / 2]),
      { euler: 'zyx' },
    ],
    [/--reference-tool/, twoTools('id', 7, 8), { probeTool: '7' }],
    [/--length-unit/, table(POSE, (n) => [...metres(n), ...WXYZ]), {}],
  ])('is not guessed at, but read right with %s', async (message, poses, options) => {
    const files = [...pictures(), poses, calibrationFile];
    const error = await failureOf(files, options);
    expect(error.message).toMatch(message);
    expectTrue(await read(files, { ...options, ...optionRequestOf(error).choices[0].options }));
  });

  test.each([
    [/not used: gain/, table(`${POSE},gain`, (n) => [...poseOf(n), n])],
    [/such as "Wobbly"/, table(`${POSE},state`, (n) => [...poseOf(n), n ? 'OK' : 'Wobbly'])],
  ])('warns: %s', async (warning, poses, options = {}) =>
    expect((await read([...pictures(), poses, calibrationFile], options)).warnings.join()).toMatch(
      warning,
    ),
  );

  test.each([
    [/holds several tools/, twoTools('note', 'a', 'b')],
    [/No tool matches "9"/, twoTools('id', 7, 8), { probeTool: '9' }],
    [/names files such as a0.png/, table(`file,${POSE}`, (n) => [`a${n}.png`, ...poseOf(n)])],
    [/two columns named x/, table(`${POSE},x`, (n) => [...poseOf(n), 1])],
    [/7 columns, but 3 are named/, bare, { columns: ['x', 'y', 'z'] }],
    [/"4 cm" for x/, table(POSE, () => ['4 cm', 0, 0, ...WXYZ])],
    [/"1,005" for x/, table(POSE, () => ['"1,005"', 0.5, 0, ...WXYZ])],
  ])('is refused: %s', async (message, poses, options = {}) =>
    expect((await failureOf([...pictures(), poses, calibrationFile], options)).message).toMatch(
      message,
    ),
  );
});

const sequence = (name, transforms, size = [WIDTH, HEIGHT], header = []) => ({
  ...sequenceFile({
    size,
    header,
    pixels: size[0] > 1 ? allPixels() : new Uint8Array(size[0] * COUNT),
    frames: range(COUNT, (n) => ({
      Timestamp: 50 + n / 20,
      ...Object.fromEntries(
        Object.entries(transforms).map(([key, rows]) => [`${key}Transform`, rows(n).join(' ')]),
      ),
    })),
  }),
  name,
});
const withPlace = (rows, [x, y, z]) => Object.assign([...rows], { 3: x, 7: y, 11: z });
const IDENTITY = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
const trackedRows = (n) => withPlace(probeRows(n), trackedOf(n));
const referenceRows = (n) => withPlace(IDENTITY, referenceOf(n));
const probeSequence = sequence('sweep.mha', { ProbeToReference: probeRows });
const slicerImages = (space, directions, origin) =>
  nrrdFile(
    'Image.seq.nrrd',
    [
      'type: uint8',
      `space: ${space}`,
      `sizes: ${WIDTH} ${HEIGHT} 1 ${COUNT}`,
      'kinds: domain domain domain list',
      `space directions: ${directions} (0,0,1) none`,
      `space origin: ${origin}`,
      `axis 3 index values:=${range(COUNT, (n) => 50 + n / 20).join(' ')}`,
    ],
    allPixels(),
  );
const slicerPoses = (name, rows) =>
  sequence(`${name}.seq.mha`, { [`${name}-Sequence`]: rows }, [0, 0]);
/** For an image whose own axes are turned by 180 degrees, with the origin (8, 6). */
const fromOwnMm = (n) => [0, 0, 1, 40 + 2 * n, -1, 0, 0, -19, 0, -1, 0, 76, 0, 0, 0, 1];
const OWN_AXES = [
  'TransformMatrix = -1 0 0 0 -1 0 0 0 1',
  'Offset = 8 6 0',
  'ElementSpacing = 0.5 0.5 1',
];
const imageRows = (n) => [0, 0, 1, 40 + 2 * n, 0.5, 0, 0, -27, 0, 0.5, 0, 70, 0, 0, 0, 1];
/** The calibration's inverse, in LPS. */
const AS_SLICER_SAVES = [2, 0, 0, 0, 2, 0, 0, 0, 2, 6, 0, 0];
const custusX = range(COUNT, (n) =>
  metaFile(
    `acq/US_${n}.mhd`,
    {
      DimSize: [WIDTH, HEIGHT, 1],
      ElementSpacing: [0.5, 0.5, 1],
      TransformMatrix: [0, 1, 0, 0, 0, 1, 1, 0, 0],
      Offset: [40 + 2 * n, -27, 70],
    },
    scene.pixelsOf(n),
  ),
);
const tusRec = () =>
  hdf5File('scan.h5', {
    frames: {
      data: new Uint8Array(allPixels()),
      shape: [COUNT, HEIGHT, WIDTH],
      chunks: [1, HEIGHT, WIDTH],
      compression: 'gzip',
    },
    tforms: { data: Float32Array.from(range(COUNT, probeRows).flat()), shape: [COUNT, 4, 4] },
  });

test.each([
  [
    "3D Slicer's images with their own axes",
    () => [
      slicerImages('right-anterior-superior', '(-0.5,0,0) (0,-0.5,0)', '(8,6,0)'),
      slicerPoses('ImageToReference', fromOwnMm),
    ],
  ],
  [
    "3D Slicer's images in LPS",
    () => [
      slicerImages('left-posterior-superior', '(0.5,0,0) (0,0.5,0)', '(-8,-6,0)'),
      slicerPoses('ImageToReference', fromOwnMm),
    ],
  ],
  [
    "3D Slicer's file for each tool",
    () => [
      slicerImages('LPS', '(-1,0,0) (0,-1,0)', '(0,0,0)'),
      slicerPoses('ProbeToTracker', trackedRows),
      slicerPoses('ReferenceToTracker', referenceRows),
      calibrationFile,
    ],
  ],
  [
    'a tracker stream with images of one pixel',
    () => [
      sequence('video.mha', {}),
      sequence('tracker.mha', { ProbeToReference: probeRows }, [1, 1]),
      calibrationFile,
    ],
  ],
  [
    'a probe of another name',
    () => [
      sequence('a.mha', { TransducerToTracker: trackedRows, ReferenceToTracker: referenceRows }),
      calibrationFile,
    ],
  ],
  [
    'chosen tools',
    () => [
      sequence('a.mha', {
        AToCamera: trackedRows,
        BToCamera: referenceRows,
        ProbeToCamera: referenceRows,
      }),
      calibrationFile,
    ],
    { probeTool: 'a', referenceTool: 'b' },
  ],
  [
    'a table in place of stored poses',
    () => [sequence('a.mha', { ProbeToReference: trackedRows }), plainTable(), calibrationFile],
    { posesFile: 'poses.csv' },
  ],
  ['frames that each state their place', () => custusX.toReversed()],
  [
    'a folder of CustusX',
    () => [
      ...custusX,
      textFile(
        'acq/US.fp',
        range(COUNT, (n) => `0 0 1 ${40 + 2 * n}\n1 0 0 -27\n0 1 0 70\n`).join(''),
      ),
      textFile('acq/US.tp', '1 0 0 0\n'.repeat(9)),
      textFile('acq/US.probedata.xml', '<configuration/>'),
      metaFile('acq/US.mask.mhd', { DimSize: [WIDTH, HEIGHT, 1] }, scene.pixelsOf(0)),
    ],
  ],
  ...[8, 24, 32].map((bits) => [
    `bitmaps of ${bits} bits`,
    () => [
      ...range(COUNT, (n) => scene.bmpFile(`${n}.bmp`, WIDTH, scene.pixelsOf(n), bits)),
      plainTable(),
      calibrationFile,
    ],
  ]),
  [
    'an AVI of bitmaps',
    () => [
      scene.aviFile('a.avi', WIDTH, range(COUNT, scene.pixelsOf)),
      plainTable(),
      calibrationFile,
    ],
  ],
  [
    'frames as a NumPy array',
    () => [
      npyFile('f.npy', new Uint8Array(allPixels()), [COUNT, HEIGHT, WIDTH], { descr: '|u1' }),
      plainTable(),
      calibrationFile,
    ],
  ],
  [
    'TUS-REC, which counts pixels from 1',
    () => [
      tusRec(),
      textFile(
        'calib_matrix.csv',
        'scaling_from_pixel_to_mm,,,\n0.5,0,0,0\n0,0.5,0,0\n0,0,1,0\n0,0,0,1\nspatial_calibration_from_image,,,\n1,0,0,2.5\n0,1,0,-0.5\n0,0,1,0\n0,0,0,1\n',
      ),
    ],
  ],
  [
    'a calibration as .tfm',
    () => [probeSequence, scene.tfmFile('AffineTransform', AS_SLICER_SAVES)],
  ],
  ...['Transform', 'Tranform'].map((spelling) => [
    `a calibration as HDF5 with ${spelling}Parameters`,
    () => [
      probeSequence,
      hdf5File('c.h5', {
        'TransformGroup/0/TransformType': { data: ['AffineTransform_double_3_3'] },
        [`TransformGroup/0/${spelling}Parameters`]: { data: Float64Array.from(AS_SLICER_SAVES) },
        [`TransformGroup/0/${spelling}FixedParameters`]: { data: new Float64Array(3) },
      }),
    ],
  ]),
  [
    'a calibration pasted from Python',
    () => [
      probeSequence,
      textFile(
        'c.txt',
        'M = np.array([[0.5, 0, 0, 3],\n [0, 0.5, 0, 0],\n [0, 0, 0.5, 0],\n [0, 0, 0, 1]])',
      ),
    ],
  ],
])('%s is read with no warning', async (name, files, options = {}) => {
  const recording = await read(files(), options);
  // 3D Slicer's numbers are RAS.
  const inLps = (n) => scene.trueSpotOf(n).map((mm, axis) => (axis < 2 ? -mm : mm));
  expectTrue(recording, [], 0, name.includes('Slicer') ? inLps : undefined);
  expect(recording.warnings).toEqual([]);
});

test.each([
  [/Offset.*applied/, fromOwnMm],
  [/Offset.*not used/, imageRows],
])("a sequence's own axes are named: %s", async (warning, rows) => {
  const recording = await read([
    sequence('a.mha', { ImageToReference: rows }, undefined, OWN_AXES),
  ]);
  expectTrue(recording);
  expect(recording.warnings.join()).toMatch(warning);
});

test("a bitmap's rows are turned the right way up, past their padding", async () => {
  const frames = range(COUNT, (n) => scene.bmpFile(`${n}.bmp`, 3, Uint8Array.from(range(6)), 24));
  expect([
    ...(await read([...frames, plainTable(), calibrationFile])).sweep.frames[0].pixels,
  ]).toEqual(range(6));
});

test('a table beside a tracked sequence is asked about', async () => {
  const files = [
    sequence('a.mha', { ProbeToReference: trackedRows }),
    plainTable(),
    calibrationFile,
  ];
  expectTrue(await read(files, optionRequestOf(await failureOf(files)).choices[0].options));
});

test("a recording with no calibration points to calibrate, which gets the probe's poses", async () => {
  expect(await failureOf([probeSequence])).toMatchObject({
    code: 'MISSING_CALIBRATION',
    message: expect.stringMatching(/freehand-us calibrate/),
  });
  const [{ frames }] = await readUncalibrated([probeSequence]);
  expect(transformPoint(frames[3].probeToReference, [0, 0, 0])).toEqual(placeOf(3));
});

test('a finished volume is told from a sweep', async () => {
  const volumes = [
    scene.nifti2File(),
    metaFile('v.mha', { DimSize: [WIDTH, HEIGHT, COUNT] }, allPixels()),
  ];
  for (const volume of volumes)
    expect([holdsVolume([volume]), (await failureOf([volume])).code]).toEqual([true, 'IS_VOLUME']);
  expect([holdsVolume([probeSequence]), holdsVolume([volumes[1], plainTable()])]).toEqual([
    false,
    false,
  ]);
});

test.each([
  ['a.zip', 'PK\x03\x04', /archive. Unpack/],
  ['poses.xlsx', 'PK\x03\x04', /spreadsheet. Save it as CSV/],
  ['1.tif', 'II*\0', /TIFF.*PNG/],
  ['liver.imf', 'ImFusion\x01\0\0\0', /ImFusion.*PLUS sequence/],
  ['a.mha', 'version https://git-lfs.github.com/spec/v1', /git lfs pull/],
  ['a.bag', '#ROSBAG V2.0', /rostopic/],
  ['a.mha', '', /empty/],
])('%s is named for what it is', async (name, start, message) =>
  expect((await failureOf([textFile(name, start, 'latin1')])).message).toMatch(message),
);

describeIf(hasProgram('ffmpeg'))('a video', () => {
  const H264 = '-c:v libx264 -crf 10 -pix_fmt yuv420p';

  test.each([
    ['a.mp4', H264],
    ['a.avi', '-c:v mjpeg -q:v 2 -pix_fmt yuvj420p'],
    ['b.avi', '-c:v ffv1'],
    ['a.mkv', H264],
    ['c.avi', '-c:v rawvideo -pix_fmt rgb555le', 8],
    ['a.m2ts', H264],
  ])('%s takes the rows and times of its table', async (name, codec, tolerance = 2) => {
    const recording = await read([scene.videoFile(name, codec), plainTable(), calibrationFile]);
    expectTrue(recording, [], tolerance);
    expect(recording.sweep.frames[4].timeS).toBe(50.2);
  });

  test("is matched by time to a faster tracker, given the clocks' difference", async () => {
    const files = [
      scene.videoFile('a.mp4', H264),
      table(`t,${POSE}`, (row) => [7 + row / 40, ...poseOf(row / 2)], 30),
      calibrationFile,
    ];
    expect((await failureOf(files)).message).toMatch(/--lag=7000 if both began together/);
    expectTrue(await read(files, { lagMs: 7000 }), [], 2);
  });

  test('of uneven frame rate keeps each frame once, at its own time', async () => {
    const uneven = scene.videoFile(
      'a.mkv',
      `-vf settb=1/1000,setpts=N*N*10 -vsync passthrough -enc_time_base 1/1000 ${H264}`,
    );
    const recording = await read([uneven, table(POSE, poseOf), calibrationFile]);
    expectTrue(recording, [], 2);
    expect(recording.sweep.frames[7].timeS).toBeCloseTo(0.49);
  });

  test('that is cut short is refused', async () => {
    const { bytes } = scene.videoFile('a.mp4', `${H264} -movflags faststart`);
    const files = [{ name: 'a.mp4', bytes: bytes.subarray(0, -60) }, plainTable(), calibrationFile];
    expect((await failureOf(files)).message).toMatch(/cut short or damaged/);
  });

  test.each([
    ['102', 'a.mp4', H264],
    [
      '107',
      'a.ts',
      '-vf pad=64:64 -c:v libx265 -x265-params log-level=none:lossless=1 -pix_fmt yuv420p',
    ],
  ])('in DICOM, with the transfer syntax %s, is a cine', async (ending, name, codec) => {
    const cine = scene.cineFile(ending, name, codec, ending === '107' ? [64, 64] : undefined);
    const { sweep } = await read([cine, plainTable(), calibrationFile]);
    expectTrue(
      {
        sweep: {
          frames: sweep.frames.map((frame) => ({ ...frame, pixels: { 40: frame.pixels[2] } })),
        },
      },
      [],
      2,
    );
  });
});

/** Planes of two pixels, 1 mm apart. `frameOf` gives each frame's place, pixels and other groups. */
function enhancedFile(count, frameOf, sopClass = '6.2') {
  const all = range(count, frameOf);
  const dataset = attributes({
    SOPClassUID: `1.2.840.10008.5.1.4.1.1.${sopClass}`,
    SOPInstanceUID: '1.2',
    Modality: 'US',
    Rows: 1,
    Columns: 2,
    NumberOfFrames: count,
    BitsAllocated: 8,
    PhotometricInterpretation: 'MONOCHROME2',
    SharedFunctionalGroupsSequence: attributes({
      PixelMeasuresSequence: attributes({ PixelSpacing: [1, 1] }),
      PlaneOrientationVolumeSequence: attributes({ ImageOrientationVolume: [1, 0, 0, 0, 1, 0] }),
    }),
    PerFrameFunctionalGroupsSequence: all.map(([z, , groups]) =>
      attributes({
        PlanePositionVolumeSequence: attributes({ ImagePositionVolume: [0, 0, z] }),
        ...groups,
      }),
    ),
  });
  const frames = all.map(([, pixels]) => Uint8Array.from(pixels));
  const parts = finishFile({ header: encodeDicomParts(dataset), frameBytes: 2, frames });
  return { name: 'volume.dcm', bytes: Buffer.concat(parts) };
}

test("an Enhanced US Volume's flow frames stay out of its echo", async () => {
  const kinds = ['TISSUE_INTENSITY', 'FLOW_VELOCITY'];
  const file = enhancedFile(6, (at) => [
    at >> 1,
    at % 2 ? [128, 0] : [50 + at, 60],
    { ImageDataTypeSequence: attributes({ DataType: kinds[at % 2], ZeroVelocityPixelValue: 128 }) },
  ]);
  const { sweep, isVolume } = await read([file]);
  expect(sweep.frames.map(({ pixels, flow }) => [...pixels, flow[0], flow[1] > 250])).toEqual(
    [50, 52, 54].map((grey) => [grey, 60, 0, true]),
  );
  expect(isVolume).toBe(true);
});

test.each([
  [
    'an index',
    (time) => ({ FrameContentSequence: attributes({ TemporalPositionIndex: time + 1 }) }),
  ],
  [
    'an offset',
    (time) => ({
      TemporalPositionSequence: attributes({ TemporalPositionTimeOffset: 0.4 * time }),
    }),
  ],
  ['nothing', () => ({})],
])('time points labelled with %s are chosen from, and never blended', async (_, groupsOf) => {
  const files = [enhancedFile(8, (at) => [at >> 1, [100 * (at % 2) + at, 9], groupsOf(at % 2)])];
  expect((await failureOf(files)).message).toMatch(/time point 2, 4 images: --stack 2/);
  await expect(readVolume(files)).rejects.toThrow(/--stack 2/);
  const { sweep } = await read(files, { stack: 2 });
  const { voxels } = await readVolume(files, { stack: 2 });
  const second = [101, 9, 103, 9, 105, 9, 107, 9];
  expect([sweep.frames.flatMap(({ pixels }) => [...pixels]), [...voxels]]).toEqual([
    second,
    second,
  ]);
});

test('even planes in a Secondary Capture are a volume, and uneven ones a sweep', () =>
  expect(
    [(at) => at, (at) => at ** 2].map((zOf) =>
      holdsVolume([enhancedFile(4, (at) => [zOf(at), [1, 2]], '7.2')]),
    ),
  ).toEqual([true, false]));
