import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { attributes, items, numbers, text } from '../../../src/formats/dicom/dataset';
import { parseDicom } from '../../../src/formats/dicom/parse';
import { privateBlock } from '../../../src/formats/dicom/privateBlock';
import { readRegistration } from '../../../src/formats/dicom/readRegistration';
import { writeCtSeries } from '../../../src/formats/dicom/writeCt';
import { writeRegistration } from '../../../src/formats/dicom/writeRegistration';
import { readVolume } from '../../../src/formats/volume/readVolume';
import {
  compose,
  invert,
  rotation,
  toRows,
  transformPoint,
  translation,
} from '../../../src/geometry/affine';
import { axisAlignedGrid } from '../../../src/geometry/grid';
import { describeIf, hasProgram, hasSharedData, sharedPath } from '../../support/available';
import { inputFiles, useScratch, validatorErrors } from '../../support/files';

const scratch = useScratch();
const usToCt = compose(translation([10, 20, 30]), rotation([1, 2, 3], 30));
const alignment = { usToFixed: usToCt, method: 'landmarks', status: 'trusted' };
const BALL_US_MM = [5, -3, 8];

const side = (uid, StudyInstanceUID) => ({
  frameOfReferenceUid: `${uid}.1`,
  series: [
    {
      identity: { PatientName: 'Phantom^Kügel', PatientID: 'P', StudyInstanceUID },
      source: {
        seriesInstanceUid: `${uid}.2`,
        instances: [{ sopClassUid: '1.2.840.10008.5.1.4.1.1.2', sopInstanceUid: `${uid}.3` }],
      },
    },
  ],
});
const images = { moving: side('2.25.1', '2.25.8'), fixed: side('2.25.2', '2.25.9') };
const encode = (registration, sources) =>
  writeRegistration({ registration, sources, modality: 'CT' });
const written = (what = alignment, pair = images) => parseDicom(encode(what, pair));
const expectNear = (found, truth, digits = 9) =>
  expect(found).toEqual(truth.map((value) => expect.closeTo(value, digits)));

test("restores the alignment exactly, from the CT's study and frame", () => {
  const dataset = written();
  expect(readRegistration(dataset, images)).toEqual(alignment);
  expect(text(dataset, 'StudyInstanceUID')).toBe('2.25.9');
  expect(text(dataset, 'FrameOfReferenceUID')).toBe('2.25.2.1');
  const [other] = items(dataset, 'StudiesContainingOtherReferencedInstancesSequence');
  expect(text(other, 'StudyInstanceUID')).toBe('2.25.8');
});

test.each([
  ['untrusted', /^NOT TRUSTED/],
  ['unchecked', /^NOT CHECKED/],
])('an %s alignment stays marked', (status, mark) => {
  const dataset = written({ ...alignment, status });
  expect(readRegistration(dataset, images).status).toBe(status);
  expect(text(dataset, 'SeriesDescription')).toMatch(mark);
});

test.each([
  ['in the other order', (list) => list.toReversed()],
  ['with no identity item', (list) => list.slice(1)],
  ['with frames only', (list) => list.map((item) => ({ ...item, '00081140': undefined }))],
  ['with images only', (list) => list.map((item) => ({ ...item, '00200052': undefined }))],
])('reads items %s', (_, change) => {
  const RegistrationSequence = change(items(written(), 'RegistrationSequence'));
  expect(
    readRegistration({ ...written(), ...attributes({ RegistrationSequence }) }, images),
  ).toEqual(alignment);
});

test("reads one whose own frame is the ultrasound's", () => {
  const swapped = { moving: images.fixed, fixed: images.moving };
  const dataset = written({ ...alignment, usToFixed: invert(usToCt) }, swapped);
  expectNear(readRegistration(dataset, images).usToFixed, usToCt);
});

test('tells apart two items in one frame of reference', () => {
  const pair = { ...images, moving: { ...images.moving, frameOfReferenceUid: '2.25.2.1' } };
  expect(readRegistration(written(alignment, pair), pair)).toEqual(alignment);
});

test('offers nothing for other images, and refuses a scaling or a newer format', () => {
  expect(readRegistration(written(), { ...images, fixed: side('2.25.3') })).toBeUndefined();
  expect(readRegistration(written(), { ...images, moving: side('2.25.3') })).toBeUndefined();
  const scaling = written({ ...alignment, usToFixed: usToCt.with(0, 2) });
  expect(() => readRegistration(scaling, images)).toThrow(/not rigid/);
  const newer = { ...written(), ...privateBlock({ formatVersion: [99] }) };
  expect(() => readRegistration(newer, images)).toThrow(/newer release/);
});

