import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { decode } from 'fast-png';
import { cliJson, runCli } from '../support/cli';
import { useScratch } from '../support/files';
import { rampFolder } from '../support/frameFolder';
import { rampSequence } from '../support/plus';
import { isInFan, screenCapture } from '../support/screen';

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
