import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import Papa from 'papaparse';
import { items, text } from '../../src/formats/dicom/dataset';
import { parseDicom } from '../../src/formats/dicom/parse';
import { readVolume } from '../../src/formats/volume/readVolume';
import { writeNrrd } from '../../src/formats/volume/nrrdVolume';
import { transformPoint } from '../../src/geometry/affine';
import { voxelMm3 } from '../../src/geometry/grid';
import { distance } from '../../src/geometry/vector';
import { describeIf, hasProgram } from '../support/available';
import { followUpVisit } from '../support/followUp';
import { BALL_ML, ballOnCt, CT_CENTRE, PATIENT, US_CENTRE } from '../support/ballOnCt';
import { BALL, ballPlusFiles } from '../support/ballStudy';
import { cliJson, runCli } from '../support/cli';
import { figure } from '../support/figure';
import { inputFiles, useScratch, validatorErrors } from '../support/files';
import { hasOrthanc, startOrthanc } from '../support/orthanc';
import { ball, ballMl, blobOf, cubeGrid, draw } from '../support/shapes';

const at = useScratch();
const NAME = '=Knötchen 結節';
const SEED = `--seed=${US_CENTRE}`;

const load = (name) => readVolume(inputFiles(at(name)));
const datasetOf = (name) => parseDicom(inputFiles(at(name))[0].bytes);
const outputs = (...names) => names.flatMap((name) => ['-o', at(name)]);
const onCt = (registration) => ['--ct', at('ct'), '--registration', at(registration)];
const DICOM = [
  'volume.dcm',
  'slices/00001.dcm',
  'slices/00050.dcm',
  'ball.seg.dcm',
  'slices.seg.dcm',
  'ball.dcm',
  'own.dcm',
  'mask/00001.dcm',
  'plane.dcm',
];
let measured;

beforeAll(async () => {
  const { sweep, slices, registration } = await ballOnCt();
  writeFileSync(at('sweep.dcm'), sweep);
  mkdirSync(at('ct'));
  slices.forEach((bytes, n) => writeFileSync(at('ct', `${n}.dcm`), bytes));
  writeFileSync(at('reg.dcm'), registration(false));
  writeFileSync(at('doubtful.dcm'), registration(true));
  const reconstruct = (...more) =>
    cliJson('reconstruct', at('sweep.dcm'), '--spacing', 0.6, ...more);
  reconstruct('-o', at('volume.dcm'), '--coverage', at('coverage.dcm'));
  reconstruct('-o', at('slices/'));
  reconstruct('-o', at('volume.mha'));
  const plane = ['--right=1,0,0', '--down=0,1,1', '--size=21,15', '--spacing=0.5'];
  cliJson('reslice', at('sweep.dcm'), `--origin=${US_CENTRE}`, ...plane, '-o', at('plane.dcm'));

  const names = [
    'ball.dcm',
    'ball.seg.dcm',
    'ball.stl',
    'ball.csv',
    'ball.nii.gz',
    'ball.nrrd',
    'ball.mha',
  ];
  measured = cliJson(
    'measure',
    at('volume.dcm'),
    SEED,
    '--name',
    NAME,
    ...outputs(...names),
    ...onCt('reg.dcm'),
  );
  cliJson('measure', at('slices'), SEED, ...outputs('own.dcm', 'slices.seg.dcm', 'mask/'));
});

test('measures a ball of known size', () => {
  expect(measured.warnings).toEqual([]);
  for (const ml of [measured.volumeMl, measured.discVolumeMl])
    expect(Math.abs(ml / BALL_ML - 1)).toBeLessThan(0.01);
  for (const mm of measured.diametersMm) expect(Math.abs(mm - BALL.diameterMm)).toBeLessThan(0.3);
  expect(distance(measured.centreMm, US_CENTRE)).toBeLessThan(0.1);
});

