import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { decode } from 'fast-png';
import { seededRandom } from '../../src/common/random';
import { cliJson, runCli } from '../support/cli';
import { useScratch } from '../support/files';
import { pngFile, rampFolder } from '../support/frameFolder';
import { rampSequence, shiftRows } from '../support/plus';
import { isInFan, screenCapture } from '../support/screen';
import { range } from '../support/sweeps';

const scratch = useScratch();
const ramp = scratch('ramp.mha');

beforeAll(() => {
  mkdirSync(scratch('frames'));
  for (const { name, bytes } of rampFolder())
    writeFileSync(scratch(name.endsWith('.png') ? 'frames' : '', name), bytes);
  writeFileSync(ramp, rampSequence());
});

test('a folder of frames with --poses gives the volume of the sequence', () => {
  const flags = ['--poses', scratch('poses.csv'), '--config', scratch('calibration.txt')];
  cliJson('reconstruct', scratch('frames'), ...flags, '-o', scratch('a.mha'));
  cliJson('reconstruct', ramp, '-o', scratch('b.mha'));
  expect(readFileSync(scratch('a.mha')).equals(readFileSync(scratch('b.mha')))).toBe(true);
});

test('pictures and slices that are left in their files are read whole, and a cut one is named', () => {
  const random = seededRandom(2);
  const frames = range(4, () => Uint8Array.from({ length: 128 * 128 }, () => 1 + 255 * random()));
  mkdirSync(scratch('large'));
  frames.forEach((pixels, n) =>
    writeFileSync(scratch(`large/${n}.png`), pngFile('', 128, pixels).bytes),
  );
  writeFileSync(scratch('large/poses.txt'), range(4, (z) => shiftRows(0, 0, z)).join('\n'));
  writeFileSync(scratch('unit.txt'), shiftRows(0, 0, 0));
  const asRecorded = [
    '--pixel-size',
    1,
    '--mask',
    'whole',
    '--config',
    scratch('unit.txt'),
    '--method',
    'pnn',
  ];
  const reconstruct = (...more) => ['reconstruct', scratch('large'), ...asRecorded, ...more];
  cliJson(...reconstruct('--spacing', 1, '-o', scratch('large.mha')));
  const voxels = readFileSync(scratch('large.mha')).subarray(-4 * 128 * 128);
  expect(voxels.equals(Buffer.concat(frames))).toBe(true);

  cliJson(...reconstruct('--spacing', 1, '-o', scratch('slices/')));
  const onSlices = reconstruct('--like', scratch('slices'), '-o', scratch('like.mha'));
  expect(cliJson(...onSlices).size).toEqual([128, 128, 4]);
  const slice = `slices/${readdirSync(scratch('slices'))[0]}`;
  writeFileSync(
    scratch('slice.mhd'),
    `NDims = 3\nDimSize = 128 64 2\nElementSpacing = 1 1 1\nElementType = MET_UCHAR\nHeaderSize = -1\nElementDataFile = ${slice}\n`,
  );
  const onHeader = reconstruct('--like', scratch('slice.mhd'), '-o', scratch('like.mha'));
  expect(cliJson(...onHeader).size).toEqual([128, 64, 2]);
  for (const name of [`slices/${readdirSync(scratch('slices'))[2]}`, 'large/2.png']) {
    const whole = readFileSync(scratch(name));
    writeFileSync(scratch(name), whole.subarray(0, -100));
    expect(runCli(...onSlices).stderr).toMatch(new RegExp(`${name}: .*cut short`));
    writeFileSync(scratch(name), whole);
  }
});

test('info shows the mask that it found, as a picture and as flags that draw it', () => {
  writeFileSync(scratch('screen.mha'), screenCapture(isInFan).bytes);
  const { stdout } = runCli('info', scratch('screen.mha'), '--mask-picture', scratch('mask.png'));
  expect(decode(readFileSync(scratch('mask.png')))).toMatchObject({ width: 200, height: 150 });
  const [{ maskSource, maskShape }] = cliJson(
    'info',
    scratch('screen.mha'),
    ...stdout.match(/--(fan|clip)=\S+/g),
  ).sweeps;
  expect(maskSource).toBe('user');
  expect(maskShape.fan.anglesDeg[1]).toBeCloseTo(28.6, 0);
});

test('convert puts a second recording in the frame of reference of the first', () => {
  cliJson('convert', ramp, '-o', scratch('first.dcm'));
  cliJson('convert', ramp, '-o', scratch('second.dcm'), '--reference-from', scratch('first.dcm'));
  const { sweeps } = cliJson('info', scratch('first.dcm'), scratch('second.dcm'));
  expect(sweeps.map((sweep) => sweep.frameOfReferenceUid)).toEqual(
    Array(2).fill(expect.any(String)),
  );
  expect(sweeps[1].frameOfReferenceUid).toBe(sweeps[0].frameOfReferenceUid);
});
