import { parseDicom } from '../../../src/formats/dicom/parse';
import { readRegistration } from '../../../src/formats/dicom/readRegistration';
import { writeRegistration } from '../../../src/formats/dicom/writeRegistration';
import { privateValues } from '../../../src/formats/dicom/privateBlock';
import { compose, IDENTITY, rotation, translation } from '../../../src/geometry/affine';
import { axisAlignedGrid } from '../../../src/geometry/grid';
import { sweepsOf } from '../../../src/visit/reconstruct';
import { correctionsOf, sweepListOf } from '../../../src/visit/sweepList';
import { digestsOf, movingDigest } from '../../../src/register/digest';
import { describeDisplacement, displacementOf } from '../../../src/register/displacement';
import { toFixedImage, toUltrasoundVolume } from '../../../src/register/images';
import { areOnePatient } from '../../../src/register/patient';
import {
  applyUnlessFailed,
  backToRecorded,
  fromStored,
  movedByHand,
  needsConfirmation,
  sharedRegistration,
  statusOf,
  statusOfDerived,
  toStored,
} from '../../../src/register/registration';
import { moveSweep } from '../../../src/sweep/sweep';
import { frameAt, range, sweepOf } from '../../support/sweeps';

const sweepWith = (greyAt) => sweepOf(range(12, frameAt), greyAt);
const [a, b] = [sweepWith(([x]) => 20 + 9 * x), sweepWith(([, y]) => 20 + 9 * y)];
const volumeOf = (valueAt, more) => ({
  grid: axisAlignedGrid([20, 20, 20], [0, 0, 0], [1, 1, 1]),
  voxels: Float32Array.from(range(8000, valueAt)),
  identity: {},
  warnings: [],
  ...more,
});
const fixed = toFixedImage(
  volumeOf((at) => at % 300),
  'CT',
);
const pairOf = (...sweeps) => ({ moving: { sweeps }, fixed });
const images = pairOf(a);
const usToFixed = translation([1, 2, 3]);
const checked = (trusted, judged = images) => ({
  usToFixed,
  method: 'automatic',
  check: { trusted, reasons: [], judged: digestsOf(judged), uncertaintyMm: 1.5 },
});

const side = (uid) => ({ frameOfReferenceUid: uid, series: [{ identity: {} }] });
const sources = { moving: side('2.25.1'), fixed: side('2.25.2') };
const encode = (registration) =>
  parseDicom(writeRegistration({ registration, sources, modality: 'CT' }));
const throughFile = (stored) => readRegistration(encode(stored), sources);

describe('a verdict', () => {
  test.each([
    ['another sweep in the same frame of reference', pairOf(b)],
    ['a second sweep', pairOf(a, b)],
    ['a correction of 0.1 mm', pairOf(moveSweep(a, translation([0.1, 0, 0])))],
    ['another mask', pairOf({ ...a, mask: a.mask.with(700, 0) })],
    ['one frame fewer', pairOf({ ...a, frames: a.frames.slice(1) })],
    ['another fixed image', { ...images, fixed: volumeOf((at) => at % 301) }],
  ])('does not hold for %s, also once saved', (_, changed) => {
    const restored = fromStored(throughFile(toStored(checked(true), images)));
    for (const registration of [checked(true), restored]) {
      expect([images, changed].map((pair) => statusOf(registration, pair))).toEqual([
        'trusted',
        'unchecked',
      ]);
    }
    expect(toStored(checked(true), changed)).toMatchObject({
      status: 'unchecked',
      uncertaintyMm: undefined,
    });
  });

  test.each([
    ['with no record of what it judged', { method: 'automatic' }],
    ['for landmarks alone', { method: 'landmarks', judged: digestsOf(images) }],
    ['for a shared frame alone', { method: 'shared' }],
  ])('that an earlier release saved %s is not checked', (_, stored) => {
    const restored = fromStored(throughFile({ usToFixed, status: 'trusted', ...stored }));
    expect([restored.usToFixed, statusOf(restored, images)]).toEqual([usToFixed, 'unchecked']);
  });

  test('of the images on a landmark fit is kept', () => {
    const stored = toStored({ ...checked(true), method: 'landmarks' }, images);
    expect(statusOf(fromStored(throughFile(stored)), images)).toBe('trusted');
  });

  test('holds for the same frames read again, or split in two', () => {
    const halves = [a.frames.slice(0, 5), a.frames.slice(5)].map((frames) => ({ ...a, frames }));
    expect(statusOf(checked(true), pairOf(structuredClone(a)))).toBe('trusted');
    expect(statusOf(checked(true), pairOf(...halves))).toBe('trusted');
  });

  test('holds for a volume only if that was made from the judged sweeps', () => {
    const derived = { moving: { volume: volumeOf((at) => at % 7) }, fixed };
    const statusFrom = (sweep) =>
      statusOfDerived(checked(true), derived, movingDigest({ sweeps: [sweep] }));
    expect([a, b].map(statusFrom)).toEqual(['trusted', 'unchecked']);
    expect(statusOfDerived(checked(true), derived, undefined)).toBe('unchecked');
  });
});

