import { readRecordings } from '../../../src/recording/readRecordings';
import { reconstruct } from '../../../src/reconstruct/reconstruct';
import { countLiftedFrames } from '../../../src/sweep/split';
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

/** Three digits of 12 x 22 pixels at the top left, each of the strokes that the bits of a number pick. */
function counterAt(x, y, frame) {
  const [digit, across, down] = [Math.floor((x - 3) / 15), (x - 3) % 15, y - 4];
  if (digit < 0 || digit > 2 || across > 11 || down < 0 || down > 21) return 0;
  const strokes = [across < 2, down < 2, down >> 1 === 5, down > 19];
  return (
    (across > 9 || strokes.some((isOn, bit) => isOn && ((frame * 7 + digit * 5) >> bit) & 1)) && 255
  );
}
const isInBlob = (x, y) => Math.hypot(x - 100, y - 95) < 20;

test.each([
  ['counts beside a fan', isInFan, counterAt],
  ['counts, with no outline to go by', isInBlob, counterAt],
  [
    'flickers, with no outline to go by',
    isInBlob,
    (x, y, frame) => counterAt(x, y, 3) && 200 + 4 * frame,
  ],
])('text that %s is not echo', async (_, isImage, textAt) => {
  const { mask, frames } = (await read([screenCapture(isImage, 0, textAt)])).sweep;
  const brightestKept = ({ pixels }) =>
    pixels.reduce((most, grey, at) => Math.max(most, grey * mask[at]), 0);
  expect(Math.max(...frames.map(brightestKept))).toBeLessThanOrEqual(BRIGHTEST_ECHO);
  expect(mask[95 * SCREEN.width + 100]).toBe(1);
});

test('a wire near the edge, still or moving, is echo', async () => {
  const wiresAt = (x, y, frame) =>
    (Math.hypot((x - 12) / 6, (y - 60) / 3) < 1 ||
      Math.hypot((x - 170 - 2 * frame) / 6, (y - 12) / 3) < 1) &&
    200 + 4 * frame;
  expect((await read([screenCapture(() => false, 0, wiresAt)])).sweep.mask.includes(0)).toBe(false);
});

test('a plain fan that the frame cuts off ends where its image does', async () => {
  const isInLongFan = (x, y) =>
    Math.hypot(x - 100, y + 20) < 182 && Math.abs(Math.atan2(x - 100, y + 20)) < 0.5;
  const { maskShape } = await read([screenCapture(isInLongFan, 0, () => 0)]);
  expect(Math.abs(maskShape.fan.radii[1] - 182)).toBeLessThan(4);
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
  ])('the mask of %s drops the surround and keeps the echoes', async (name, maxShare, ...more) => {
    const { mask, frames } = (await open(name, ...more)).sweep;
    const { pixels } = frames[frames.length >> 1];
    const sum = (values) => values.reduce((a, b) => a + b, 0);
    expect(sum(mask) / mask.length).toBeLessThan(maxShare);
    expect(sum(pixels.map((grey, at) => grey * mask[at])) / sum(pixels)).toBeGreaterThan(0.98);
  });

  test.each(['NwirePhantomFreehand', 'fCal_Test_Validation_3NWires_fCal2.0'])(
    'no frame of the wires in %s counts as lifted',
    async (name) => {
      const [config] = inputFiles(
        sharedPath(
          'data/pluslibdata',
          name[0] === 'N'
            ? 'PlusDeviceSet_NwirePhantomFreehand_vtkVolumeReconstructorTest2.xml'
            : 'PlusDeviceSet_fCal_Sim_VolumeReconstruction.xml',
        ),
      );
      expect(countLiftedFrames((await open(`pluslibdata/${name}.igs.mha`, config)).sweep)).toBe(0);
    },
  );

  test('wires in water, which show no outline, keep the whole frame', async () => {
    const { sweep } = await open('pluslibdata/NwirePhantomFreehand.igs.mha', calibration(0.1));
    expect(sweep.mask.includes(0)).toBe(false);
  });
});
