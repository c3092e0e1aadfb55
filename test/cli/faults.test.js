import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { constants, deflateSync } from 'node:zlib';
import { readRecordings } from '../../src/recording/readRecordings';
import { reconstruct } from '../../src/reconstruct/reconstruct';
import { useScratch } from '../support/files';
import { rampSequence, sequenceFile } from '../support/plus';
import { useJob } from '../support/pool';

const scratch = useScratch();
const job = useJob(1);
const ramp = scratch('ramp.mha');
const output = scratch('out/volume.mha');

/** Runs `reconstruct` under a limit of the shell's, with at most 20 s of processor time. */
function refusalUnder(limit, ...args) {
  const command = [process.execPath, 'dist/node/cli.js', 'reconstruct', ...args, '-o', output];
  const { status, stderr } = spawnSync(
    'bash',
    ['-c', `ulimit -t 20 ${limit}; exec "$@"`, 'bash', ...command],
    { encoding: 'utf8' },
  );
  expect([status, stderr.trim().split('\n').length]).toEqual([2, 1]);
  expect([readdirSync(scratch('out')), readFileSync(output, 'utf8')]).toEqual([
    ['volume.mha'],
    'earlier',
  ]);
  return stderr;
}

beforeAll(() => {
  mkdirSync(scratch('out'));
  writeFileSync(output, 'earlier');
  writeFileSync(ramp, rampSequence());
});

// At the finer spacing, the workers write the file.
test.each([0.2, 0.04])(
  'a disk that takes no more leaves the earlier output, and no part of the new one (%s mm)',
  (spacingMm) =>
    expect(refusalUnder('-f 8', ramp, `--spacing=${spacingMm}`)).toMatch(/nothing was written/),
);

(process.platform === 'linux' ? describe : describe.skip)('with 400 MB of memory', () => {
  const header = (sizes, compressed) => {
    const frames = [{ ImageToReferenceTransform: '0.5 0 0 0 0 0.5 0 0 0 0 1 0 0 0 0 1' }];
    const { bytes } = sequenceFile({ size: [1, 1], frames, pixels: new Uint8Array(0) });
    return Buffer.from(
      `${bytes}`.replace('1 1 1', sizes).replace('False', compressed ? 'True' : 'False'),
    );
  };
  // Each copy of the block unpacks to another 16 MiB, and none is the last.
  const zeros = deflateSync(Buffer.alloc(2 ** 24), { finishFlush: constants.Z_FULL_FLUSH });
  const endless = [zeros, ...Array(500).fill(zeros.subarray(2))];

  test.each([
    ['a header that promises 3 GB', /promises 3000000000 bytes/, [header('1000 1000 3000')]],
    ['the same, compressed', /cut short or damaged/, [header('1000 1000 3000', true), zeros]],
    ['a stream without end', /cut short or damaged/, [header('100 100 100', true), ...endless]],
    ['a file past the limit', /limit here is 4 GiB/, [header('1000 1000 5000')], 5e9],
    ['a file too large for it', /not enough memory/, [header('1000 1000 2000')], 2e9],
  ])('%s is refused', (_, message, parts, length = undefined) => {
    writeFileSync(scratch('bad.mha'), Buffer.concat(parts));
    if (length) truncateSync(scratch('bad.mha'), length);
    expect(refusalUnder('-d 400000', scratch('bad.mha'))).toMatch(message);
  });
});

test('a worker that dies fails its job with a message, and the next job is right', async () => {
  const [{ sweep }] = await readRecordings([{ name: 'ramp', bytes: rampSequence() }]);
  const voxels = async () => Buffer.from((await reconstruct([sweep], {}, job)).volume.voxels);
  const expected = await voxels();
  const { postMessage } = Worker.prototype;
  const spy = jest.spyOn(Worker.prototype, 'postMessage').mockImplementation(function (...args) {
    if (args[0].task !== 'warpBlocks') return postMessage.apply(this, args);
    spy.mockRestore();
    void this.terminate();
  });
  await expect(voxels()).rejects.toThrow(/A worker stopped.*try again/);
  expect(expected.equals(await voxels())).toBe(true);
});
