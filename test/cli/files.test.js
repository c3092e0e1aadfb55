// No command destroys a file that it reads, or leaves one in part.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { attributes } from '../../src/formats/dicom/dataset';
import { encodeDicom } from '../../src/formats/dicom/encode';
import { writeWhole } from '../../src/runtime/writeWhole';
import { describeInstance, DuplicateError, Store } from '../../src/server/dicomweb/store';
import { describeIf } from '../support/available';
import { cliJson, runCli } from '../support/cli';
import { useScratch } from '../support/files';
import { rampSequence } from '../support/plus';

const scratch = useScratch();
const sweep = scratch('sweep.mha');

beforeAll(() => {
  fs.writeFileSync(sweep, rampSequence());
  cliJson('convert', sweep, '-o', scratch('in/sweep.dcm'));
  fs.writeFileSync(scratch('matrix.nii'), '0.5 0 0 0 0 0.5 0 0 0 0 1 0 0 0 0 1');
  fs.symlinkSync(scratch('in'), scratch('link'));
});

test.each([
  ['in/sweep.dcm', 'reconstruct', scratch('in')],
  ['link/sweep.dcm', 'convert', sweep, '--patient-from', scratch('in')],
  ['matrix.nii', 'reconstruct', sweep, '--config', scratch('matrix.nii')],
])('%s is not replaced by the %s that reads it', (output, ...args) => {
  const before = fs.readFileSync(scratch(output));
  const { status, stderr } = runCli(...args, '-o', scratch(output));
  expect([status, stderr]).toEqual([2, expect.stringMatching(/also an input/)]);
  expect(fs.readFileSync(scratch(output))).toEqual(before);
});

test('two outputs cannot collide through a link', () => {
  const { stderr } = runCli(
    'reconstruct',
    sweep,
    '-o',
    scratch('in/a.nii'),
    '--coverage',
    scratch('link/a.nii'),
  );
  expect(stderr).toMatch(/links to one file/);
});

describeIf(fs.existsSync('/dev/full'))('a full standard output', () => {
  test('is a failure', () => {
    const stdio = ['ignore', fs.openSync('/dev/full', 'w'), 'pipe'];
    const args = ['dist/node/cli.js', 'reconstruct', sweep, '-o', scratch('full.nii'), '--json'];
    const { status, stderr } = spawnSync(process.execPath, args, { stdio, encoding: 'utf8' });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/standard output/)]);
  });
});

test('a file that is replaced keeps its rights', async () => {
  fs.writeFileSync(scratch('private'), 'old', { mode: 0o600 });
  await writeWhole([{ path: scratch('private'), parts: [Buffer.from('new')] }]);
  expect([
    fs.readFileSync(scratch('private'), 'utf8'),
    fs.statSync(scratch('private')).mode & 0o777,
  ]).toEqual(['new', 0o600]);
});

const slices = (folder, names) =>
  names.map((name) => ({ folder, path: `${folder}/${name}`, parts: [Buffer.from(name)] }));

test('of two series written to one folder at once, one is whole and the other refused', async () => {
  const folder = scratch('race/slices');
  const series = [
    ['a1', 'a2'],
    ['b1', 'b2'],
  ];
  const outcomes = await Promise.allSettled(
    series.map((names) => writeWhole(slices(folder, names))),
  );
  expect(series.filter((_, at) => outcomes[at].status === 'fulfilled')).toEqual([
    fs.readdirSync(folder),
  ]);
  expect(fs.readdirSync(scratch('race'))).toEqual(['slices']);
});

test("a killed command's draft is removed, and a running one's is not", async () => {
  const draftOf = (pid) =>
    `.freehand-us-${hostname().replace(/\W/g, '').slice(0, 40)}-${pid}-x.part`;
  const endedPid = spawnSync(process.execPath, ['--version']).pid;
  for (const pid of [endedPid, process.pid])
    fs.mkdirSync(scratch('killed', draftOf(pid)), { recursive: true });
  await writeWhole(slices(scratch('killed/slices'), ['1']));
  expect(fs.readdirSync(scratch('killed'))).toEqual([draftOf(process.pid), 'slices']);
});

test('of two uploads under one UID, to one server or two, the one that succeeds is kept', async () => {
  const [one, other] = [0, 1].map(() => new Store(scratch('store')));
  for (const [uid, stores] of Object.entries({ 1.1: [one, one], 1.2: [one, other] })) {
    const uploads = ['A', 'B'].map((SeriesDescription) =>
      encodeDicom(
        attributes({
          StudyInstanceUID: '1',
          SeriesInstanceUID: '2',
          SOPInstanceUID: uid,
          SeriesDescription,
        }),
      ),
    );
    const outcomes = await Promise.allSettled(
      uploads.map((bytes, at) => stores[at].save(describeInstance(bytes))),
    );
    const kept = outcomes.findIndex(({ status }) => status === 'fulfilled');
    expect(outcomes[1 - kept].reason).toBeInstanceOf(DuplicateError);
    expect([...fs.readFileSync(scratch('store', `${uid}.dcm`))]).toEqual([...uploads[kept]]);
  }
  await other.restore();
  expect(other.find([])).toHaveLength(2);
});
