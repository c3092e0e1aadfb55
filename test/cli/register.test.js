import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { text } from '../../src/formats/dicom/dataset';
import { parseDicom } from '../../src/formats/dicom/parse';
import { privateValues } from '../../src/formats/dicom/privateBlock';
import { readRecordings } from '../../src/recording/readRecordings';
import { readMatrix } from '../../src/formats/tables/matrixText';
import { readVolume } from '../../src/formats/volume/readVolume';
import {
  fromRows,
  IDENTITY,
  invert,
  toRows,
  transformPoint,
  translation,
} from '../../src/geometry/affine';
import { separationMm } from '../../src/geometry/rigid';
import { placeSweep } from '../../src/register/placeSweep';
import { demoUsToCt } from '../../src/simulate/demoScene';
import { createDemoStudy } from '../../src/simulate/demoStudy';
import { describeIf, hasProgram } from '../support/available';
import { cliJson, runCli } from '../support/cli';
import { inputFiles, useScratch, validatorErrors } from '../support/files';
import { useJob } from '../support/pool';

const scratch = useScratch();
const job = useJob();
const truth = demoUsToCt(1);
const CT_POINTS = [-30, 20].flatMap((x) =>
  [-50, -10].flatMap((y) => [-30, 30].map((z) => [x, y, z])),
);
const US_POINTS = CT_POINTS.map((point) => transformPoint(invert(truth), point));
const errorMm = (usToCt) => separationMm(usToCt, truth, US_POINTS);
const demo = ['register', scratch('sweep-1.dcm'), '--ct', scratch('ct')];
const landmarks = ['--landmarks', scratch('pairs.csv'), '--landmarks-only'];

beforeAll(async () => {
  mkdirSync(scratch('ct'));
  for (const { name, bytes } of await createDemoStudy(1, job)) {
    writeFileSync(name.startsWith('ct') ? scratch('ct', name) : scratch(name), bytes);
  }
  const rows = US_POINTS.map((point, n) => [...point, ...CT_POINTS[n]].join());
  writeFileSync(scratch('pairs.csv'), ['us_x,us_y,us_z,ct_x,ct_y,ct_z', ...rows].join('\n'));
});

test('the demo aligns from a rough quick placement, the same on any number of threads', async () => {
  const [{ sweep }] = await readRecordings(inputFiles(scratch('sweep-1.dcm')));
  const ct = await readVolume(inputFiles(scratch('ct')));
  const start = placeSweep(sweep, ct, [8, -50, -18], [16, -53, 15]);
  expect(errorMm(start)).toBeGreaterThan(15);
  writeFileSync(scratch('start.txt'), toRows(start).join(' '));

  const run = (...more) => cliJson(...demo, '--initial', scratch('start.txt'), ...more);
  const result = run('--threads', 3, '-o', scratch('found.txt'));
  expect(result).toMatchObject({ trusted: true, reasons: [], method: 'automatic' });
  expect(errorMm(fromRows(result.usToFixed))).toBeLessThan(1);
  expect(toRows(readMatrix(readFileSync(scratch('found.txt'))))).toEqual(result.usToFixed);
  expect(run('--threads', 1).usToFixed).toEqual(result.usToFixed);
});

test('landmarks alone give their fit and residuals, and the images confirm it', () => {
  const { usToFixed, residualsMm, method, trusted } = cliJson(...demo, ...landmarks);
  expect(errorMm(fromRows(usToFixed))).toBeLessThan(1e-6);
  expect([method, residualsMm.length, trusted]).toEqual(['landmarks', 8, true]);
});

const FLAT = [
  [-20, -40, -10],
  [5, -40, -12],
  [0, -40, 14],
  [-15, -40, 10],
  [-8, -40, 0],
];
test.each([
  ['with x and y negated', FLAT, ([x, y, z]) => [-x, -y, z]],
  ['that are mirrored', FLAT, ([x, y, z]) => [-x, y, z]],
  ['that are all 12 mm off', FLAT, ([x, y, z]) => [x + 12, y, z]],
  [
    'with one of three 9 mm off',
    [
      [-20, -40, 0],
      [10, -40, 0],
      [-5, -40, 13],
    ],
    ([x, y, z], n) => [x, n === 2 ? y + 9 : y, z],
  ],
])('pairs %s fit well, but the images refute them', (_, points, spoil) => {
  const rows = points.map((ct, n) => [...transformPoint(invert(truth), ct), ...spoil(ct, n)]);
  writeFileSync(scratch('wrong.csv'), ['us_x,us_y,us_z,ct_x,ct_y,ct_z', ...rows].join('\n'));
  const output = scratch('wrong.dcm');
  const { status, stdout } = runCli(
    ...demo,
    ...landmarks.with(1, scratch('wrong.csv')),
    '-o',
    output,
    '--json',
  );
  const { trusted, reasons } = JSON.parse(stdout);
  expect([status, trusted, existsSync(output)]).toEqual([3, false, false]);
  expect(reasons[0].message).toMatch(/The images fit best/);
});

