import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { inflateSync } from 'node:zlib';
import { writeCtSeries } from '../../src/formats/dicom/writeCt';
import { readRecordings } from '../../src/recording/readRecordings';
import { readVolume } from '../../src/formats/volume/readVolume';
import { axisAlignedGrid } from '../../src/geometry/grid';
import { METHODS } from '../../src/reconstruct/options';
import { cliJson, runCli, spawnCli } from '../support/cli';
import { inputFiles, useScratch } from '../support/files';
import { configFile, rampSequence } from '../support/plus';

const scratch = useScratch();
const sweep = scratch('ramp.igs.mha');
const volumeIn = (name) => readVolume(inputFiles(scratch(name)));
const PLANE = ['--origin', '-3,0,2', '--right=0,0,2', '--down=1,0,0', '--size=3,2', '--spacing=1'];

beforeAll(() => {
  writeFileSync(sweep, rampSequence());
  writeFileSync(scratch('notes.txt'), 'Not a recording');
  mkdirSync(scratch('empty'));
});

test('info counts the frames and names the chain', () => {
  expect(cliJson('info', sweep)).toMatchObject({
    frames: 12,
    framesSkipped: 1,
    sweeps: [{ firstFrame: 0, lastFrame: 11, pixelSizeMm: [0.5, 0.5] }],
    warnings: [],
  });
  expect(runCli('info', sweep).stdout).toMatch(/1 tracking lost[^]*ImageToReference/);
});

test('convert files the sweep under the study of another file', async () => {
  const patient = { PatientName: 'Ünal^Åse', PatientID: '42', StudyInstanceUID: '1.2.3' };
  const ct = { grid: axisAlignedGrid([2, 2, 1], [0, 0, 0], [1, 1, 1]), voxels: new Int16Array(4) };
  writeFileSync(scratch('ct.dcm'), writeCtSeries(ct, { ...patient, description: 'CT' })[0]);
  cliJson('convert', sweep, '-o', scratch('ramp.dcm'), '--patient-from', scratch('ct.dcm'));
  expect((await readRecordings(inputFiles(scratch('ramp.dcm'))))[0].identity).toEqual(patient);
});

test("reconstruct takes the config's spacing, and writes the volume and its coverage", async () => {
  writeFileSync(scratch('config.xml'), configFile({}, 'OutputSpacing="0.25 0.25 0.25"').bytes);
  const outputs = ['-o', scratch('new/ramp.nii.gz'), '--coverage', scratch('coverage.nrrd')];
  const json = cliJson('reconstruct', sweep, '--config', scratch('config.xml'), ...outputs);
  expect(json).toMatchObject({
    method: 'linear',
    size: [39, 31, 41],
    spacingMm: [0.25, 0.25, 0.25],
    framesUsed: 11,
    framesSkipped: 1,
  });
  expect(Object.keys(json.seconds)).toEqual(['read', 'compute', 'write']);
  const { voxels } = await volumeIn('new/ramp.nii.gz');
  expect(voxels[(18 * 31 + 15) * 39 + 20]).toBe(10 + 45 + 10);
  const covered = voxels.map((value) => (value ? 1 : 0));
  expect(Buffer.compare((await volumeIn('coverage.nrrd')).voxels, covered)).toBe(0);
});

test('reslice gives the same plane as a volume and as a PNG', async () => {
  cliJson('reslice', sweep, ...PLANE, '-o', scratch('plane.mha'), '--threads', 1);
  cliJson('reslice', sweep, ...PLANE, '-o', scratch('plane.png'));
  expect([...(await volumeIn('plane.mha')).voxels]).toEqual([34, 44, 54, 36, 46, 56]);
  const [{ bytes: png }] = inputFiles(scratch('plane.png'));
  const rows = inflateSync(png.subarray(png.indexOf('IDAT') + 4));
  expect([...rows]).toEqual([0, 34, 44, 54, 0, 36, 46, 56]);
});

test('evaluate scores every method, or the one named', () => {
  const { methods } = cliJson('evaluate', sweep);
  expect(methods.map(({ method }) => method)).toEqual(METHODS);
  const one = cliJson('evaluate', sweep, '--method', 'linear', '--leave-out', 'one');
  expect(one.methods).toHaveLength(1);
  expect(one.methods[0].rmse).toBeLessThan(0.5);
});

const out = ['-o', scratch('empty/out.mha')];
test.each([
  [['info', scratch('absent.mha')], /absent.mha: There is no such file/],
  [['info', scratch('notes.txt')], /neither DICOM nor a PLUS sequence/],
  [['info', sweep, '--config', scratch('notes.txt')], /not an XML file/],
  [['info', sweep, '--threads', '0'], /whole number from 1/],
  [['reconstruct', sweep], /required option/],
  [['reconstruct', sweep, '-o', sweep], /also an input/],
  [['reconstruct', sweep, '-o', scratch('empty/out.txt')], /\.mha, \.nrrd/],
  [['reconstruct', sweep, ...out, '--spacing', '-1'], /above 0/],
  [['reconstruct', sweep, ...out, '--spacing', '0.001'], /too large/],
  [['reconstruct', sweep, ...out, '--order', '3'], /1, 2, 4, 6/],
  [['reconstruct', sweep, ...out, '--like', sweep], /not a volume/],
  [['reslice', sweep, ...out, ...PLANE, '--down=0,0,1'], /right angle/],
  [['view', sweep, '--dicomweb', 'http://127.0.0.1/'], /not both/],
])('bad input gives status 2, one message and no output (%#)', (args, message) => {
  const { status, stdout, stderr } = runCli(...args, '--json');
  expect(stderr).toMatch(message);
  expect(stderr.trim().split('\n')).toHaveLength(1);
  expect([status, stdout, readdirSync(scratch('empty'))]).toEqual([2, '', []]);
});

test('Ctrl-C cancels and leaves no output', async () => {
  // The command waits at a named pipe among its inputs, so the signal comes in mid-job.
  execFileSync('mkfifo', [scratch('pipe')]);
  const child = spawnCli(['reconstruct', scratch('pipe'), sweep, ...out]);
  const pipe = await open(scratch('pipe'), 'w');
  child.kill('SIGINT');
  const [status] = await once(child, 'exit');
  await pipe.close();
  expect([status, readdirSync(scratch('empty'))]).toEqual([130, []]);
});