test.each(['volume.dcm', 'slices'])(
  '%s holds the voxels and grid of the MetaImage',
  async (name) => {
    const [plain, dicom] = [await load('volume.mha'), await load(name)];
    expect(Buffer.compare(new Uint8Array(dicom.voxels), plain.voxels)).toBe(0);
    dicom.grid.indexToWorld.forEach((value, n) =>
      expect(value).toBeCloseTo(plain.grid.indexToWorld[n], 6),
    );
  },
);

test('a reslice as DICOM is a volume of one slice', async () => {
  const { grid, voxels } = await load('plane.dcm');
  expect([grid.size, voxels[0]]).toEqual([[21, 15, 1], 200]);
  expect(distance(transformPoint(grid.indexToWorld, [0, 0, 0]), US_CENTRE)).toBeLessThan(1e-6);
});

test.each(['ball.nii.gz', 'ball.nrrd', 'ball.mha'])('%s is the measured mask', async (name) => {
  const mask = await load(name);
  expect(mask.grid.size).toEqual((await load('volume.mha')).grid.size);
  expect((blobOf(mask).count * voxelMm3(mask.grid)) / 1000).toBeCloseTo(measured.volumeMl, 5);
});

test('the surface lies on the ball', () => {
  const bytes = readFileSync(at('ball.stl'));
  expect(bytes.length).toBe(84 + 50 * bytes.readUint32LE(80));
  const radii = Array.from({ length: bytes.readUint32LE(80) }, (_, n) =>
    distance(
      [0, 4, 8].map((offset) => bytes.readFloatLE(96 + 50 * n + offset)),
      US_CENTRE,
    ),
  );
  expect(Math.max(...radii.map((mm) => Math.abs(mm - 8)))).toBeLessThan(0.3);
});

test('the table holds the figures, and a name stays text', () => {
  const { data } = Papa.parse(readFileSync(at('ball.csv'), 'utf8').trim(), { header: true });
  expect(data[0]).toMatchObject({ patient_id: 'BALL-1', name: `'${NAME}`, unit: 'ml' });
  expect(Number(data[0].value)).toBeCloseTo(measured.volumeMl, 3);
  expect(data[0].method).toMatch(/Gaussian filter of 0.6 mm.*found automatically/);
});

test('each object names its patient, study, frame, source and method', () => {
  const [sweep, ct, volume, seg, set] = [
    'sweep.dcm',
    'ct',
    'volume.dcm',
    'ball.seg.dcm',
    'ball.dcm',
  ].map(datasetOf);
  const filing = (dataset) =>
    ['PatientName', 'PatientID', 'StudyInstanceUID', 'FrameOfReferenceUID'].map((key) =>
      text(dataset, key),
    );
  const sourceOf = (dataset) =>
    text(items(dataset, 'ReferencedSeriesSequence')[0], 'SeriesInstanceUID');
  for (const dataset of [volume, datasetOf('slices')]) {
    expect(filing(dataset)).toEqual(filing(sweep));
    expect(sourceOf(dataset)).toBe(text(sweep, 'SeriesInstanceUID'));
    expect(text(dataset, 'ImageType')).toBe('DERIVED');
    expect(text(dataset, 'SeriesDescription')).toMatch(/Derived ultrasound/);
    expect(text(dataset, 'DerivationDescription')).toMatch(
      /77 tracked frames \(4 skipped\). Method: Linear/,
    );
  }
  expect(filing(seg)).toEqual(filing(sweep));
  expect(sourceOf(seg)).toBe(text(volume, 'SeriesInstanceUID'));
  expect(filing(set)).toEqual(filing(ct));
});