describe('confirmation', () => {
  const placed = movedByHand(rotation([0, 0, 1], 180));

  test('is needed by hand, also after a trusted result, and in one frame of reference', () => {
    const shared = sharedRegistration({ moving: side('2.25.1'), fixed: side('2.25.1') });
    const all = [placed, movedByHand(usToFixed, checked(true)), shared, checked(true)];
    expect(all.map((each) => needsConfirmation(statusOf(each, images)))).toEqual([
      true,
      true,
      true,
      false,
    ]);
    expect(sharedRegistration(sources)).toBeUndefined();
  });

  test('a placement that a search contradicts stays put, and is untrusted until a check passes', () => {
    const contradicted = applyUnlessFailed(placed, checked(false));
    const nudged = movedByHand(IDENTITY, contradicted);
    expect(contradicted.usToFixed).toBe(placed.usToFixed);
    expect([contradicted, nudged].map((each) => statusOf(each, images))).toEqual([
      'untrusted',
      'untrusted',
    ]);
    expect(statusOf(fromStored(throughFile(toStored(nudged, images))), images)).toBe('untrusted');
    expect(statusOf(applyUnlessFailed(nudged, checked(true)), images)).toBe('trusted');
  });

  test('a failed search withdraws an earlier verdict, and leaves the position', () => {
    const after = applyUnlessFailed(checked(true), { ...checked(false), usToFixed: IDENTITY });
    expect([after.usToFixed, statusOf(after, images)]).toEqual([usToFixed, 'untrusted']);
  });

  test('what the images said against the recorded position sticks', () => {
    const recorded = { usToFixed: IDENTITY, method: 'shared' };
    const fitAt = (mm) => ({ ...checked(true), usToFixed: translation([mm, 0, 0]) });
    expect(backToRecorded(recorded, fitAt(1), images)).toBeUndefined();
    for (const removed of [fitAt(8), checked(false)]) {
      const back = backToRecorded(recorded, removed, images);
      expect([back.usToFixed, statusOf(back, images)]).toEqual([IDENTITY, 'untrusted']);
    }
  });
});

describe('the corrections between sweeps', () => {
  const recordings = [a, b].map((sweep, n) => ({
    sweep,
    source: { instances: [{ sopInstanceUid: `2.25.${n}` }] },
  }));
  const correction = compose(translation([3, -2, 1]), rotation([1, 2, 3], 7));
  const sweepList = [
    { recording: 0, firstFrame: 0, lastFrame: 7, role: 'baseline' },
    { recording: 1, firstFrame: 2, lastFrame: 11, role: 'used', correction },
  ];
  let stored;
  beforeAll(async () => {
    const judged = pairOf(...(await sweepsOf({ recordings, sweepList })).sweeps);
    stored = toStored(
      checked(true, judged),
      judged,
      correctionsOf({ sweepList, steady: false }, recordings),
    );
  });

  test('are restored with the registration, whatever the order of the recordings', async () => {
    const read = throughFile(stored);
    const reversed = recordings.toReversed();
    const { sweeps } = await sweepsOf({
      recordings: reversed,
      sweepList: sweepListOf(read.corrections, reversed),
    });
    expect(sweeps[1].frames[0].imageToReference).toEqual(
      compose(correction, b.frames[2].imageToReference),
    );
    expect(statusOf(fromStored(read), pairOf(...sweeps))).toBe('trusted');
  });

  test('raise the format, so that a reader who would leave them out refuses', () => {
    const versions = [stored, toStored(checked(true), images)].map((each) =>
      privateValues(encode(each), 'formatVersion'),
    );
    expect(versions).toEqual([[2], [1]]);
  });

  test('need all of their recordings', () => {
    expect(() => sweepListOf(stored.corrections, recordings.slice(1))).toThrow(
      expect.objectContaining({ code: 'MISSING_RECORDING' }),
    );
  });
});

