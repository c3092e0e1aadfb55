import { readRecordings } from '../../../src/formats/recording';
import { reconstruct } from '../../../src/reconstruct/reconstruct';
import { describeIf, hasSharedData, sharedPath } from '../../support/available';
import { inputFiles } from '../../support/files';
import { calibration } from '../../support/frameFolder';
import { useJob } from '../../support/pool';
import { BRIGHTEST_ECHO, isInFan, SCREEN, screenCapture } from '../../support/screen';

const job = useJob(1);
const read = async (files, options) => (await readRecordings(files, options))[0];
const brightest = async ({ sweep }) =>
  (await reconstruct([sweep], { spacingMm: 0.25 }, job)).volume.voxels.reduce((a, b) =>
    Math.max(a, b),
  );

test.each([
  ['a fan', isInFan, 0],
  ['a fan on video black', isInFan, 16],
  ['a rectangle', (x, y) => x >= 50 && x <= 160 && y >= 12 && y <= 140, 0],
])('%s is found, and no text reaches the volume', async (_, isImage, black) => {
  const recording = await read([screenCapture(isImage, black)]);
  const counts = { image: 0, lost: 0, added: 0 };
  recording.sweep.mask.forEach((kept, at) => {
    const isTrue = isImage(at % SCREEN.width, Math.floor(at / SCREEN.width));
    counts.image += isTrue;
    if (!!kept !== isTrue) counts[kept ? 'added' : 'lost']++;
  });
  expect(counts.lost / counts.image).toBeLessThan(0.05);
  expect(counts.added / counts.image).toBeLessThan(0.01);
  expect(await brightest(recording)).toBeLessThanOrEqual(BRIGHTEST_ECHO);
});

test("the user's mask replaces the one found", async () => {
  expect(await brightest(await read([screenCapture(isInFan)], { mask: {} }))).toBe(255);
  const rectangle = { left: 80, top: 40, right: 119, bottom: 49 };
  const { sweep, maskSource } = await read([screenCapture(isInFan)], { mask: { rectangle } });
  expect([maskSource, sweep.mask.filter(Boolean).length]).toEqual(['user', 400]);
});

describeIf(hasSharedData)('real recordings', () => {
  const open = (name, ...more) => read([...inputFiles(sharedPath('data', name)), ...more]);

  test.each([
    ['imfusion/liver_sweep.igs.mha', 0.62],
    ['pluslibdata/SpinePhantomFreehand.igs.mha', 0.55, calibration(0.1)],
    ['pluslibdata/BoneUltrasound_L14.igs.mha', 0.6, calibration(0.1)],
  ])('the mask of %s drops the surround and keeps the echoes', async (name, mostShare, ...more) => {
    const { mask, frames } = (await open(name, ...more)).sweep;
    const { pixels } = frames[frames.length >> 1];
    const sum = (values) => values.reduce((a, b) => a + b, 0);
    expect(sum(mask) / mask.length).toBeLessThan(mostShare);
    expect(sum(pixels.map((grey, at) => grey * mask[at])) / sum(pixels)).toBeGreaterThan(0.98);
  });

  test('wires in water, which show no outline, keep the whole frame', async () => {
    const { sweep } = await open('pluslibdata/NwirePhantomFreehand.igs.mha', calibration(0.1));
    expect(sweep.mask.includes(0)).toBe(false);
  });
});
