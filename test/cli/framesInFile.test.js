// Files large enough that the workers read the frames, and write the voxels, themselves.
import { execFileSync } from 'node:child_process';
import { closeSync, openSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { seededRandom } from '../../src/common/random';
import { writeSweepDicom } from '../../src/formats/dicom/writeSweep';
import { readHeaderOnly } from '../../src/formats/raster/headerOnly';
import { readRecordings } from '../../src/recording/readRecordings';
import { readVolume } from '../../src/formats/volume/readVolume';
import { compose, rotation, toRows } from '../../src/geometry/affine';
import { reconstruct } from '../../src/reconstruct/reconstruct';
import { sourceOf } from '../../src/sweep/pixelSource';
import { describeIf, hasProgram } from '../support/available';
import { cliJson, runCli } from '../support/cli';
import { useScratch } from '../support/files';
import { sequenceFile } from '../support/plus';
import { useJob } from '../support/pool';
import { frameAt, range, sweepOf } from '../support/sweeps';

const [job, scratch] = [useJob(1), useScratch()];
const random = seededRandom(5);
const size = { width: 301, height: 203 };
const poses = range(61, (n) => frameAt(0.6 * n, 0.2));
const sweep = sweepOf(poses, () => 40 + 200 * random(), size);
const allPixels = ({ frames }) => Buffer.concat(frames.map(({ pixels }) => pixels));

function writeSequence(name, { turn = rotation([0, 0, 1], 0), edit = (text) => text } = {}) {
  const frames = poses.map((pose) => ({
    ImageToReferenceTransform: toRows(compose(turn, pose)).join(' '),
  }));
  const { bytes } = sequenceFile({
    size: [size.width, size.height],
    frames,
    pixels: new Uint8Array(),
  });
  writeFileSync(scratch(name), Buffer.concat([Buffer.from(edit(`${bytes}`)), allPixels(sweep)]));
  return scratch(name);
}

function writeDicom(command) {
  const [program, ...flags] = command.split(' ');
  writeFileSync(scratch('plain.dcm'), writeSweepDicom(sweep, { description: 'Sweep' }));
  execFileSync(program, [...flags, scratch('plain.dcm'), scratch('sweep.dcm')]);
  return scratch('sweep.dcm');
}

const descriptors = [];
afterAll(() => descriptors.forEach((descriptor) => closeSync(descriptor)));

function headerOf(name) {
  descriptors.push(openSync(name));
  return readHeaderOnly(
    name,
    { descriptor: descriptors.at(-1), offset: 0, length: statSync(name).size },
    {},
  );
}

const fileOf = (name) => ({ name, bytes: readFileSync(name) });
const voxelsIn = async (name) => (await readVolume([fileOf(name)])).voxels;

/** The command gives the voxels that the engine does from the whole file in memory. */
async function expectSameVoxels(input, output = scratch('volume.mha'), method = 'linear') {
  const [read] = await readRecordings([fileOf(input)]);
  const { volume } = await reconstruct([read.sweep], { spacingMm: 0.25, method }, job);
  cliJson(
    'reconstruct',
    input,
    '-o',
    output,
    '--spacing=0.25',
    '--threads=3',
    `--method=${method}`,
    `--coverage=${scratch('coverage.mha')}`,
  );
  expect(Buffer.compare(await voxelsIn(output), volume.voxels)).toBe(0);
  const covered = volume.voxels.map((grey) => grey && 1);
  expect(Buffer.compare(await voxelsIn(scratch('coverage.mha')), covered)).toBe(0);
}

test.each([
  ['volume.mha', 'linear'],
  ['volume.nrrd', 'weighted-median'],
  ['volume.nii', 'pnn'],
  ['volume.nii.gz', 'dfi'],
])('a sequence gives the same %s by %s', (name, method) =>
  expectSameVoxels(writeSequence('sweep.mha'), scratch(name), method),
);

test.each([
  ['is oblique', { turn: rotation([1, 2, 3], 50) }],
  ['is stored flipped', { edit: (text) => text.replace('= MF', '= UN') }],
  [
    'has a header of 2 MB',
    { edit: (text) => text.replace('\n', `\nComment = ${'x'.repeat(2e6)}\n`) },
  ],
])('a sequence that %s is not read whole, and gives the same voxels', async (_, options) => {
  const input = writeSequence('sweep.mha', options);
  expect((await headerOf(input)).frames).toHaveLength(poses.length);
  await expectSameVoxels(input);
});

test('frames stay in the file until they are asked for, and a changed copy is never read from it', async () => {
  const [read] = await readRecordings([await headerOf(writeSequence('sweep.mha'))]);
  const { frames } = read.sweep;
  expect(frames.filter((frame) => ArrayBuffer.isView(sourceOf(frame)))).toEqual([]);
  expect(allPixels(read.sweep).equals(allPixels(sweep))).toBe(true);
  const pixels = new Uint8Array(size.width * size.height).fill(7);
  const changed = { ...read.sweep, frames: frames.map((frame) => ({ ...frame, pixels })) };
  const { volume } = await reconstruct([changed], { spacingMm: 1 }, job);
  expect([...new Set(volume.voxels)].filter(Boolean)).toEqual([7]);
});

test('a file that is cut short is refused, before the work or during it', async () => {
  const input = writeSequence('sweep.mha');
  const [read] = await readRecordings([await headerOf(input)]);
  truncateSync(input, statSync(input).size - 1);
  await expect(reconstruct([read.sweep], {}, job)).rejects.toThrow(
    /cut short while it was being read/,
  );
  const { status, stderr } = runCli('reconstruct', input, '-o', scratch('none.mha'));
  expect([status, stderr]).toEqual([2, expect.stringMatching(/sweep.mha: .*It is cut short/)]);
});

describeIf(hasProgram('dcmcjpls'))('DICOM', () => {
  test.each([
    ['dcmconv', true],
    ['dcmconv +ti', true],
    ['dcmcjpls +fs 8 -ot', true],
    ['dcmcjpeg +eb', true],
    ['dcmcrle', true],
    ['dcmconv +tb', false],
    ['dcmconv +td', false],
    ['dcmconv +p 4096 0', false],
  ])('from %s gives the same voxels (header only: %s)', async (command, isHeaderOnly) => {
    const input = writeDicom(command);
    expect(Boolean(await headerOf(input))).toBe(isHeaderOnly);
    await expectSameVoxels(input);
  });

  test.each(['dcmconv', 'dcmcjpls'])('from %s is refused if cut short', (command) => {
    const input = writeDicom(command);
    truncateSync(input, statSync(input).size - 20);
    expect(runCli('reconstruct', input, '-o', scratch('none.mha')).stderr).toMatch(/cut short/);
  });
});