test.each([
  [{ PatientName: 'doe^jane^^' }, true],
  [{ PatientName: 'Doe^Jane=ドウ' }, true],
  [{ PatientName: undefined }, true],
  [{ PatientID: '2' }, false],
  [{ PatientName: 'Roe^Jane' }, false],
  [{ IssuerOfPatientID: 'B' }, false],
  [{ PatientID: undefined }, false],
])('a series with %j is of the same patient: %s', (change, isSame) => {
  const own = {
    PatientID: '1',
    PatientName: 'Doe^Jane',
    IssuerOfPatientID: 'A',
    StudyInstanceUID: '2.25.1',
  };
  const other = { ...own, StudyInstanceUID: '2.25.2', ...change };
  const series = [own, other].map((identity) => ({ identity, source: {} }));
  expect(areOnePatient([...series, { identity: {} }])).toBe(isSame);
});

describe('images', () => {
  const ramp = (at) => at % 300;
  test.each([
    ['an MR as a CT', volumeOf(ramp, { modality: 'MR' }), 'CT', 'WRONG_MODALITY'],
    ['Hounsfield units as an MR', volumeOf((at) => 5 * ramp(at) - 1000), 'MR', 'WRONG_MODALITY'],
    ['a PET', volumeOf(ramp, { modality: 'PT' }), undefined, 'WRONG_MODALITY'],
    ['a file that does not say what it is', volumeOf(ramp), undefined, 'UNKNOWN_MODALITY'],
    ['an empty volume', volumeOf(() => 0), 'US', 'EMPTY_VOLUME'],
    ['a volume of NaN', volumeOf(() => NaN), 'MR', 'EMPTY_VOLUME'],
  ])('refuses %s', (_, volume, modality, code) => {
    expect(() => toFixedImage(volume, modality)).toThrow(expect.objectContaining({ code }));
  });

  test('a CT with no negative value may be an MR, and gets a warning', () => {
    const warningsFor = (offset) =>
      toFixedImage(
        volumeOf((at) => ramp(at) + offset),
        'CT',
      ).warnings;
    expect([0, -100].map(warningsFor)).toEqual([[expect.stringMatching(/If it is an MR/)], []]);
  });

  test('an ultrasound from 0 to 1 keeps its contrast, and its unswept voxels', () => {
    const { voxels } = toUltrasoundVolume(volumeOf((at) => [0, NaN, 1e-4, 0.2, 1][at % 5]));
    expect([...voxels.subarray(0, 5)]).toEqual([0, 0, 1, 52, 255]);
  });
});

test("the shift and turn are those of the ultrasound's middle, along the patient's axes", () => {
  const start = compose(translation([100, 0, 0]), rotation([0, 0, 1], 90));
  const turns = [
    [0, 0, 1, 4],
    [0, 1, 0, -3],
    [1, 0, 0, 2],
  ].map(([x, y, z, deg]) => rotation([x, y, z], deg, [100, 10, 0]));
  const moved = displacementOf(
    start,
    compose(translation([-1, 2, 3]), ...turns, start),
    [10, 0, 0],
  );
  expect(describeDisplacement(moved, true)).toEqual({
    shift: '1.0 mm right, 2.0 mm posterior, 3.0 mm superior',
    turn: '2.0° pitch, -3.0° yaw, 4.0° roll',
  });
});