describeIf(hasSharedData)("another program's file", () => {
  test('gives its known matrix', () => {
    const sample = (name) => readFileSync(sharedPath('data/dicom-samples', name));
    const truth = JSON.parse(sample('truth.json'));
    const pair = {
      moving: { frameOfReferenceUid: truth.usFrameOfReferenceUID, series: [] },
      fixed: { frameOfReferenceUid: truth.ctFrameOfReferenceUID, series: [] },
    };
    const found = readRegistration(parseDicom(sample('out/reg_enhanced.dcm')), pair);
    expectNear(toRows(found.usToFixed), truth.usToCt, 7);
  });
});

describeIf(hasProgram('dciodvfy'))('dciodvfy', () => {
  const file = { series: [{ identity: {} }] };
  test.each([
    ['two studies', images, 'automatic'],
    ['one study', { ...images, moving: side('2.25.1', '2.25.9') }, 'manual'],
    ['files that are not DICOM', { moving: file, fixed: file }, 'landmarks'],
    ['an imported matrix', images, 'imported'],
  ])('finds no error for %s', (_, pair, method) => {
    writeFileSync(scratch('reg.dcm'), encode({ ...alignment, method }, pair));
    expect(validatorErrors(scratch('reg.dcm'))).toEqual([]);
  });
});

describeIf(hasProgram('plastimatch'))('plastimatch', () => {
  const SIDE = 40;
  const indexOf = (at) => [at % SIDE, Math.floor(at / SIDE) % SIDE, Math.floor(at / SIDE ** 2)];

  async function ballSeries(name, centreMm, originMm) {
    const grid = axisAlignedGrid([SIDE, SIDE, SIDE], originMm, [1, 1, 1]);
    const voxels = new Int16Array(SIDE ** 3).map((_, at) => {
      const offsets = indexOf(at).map((index, axis) => index + originMm[axis] - centreMm[axis]);
      return 200 * Math.max(0, 5 - Math.hypot(...offsets));
    });
    mkdirSync(scratch(name));
    writeCtSeries({ grid, voxels }, { description: name }).forEach((bytes, n) =>
      writeFileSync(scratch(name, `${n}.dcm`), bytes),
    );
    const volume = await readVolume(inputFiles(scratch(name)));
    return { frameOfReferenceUid: volume.frameOfReferenceUid, series: [volume] };
  }

  // It cannot read a registration, so it warps by a transform and writes the one that it means.
  test('stores the matrix that we store, for a transform that brings the ball onto the CT', async () => {
    const ballCtMm = transformPoint(usToCt, BALL_US_MM);
    const pair = {
      moving: await ballSeries('us', BALL_US_MM, [-20, -20, -20]),
      fixed: await ballSeries('ct', ballCtMm, [0, 0, 15]),
    };
    const rows = toRows(invert(usToCt));
    const parameters = [0, 1, 2, 4, 5, 6, 8, 9, 10, 3, 7, 11].map((at) => rows[at]).join(' ');
    writeFileSync(
      scratch('xf.txt'),
      `#Insight Transform File V1.0\n#Transform 0\nTransform: AffineTransform_double_3_3\nParameters: ${parameters}\nFixedParameters: 0 0 0\n`,
    );
    const run = (line) => execFileSync('plastimatch', line.split(' '), { cwd: scratch() });
    run('convert --input ct --output-img ct.mha');
    run('convert --input us --xf xf.txt --fixed ct.mha --default-value 0 --output-img warped.mha');
    const { grid, voxels } = await readVolume(inputFiles(scratch('warped.mha')));
    const total = voxels.reduce((a, b) => a + b);
    const mean = (axis) =>
      voxels.reduce((sum, value, at) => sum + value * indexOf(at)[axis], 0) / total;
    expectNear(transformPoint(grid.indexToWorld, [0, 1, 2].map(mean)), ballCtMm, 1);

    run('xf-convert --input xf.txt --fixed-rcs ct --moving-rcs us --output-dicom reg');
    const theirs = parseDicom(inputFiles(scratch('reg'))[0].bytes);
    const contentOf = (dataset) =>
      items(dataset, 'RegistrationSequence').map((item) => {
        const [matrix] = items(items(item, 'MatrixRegistrationSequence')[0], 'MatrixSequence');
        return [
          text(item, 'FrameOfReferenceUID'),
          numbers(matrix, 'FrameOfReferenceTransformationMatrix'),
        ];
      });
    contentOf(written(alignment, pair)).forEach(([frame, matrix], n) => {
      expect(contentOf(theirs)[n][0]).toBe(frame);
      expectNear(contentOf(theirs)[n][1], matrix, 3);
    });
    expectNear(readRegistration(theirs, pair).usToFixed, usToCt, 3);
  });
});