test('a structure set needs a registration, and a trusted one unless forced', () => {
  const run = (...more) =>
    runCli('measure', at('volume.dcm'), SEED, '-o', at('forced.dcm'), ...more);
  expect(run('--ct', at('ct'))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Give --registration'),
  });
  expect(run(...onCt('doubtful.dcm'))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('not trusted'),
  });
  expect(existsSync(at('forced.dcm'))).toBe(false);
  expect(run(...onCt('doubtful.dcm'), '--force').status).toBe(0);
  expect(text(datasetOf('forced.dcm'), 'SeriesDescription')).toMatch(/^NOT TRUSTED/);
});

test.each([
  [['--seed=900,0,0'], 'outside the swept region'],
  [[SEED, '--range=1,100'], 'value at the seed is 200'],
  [[SEED, '--range=9,1'], 'lower value first'],
  [[SEED, '-o', at('ball.txt')], 'End the name'],
  [[SEED, '-o', at('slices/')], 'not an empty folder'],
])('refuses %j', (flags, message) => {
  expect(runCli('measure', at('volume.mha'), ...flags)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});

test("another program's volume is measured in its own units, with 0 as data", () => {
  const { grid, voxels } = draw(cubeGrid(24, 0.5), ball([0, 0, 0], 7));
  writeFileSync(
    at('float.nrrd'),
    Buffer.concat(
      writeNrrd({ grid, voxels: Float32Array.from(voxels, (inside) => (inside ? 0 : 0.8)) }),
    ),
  );
  const { volumeMl, range } = cliJson(
    'measure',
    at('float.nrrd'),
    '--seed=-3,1,2',
    '--zero-is-black',
  );
  expect(Math.abs(volumeMl / ballMl(7) - 1)).toBeLessThan(0.01);
  expect(range[1]).toBeCloseTo(0.4, 1);
});

describeIf(hasProgram('dciodvfy'))('dciodvfy', () => {
  test.each([...DICOM, 'coverage.dcm'])('finds no error in %s', (name) => {
    expect(validatorErrors(at(name))).toEqual([]);
  });

  test('nor in what is made from files other than DICOM', () => {
    const plus = ballPlusFiles().map(
      ({ name, bytes }) => (writeFileSync(at(name), bytes), at(name)),
    );
    const { warnings } = cliJson(
      'reconstruct',
      ...plus,
      '--spacing=2',
      '-o',
      at('plus.dcm'),
      '--coverage',
      at('plus/'),
    );
    expect(warnings.join()).toMatch(/unidentified patient/);
    cliJson('measure', at('volume.mha'), SEED, ...outputs('bare.dcm', 'bare.seg.dcm'));
    for (const name of ['plus.dcm', 'plus/00001.dcm', 'bare.dcm', 'bare.seg.dcm'])
      expect(validatorErrors(at(name))).toEqual([]);
  });
});

describeIf(hasProgram('plastimatch'))('plastimatch', () => {
  const convert = (...flags) =>
    execFileSync('plastimatch', ['convert', ...flags], { stdio: 'pipe' });

  test('finds the ball in the slices', async () => {
    convert('--input', at('slices'), '--output-img', at('theirs.mha'));
    const volume = await load('theirs.mha');
    const near = draw(volume.grid, ball(US_CENTRE, 11)).voxels;
    const { centreMm } = blobOf(
      { ...volume, voxels: volume.voxels.map((grey, n) => grey * near[n]) },
      130,
    );
    expect(figure('slices, mm', distance(centreMm, US_CENTRE))).toBeLessThan(0.3);
  });

  test('finds the ball on the CT by the structure set', async () => {
    convert(
      '--input',
      at('ball.dcm'),
      '--referenced-ct',
      at('ct'),
      '--output-labelmap',
      at('labels.mha'),
    );
    const labels = await load('labels.mha');
    const { centreMm, count } = blobOf(labels);
    expect(figure('structure set, mm', distance(centreMm, CT_CENTRE))).toBeLessThan(0.3);
    expect(
      Math.abs(figure('its volume', (count * voxelMm3(labels.grid)) / 1000 / BALL_ML) - 1),
    ).toBeLessThan(0.02);
  });
});

describeIf(hasOrthanc)('Orthanc', () => {
  test('gives back every object unchanged, and reads its names', async () => {
    const orthanc = await startOrthanc();
    try {
      const get = (path) => fetch(`${orthanc.url}${path}`);
      const files = DICOM.map((name) => readFileSync(at(name)));
      for (const bytes of files) await orthanc.add(bytes);
      const ids = await (await get('/instances')).json();
      expect(ids).toHaveLength(files.length);
      const names = [];
      for (const id of ids) {
        const bytes = Buffer.from(await (await get(`/instances/${id}/file`)).arrayBuffer());
        expect(files.some((file) => file.equals(bytes))).toBe(true);
        const tags = await (await get(`/instances/${id}/tags?simplify`)).json();
        expect(tags.PatientName).toBe(PATIENT.PatientName);
        names.push(
          tags.SegmentSequence?.[0].SegmentLabel ?? tags.StructureSetROISequence?.[0].ROIName,
        );
      }
      expect(names.filter((name) => name === NAME)).toHaveLength(2);
    } finally {
      await orthanc.stop();
    }
  });
});

test('a stroke measures the ball, and its report refers to the volume', () => {
  const ends = [-1, 1].flatMap((sign) => [
    US_CENTRE[0] + (sign * BALL.diameterMm) / 2,
    ...US_CENTRE.slice(1),
  ]);
  const result = cliJson(
    'measure',
    at('volume.dcm'),
    `--across=${ends}`,
    '--report',
    at('report.dcm'),
  );
  expect(Math.abs(result.volumeMl / BALL_ML - 1)).toBeLessThan(0.03);
  expect(result).toMatchObject({ doubts: [], guessedShare: 0, outputs: [at('report.dcm')] });
  const [study] = items(datasetOf('report.dcm'), 'CurrentRequestedProcedureEvidenceSequence');
  expect(text(items(study, 'ReferencedSeriesSequence')[0], 'SeriesInstanceUID')).toBe(
    text(datasetOf('volume.dcm'), 'SeriesInstanceUID'),
  );
});

test.each([
  ['--across, or a point', []],
  ['cannot be used with', [SEED, '--across=0,0,0,9,0,0']],
  ['too short', [`--across=${US_CENTRE},${US_CENTRE}`]],
])('a wrong stroke writes nothing: %s', (words, flags) => {
  const { status, stderr } = runCli(
    'measure',
    at('volume.dcm'),
    ...flags,
    '--report',
    at('none.dcm'),
  );
  expect([status, stderr, existsSync(at('none.dcm'))]).toEqual([
    2,
    expect.stringContaining(words),
    false,
  ]);
});

test("--prior carries over each of an earlier visit's segmentations, and --findings prints them", () => {
  const [then, now] = [followUpVisit(1, '20240101', 4), followUpVisit(2, '20250101', 5.04)];
  mkdirSync(at('then'));
  writeFileSync(at('then/volume.dcm'), then.bytes);
  writeFileSync(at('now.dcm'), now.bytes);
  then.strokes.forEach((stroke, n) => {
    const words = ['--name', `Lesion ${n}`, '--side', 'left', '-o', at(`then/${n}.seg.dcm`)];
    cliJson('measure', at('then/volume.dcm'), `--across=${stroke}`, ...words);
  });
  const flags = ['--prior', at('then'), '--findings', at('findings.html')];
  const { lesions } = cliJson('measure', at('now.dcm'), ...flags);
  expect(lesions.map(({ name, changes }) => [name, changes[0].isMeasurable])).toEqual([
    ['Lesion 0', true],
    ['Lesion 1', false],
  ]);
  expect(Math.abs(lesions[0].changes[0].doublingDays / 366 - 1)).toBeLessThan(0.15);
  expect(readFileSync(at('findings.html'), 'utf8')).toMatch(/Lesion 0 \(left\).*2024-01-01/s);
});
