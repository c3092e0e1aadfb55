import { distanceToWiresMm, filesIn } from '../../../bench/calibrate/realWires';
import { errorMm, shake } from '../../../bench/calibrate/shaking';
import { vesselSweep } from '../../../bench/calibrate/speckleSweep';
import { readWirePhantom } from '../../../src/formats/plus/phantom';
import { readRecordings } from '../../../src/recording/readRecordings';
import { invert } from '../../../src/geometry/affine';
import { describeSteadying } from '../../../src/steady/report';
import { maskSpans, shiftRows } from '../../../src/steady/shiftRows';
import { steadySweep } from '../../../src/steady/steady';
import { describeIf, hasSharedData, sharedPath } from '../../support/available';
import { useJob } from '../../support/pool';

const [job, alone] = [useJob(2), useJob(1)];
const SHAKING = { jitterMm: 0.3, pressureMm: 0.8, pulseFrames: 16, seed: 5 };
let clean, shaken;
beforeAll(() => {
  clean = vesselSweep(7, 0.3, 56);
  shaken = shake(clean, SHAKING);
});

test('under a quarter of jitter and pressure is left, with any number of workers', async () => {
  const { sweep, report } = await steadySweep(shaken.sweep, job);
  const beforeMm = errorMm(clean, shaken, shaken.sweep);
  expect(errorMm(clean, shaken, sweep)).toBeLessThan(beforeMm / 4);
  expect(report).toMatchObject({
    framesMoved: 56,
    framesLeft: 0,
    movedRmsMm: expect.closeTo(beforeMm, 0.7),
  });
  const other = await steadySweep(shaken.sweep, alone);
  expect(other.sweep.frames.map(({ imageToReference }) => imageToReference)).toEqual(
    sweep.frames.map(({ imageToReference }) => imageToReference),
  );
});

test('a clean sweep along a slanted vessel hardly changes', async () => {
  const still = shake(clean, { ...SHAKING, jitterMm: 0, pressureMm: 0 });
  const { sweep } = await steadySweep(still.sweep, job);
  expect(errorMm(clean, still, sweep)).toBeLessThan(0.15 * errorMm(clean, shaken, shaken.sweep));
});

test.each([
  ['far apart', (frames) => frames.filter((_, n) => n % 8 === 0)],
  [
    'blank',
    (frames) => frames.map((frame) => ({ ...frame, pixels: frame.pixels.slice().fill(0) })),
  ],
  ['too few', (frames) => frames.slice(0, 1)],
])('frames are left alone when %s', async (_, change) => {
  const frames = change(shaken.sweep.frames);
  const { sweep, report } = await steadySweep({ ...shaken.sweep, frames }, job);
  expect(sweep.frames.every((frame, n) => frame === frames[n])).toBe(true);
  expect(describeSteadying(report)).toMatch(/^Not steadied/);
});

test('a frame with no pose keeps its place, and its neighbours are still steadied', async () => {
  const frames = shaken.sweep.frames.map((frame, n) =>
    n === 25 ? { pixels: frame.pixels, skipReason: 'tracking lost' } : frame,
  );
  const { sweep, report } = await steadySweep({ ...shaken.sweep, frames }, job);
  expect(sweep.frames[25]).toBe(frames[25]);
  expect(report.framesMoved).toBe(55);
  expect(errorMm(clean, shaken, sweep)).toBeLessThan(0.4 * errorMm(clean, shaken, shaken.sweep));
});

test('moving rows brings no text into the mask', () => {
  const spans = maskSpans({ width: 3, height: 3, mask: Uint8Array.of(1, 0, 1, 1, 1, 1, 1, 1, 0) });
  const shifted = shiftRows(Uint8Array.of(1, 255, 3, 4, 5, 6, 7, 8, 255), spans, [1, 1, 1]);
  expect([...shifted]).toEqual([1, 255, 3, 1, 5, 3, 4, 5, 255]);
});

describeIf(hasSharedData)('real recordings', () => {
  test('the wires stay as close to their drawing', async () => {
    const files = filesIn(
      sharedPath('data/pluslibdata'),
      'NwirePhantomFreehand.igs.mha',
      'PlusDeviceSet_NwirePhantomFreehand_vtkVolumeReconstructorTest2.xml',
    );
    const [{ sweep }] = await readRecordings(files);
    const { nWires, phantomToReference } = readWirePhantom(files[1].bytes);
    const [before, after] = [sweep, (await steadySweep(sweep, job)).sweep].map((own) =>
      distanceToWiresMm(own, nWires, invert(phantomToReference)),
    );
    expect(after).toBeLessThan(1.03 * before);
  });
});
