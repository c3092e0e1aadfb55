import fc from 'fast-check';
import { cineErrorMm, stretchesOf } from '../../../bench/sweeps/cines';
import { mean } from '../../../src/common/statistics';
import { joinBytes } from '../../../src/formats/common/bytes';
import { convertRecording } from '../../../src/formats/dicom/convertRecording';
import { transformPoint } from '../../../src/geometry/affine';
import { distance } from '../../../src/geometry/vector';
import { outlineAcross } from '../../../src/measure/outline';
import { correctionAt, placeCine } from '../../../src/recording/cine';
import { readCine, readRecordings } from '../../../src/recording/readRecordings';
import { crossesFrames, probeAt } from '../../../src/sweep/cine/motion';
import { countFrames, isTracked } from '../../../src/sweep/sweep';
import { imagesOf, searchAlignment } from '../../../src/visit/align';
import { travelFor, withCorrectedTravel } from '../../../src/visit/cine';
import { reportTextOf } from '../../../src/visit/findings';
import { imageOfVisit, namedImage, withFixed } from '../../../src/visit/images';
import { newVisit } from '../../../src/visit/open';
import { withOutline } from '../../../src/visit/outline';
import { reconstructVisit, sweepsOf } from '../../../src/visit/reconstruct';
import { describeIf, hasSharedData, sharedPath } from '../../support/available';
import { CINE, CINE_BALL, cineDicom, ONE_PASS, restingAt } from '../../support/cines';
import { inputFiles } from '../../support/files';
import { useJob } from '../../support/pool';

const job = useJob();
const SLIDE = { lengthMm: CINE.lengthMm };
const read = async (bytes, cine = SLIDE, more = {}) =>
  (await readRecordings([{ name: 'cine.dcm', bytes }], { cine, ...more }))[0];
const onePass = cineDicom();
const alongMm = ({ sweep }) => sweep.frames.map((frame) => frame.imageToReference?.[14]);

test('frames at rest are left out, and the others lie where they were taken', async () => {
  const shown = [
    ...restingAt(0, 60),
    ...ONE_PASS.slice(0, 30),
    ...restingAt(30, 25),
    ...ONE_PASS.slice(30),
    ...restingAt(80, 15),
  ];
  const recording = await read(cineDicom(shown));
  expect(Math.abs(countFrames([recording.sweep]).used - CINE.frames)).toBeLessThan(5);
  const errorsMm = alongMm(recording).flatMap((mm, at) =>
    mm === undefined ? [] : Math.abs(mm - (0.4 * shown[at] - 16)),
  );
  expect(Math.max(...errorsMm)).toBeLessThan(1);
  const { ultrasound } = await reconstructVisit(newVisit({ recordings: [recording] }), job);
  expect(ultrasound.sweeps).toHaveLength(1);
  expect(ultrasound.steadying[0].framesLeft).toBe(0);
});

test('steadying gives the same when the frames were matched for another travel before', async () => {
  const steadied = async (cine, travel) =>
    (await sweepsOf(newVisit({ recordings: [placeCine(cine, { cine: travel })] }), job)).sweeps;
  const open = () => readCine([{ name: '', bytes: onePass.slice() }]);
  const [fresh, used, fan] = [await open(), await open(), { angleDeg: 50, trim: [7, 70] }];
  await steadied(used, { lengthMm: 1 });
  const posesOf = ([{ frames }]) => frames.map(({ imageToReference }) => imageToReference);
  expect(posesOf(await steadied(used, fan))).toEqual(posesOf(await steadied(fresh, fan)));
});

test('a cine can be trimmed and reversed, or fanned about the face', async () => {
  const trimmed = alongMm(await read(onePass, { lengthMm: 20, trim: [10, 60], reverse: true }));
  expect([9, 10, 61].map((at) => trimmed[at])).toEqual([undefined, 10, undefined]);
  const fanned = (await read(onePass, { angleDeg: 60 })).sweep.frames.filter(isTracked);
  const apartMm = (row) =>
    distance(...[0, -1].map((at) => transformPoint(fanned.at(at).imageToReference, [9, row, 0])));
  expect(apartMm(0)).toBeCloseTo(0);
  expect(apartMm(100)).toBeCloseTo(100 * CINE.pixelMm);
});

test('a jump is named, since tissue is missing there', async () => {
  const { doubts } = await read(cineDicom([...ONE_PASS.slice(0, 58), ...ONE_PASS.slice(70)]));
  expect(doubts[1]).toMatch(/^The picture jumps at frame 58,/);
});

test.each([
  ['never moves', restingAt(40, 30), SLIDE, /probe never moves/],
  ['turns back', [...ONE_PASS, ...ONE_PASS.toReversed()], SLIDE, /comes back/],
  ['beats', ONE_PASS.map((n) => Math.round(40 + 12 * Math.sin(n / 4))), SLIDE, /beating heart/],
  ['goes nowhere', ONE_PASS, { lengthMm: 0 }, /from 1 to 500 mm/],
  ['is trimmed past its end', ONE_PASS, { ...SLIDE, trim: [5, 81] }, /of its 81 frames/],
])('a cine that %s is refused', (_, shown, motion, message) =>
  expect(read(cineDicom(shown), motion)).rejects.toThrow(message),
);