test('another volume does not inherit a verdict, and files with no frame are not aligned', () => {
  cliJson(...demo, ...landmarks, '-o', scratch('judged.dcm'));
  cliJson('reconstruct', scratch('sweep-2.dcm'), '-o', scratch('other.nii'), '--spacing', 1);
  const seed = transformPoint(invert(truth), [-8, -39, 0]);
  const measure = [
    'measure',
    scratch('other.nii'),
    '--seed',
    seed,
    '--range',
    '0,255',
    '--max-volume',
    1e3,
    '-o',
    scratch('rs.dcm'),
  ];
  cliJson(...measure, '--ct', scratch('ct'), '--registration', scratch('judged.dcm'));
  expect(text(parseDicom(readFileSync(scratch('rs.dcm'))), 'SeriesDescription')).toMatch(
    /^NOT CHECKED/,
  );
  expect(runCli(...measure, '--mr', scratch('other.nii'))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/Give --registration/),
  });
});

test('an untrusted result has status 3, and is written only by force', () => {
  const output = scratch('untrusted.dcm');
  const far = [...demo, '--search', 'near'];
  const refused = runCli(...far, '-o', output, '--json');
  const { trusted, reasons, usToFixed } = JSON.parse(refused.stdout);
  expect([refused.status, trusted, reasons[0].doubt, existsSync(output)]).toEqual([
    3,
    false,
    'overlap',
    false,
  ]);
  expect(runCli(...far, '-o', output, '--force').status).toBe(3);
  expect(text(parseDicom(readFileSync(output)), 'ContentLabel')).toBe('UNTRUSTED');
  expect(JSON.parse(runCli(...demo, '--initial', output, '--json').stdout).usToFixed).toEqual(
    usToFixed,
  );
});

test("another patient's sweep needs a confirmation", () => {
  const own = text(parseDicom(readFileSync(demo[1])), 'PatientID');
  const renamed = readFileSync(demo[1], 'latin1').replace(own, own.replace(/./g, 'X'));
  writeFileSync(scratch('renamed.dcm'), renamed, 'latin1');
  const other = [...demo.with(1, scratch('renamed.dcm')), ...landmarks, '-o', scratch('other.dcm')];
  expect(runCli(...other)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--other-patient/),
  });
  expect(cliJson(...other, '--other-patient').warnings.join()).toMatch(/different patient IDs/);
});

test('with no start the whole CT is searched, and the report shows the result', () => {
  const result = cliJson(...demo, '--report', scratch('report.html'));
  expect(result).toMatchObject({ trusted: true, search: 'everywhere' });
  expect(errorMm(fromRows(result.usToFixed))).toBeLessThan(Math.min(1, result.uncertaintyMm));
  expect(readFileSync(scratch('report.html'), 'utf8')).toMatch(/automatically, trusted/);
});

test('a volume aligns to an earlier sweep', () => {
  cliJson('reconstruct', demo[1], '-o', scratch('now.nii.gz'), '--spacing', 0.6);
  writeFileSync(scratch('off.txt'), toRows(translation([6, -8, 10])).join(' '));
  const result = cliJson(
    'register',
    scratch('now.nii.gz'),
    '--prior',
    demo[1],
    '--initial',
    scratch('off.txt'),
  );
  expect(separationMm(fromRows(result.usToFixed), IDENTITY, US_POINTS)).toBeLessThan(0.5);
  expect(result.shiftMm).toEqual([-6, 8, -10].map((mm) => expect.closeTo(mm, 0)));
});

test('a saved registration brings back the corrections between sweeps', () => {
  const both = demo.toSpliced(2, 0, scratch('sweep-2.dcm'));
  cliJson(...both, ...landmarks, '--align', 'gradient', '-o', scratch('both.dcm'));
  cliJson(...both, '--initial', scratch('both.dcm'), '-o', scratch('again.dcm'));
  const [first, again] = ['both.dcm', 'again.dcm'].map((name) =>
    JSON.parse(privateValues(parseDicom(readFileSync(scratch(name))), 'record')[0]),
  );
  expect(
    separationMm(fromRows(first.corrections.sweeps[1].correction), IDENTITY, US_POINTS),
  ).toBeGreaterThan(1);
  expect(again).toMatchObject({ corrections: first.corrections, judged: first.judged });
});

test.each([
  [['--mr', scratch('ct')], /exactly one fixed image/],
  [['--report', scratch('report.pdf')], /Name the report/],
  [['--landmarks-only'], /needs --landmarks/],
  [['-o', scratch('reg.png')], /Name the output/],
  [['--initial', scratch('pairs.csv')], /pairs.csv: .*16 numbers/],
  [['--initial', scratch('ct', 'ct-001.dcm')], /not a rigid Spatial Registration/],
])('bad usage %# has status 2', (args, message) => {
  expect(runCli(...demo, ...args)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});

test.each(['--mr', '--prior'])('a CT given to %s is refused', (flag) => {
  expect(runCli(...demo.with(2, flag))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/holds CT images/),
  });
});

describeIf(hasProgram('dciodvfy'))('dciodvfy', () => {
  test("finds no error in the demo's registration", () => {
    cliJson(...demo, ...landmarks, '-o', scratch('reg.dcm'));
    expect(validatorErrors(scratch('reg.dcm'))).toEqual([]);
  });
});