test('its stored copy stays approximate, and can be given another length', async () => {
  const placed = await read(cineDicom([...restingAt(0, 20), ...ONE_PASS]));
  const bytes = joinBytes(convertRecording(placed));
  const [stored] = await readRecordings([{ name: '', bytes }]);
  expect(stored).toMatchObject({ travel: SLIDE, doubts: placed.doubts });
  expect(stored.source.description).toBe('APPROXIMATE Ball cine');
  const reasonsOf = ({ sweep }) => sweep.frames.map(({ skipReason }) => skipReason);
  expect(reasonsOf(stored)).toEqual(reasonsOf(placed));
  const longer = await read(bytes, { lengthMm: 48 });
  expect(alongMm(longer)[0]).toBeCloseTo(-24);
  expect(longer.doubts).toEqual([expect.stringMatching(/^APPROXIMATE.*48 mm/)]);
});

test('a known distance gives the true travel, and only a length across frames depends on it', () => {
  const number = (min, max) => fc.integer({ min, max });
  const place = fc.tuple(number(-20, 20), number(20, 60));
  fc.assert(
    fc.property(
      fc.constantFrom('lengthMm', 'angleDeg'),
      fc.tuple(number(30, 80), number(30, 80)),
      fc.tuple(place, place),
      (kind, amounts, places) => {
        const [guess, truth] = amounts.map((amount) => ({ [kind]: amount }));
        const endsOf = (travel, shares) =>
          places.map(([x, y], n) => transformPoint(probeAt(travel, shares[n]), [x, y, 0]));
        const [marked, real] = [guess, truth].map((travel) => endsOf(travel, [-0.4, 0.3]));
        expect(travelFor(guess, marked, distance(...real))[kind]).toBeCloseTo(truth[kind], 0);
        const moved = transformPoint(correctionAt(guess, truth, marked[0]), marked[0]);
        expect(distance(moved, real[0])).toBeLessThan(1e-6);
        expect(crossesFrames(guess, endsOf(guess, [0.3, 0.3]))).toBe(false);
      },
    ),
    { seed: 1, numRuns: 40 },
  );
});

test('figures across frames are marked, follow a corrected length, and no alignment is trusted', async () => {
  const recordings = [await read(onePass, { lengthMm: 40 })];
  const opened = await reconstructVisit(newVisit({ recordings }), job);
  const centreMm = [0, 18, -3.75];
  const at = (x, z) => [x, 18, centreMm[2] + z];
  const found = await outlineAcross(opened.ultrasound.volume, [at(-7, 0), at(7, 0)], job);
  const calipers = [
    ['Across', at(-7, 0), at(7, 0)],
    ['Along', at(0, -8.75), at(0, 8.75)],
  ].map(([name, ...pointsMm]) => ({ name, pointsMm, tool: 'Length', image: 'ultrasound' }));
  const visit = { ...withOutline(opened, found), calipers };
  const text = reportTextOf(visit);
  expect(text).toMatch(/Volume .* ml.*, approximate\. Longest diameter .* mm, approximate\./);
  expect(text).toMatch(/Across: 14.0 mm\.\nAlong: 17.5 mm, approximate\.\nAPPROXIMATE.*40 mm/);

  const travel = travelFor({ lengthMm: 40 }, calipers[1].pointsMm, CINE_BALL.diameterMm);
  const corrected = await withCorrectedTravel(visit, travel, { files: [] }, job);
  expect(reportTextOf(corrected)).toMatch(/Across: 14.0 mm\.\nAlong: 14.0 mm, .*\n.*32 mm/);
  const trueMl = (Math.PI / 6000) * CINE_BALL.diameterMm ** 3;
  expect(Math.abs(corrected.outlines[0].metrics.volumeMl / trueMl - 1)).toBeLessThan(0.15);

  const itself = withFixed(opened, namedImage(imageOfVisit(opened), 'itself'));
  const { check } = (await searchAlignment(itself, imagesOf(itself), 'near', job)).registration;
  expect(check).toMatchObject({
    trusted: false,
    reasons: [{ message: expect.stringMatching(/untracked cine/) }],
  });
});

describeIf(hasSharedData)('real files', () => {
  const open = (name, options) => readRecordings(inputFiles(sharedPath('data', name)), options);

  test.each([
    ['pydicom/examples_ybr_color.dcm', {}, /cine of the heart/],
    ['pydicom/examples_ybr_color.dcm', { accept: ['heart'] }, /size of a pixel/],
    ['pydicom-data/OBXXXX1A.dcm', {}, /still picture/],
    ['pydicom-data/OBXXXX1A_rle_2frame.dcm', {}, /never moves/],
    ['pydicom-data/US1_J2KR.dcm', {}, /still picture/],
    ['cornerstone3d/US-YBR_FULL_422-EVRLE.dcm', {}, /still picture/],
  ])('%s gives no volume', (name, more, message) =>
    expect(open(name, { cine: SLIDE, ...more })).rejects.toThrow(message),
  );

  test('a bright ball in changing speckle is not taken for a rest', async () => {
    const [{ sweep }] = await open('dicom-samples/in/usmf_untracked.dcm', { cine: SLIDE });
    expect(countFrames([sweep])).toEqual({ used: 60, skipped: 0 });
  });

  test('50 mm of a leg without its poses lie within 3.5 mm of their tracked places', async () => {
    const [leg] = await open('ultrabones/pass1.igs.mha');
    const errorsMm = [];
    for (const stretch of stretchesOf(leg.sweep).filter((_, at) => at % 7 === 0))
      errorsMm.push(await cineErrorMm(leg, stretch, 'slide', job));
    expect(mean(errorsMm)).toBeLessThan(3.5);
  });
});
