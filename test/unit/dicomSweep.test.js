import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { attributes, numbers, text } from '../../src/formats/dicom/dataset';
import { encodeDicom } from '../../src/formats/dicom/encode';
import { parseDicom } from '../../src/formats/dicom/parse';
import { writeSweepDicom } from '../../src/formats/dicom/writeSweep';
import { readRecordings } from '../../src/recording/readRecordings';
import { compose, fromColumns, fromRows, rotation } from '../../src/geometry/affine';
import { transformPoint } from '../../src/geometry/affine';
import { distance } from '../../src/geometry/vector';
import { drawMask } from '../../src/sweep/mask';
import { describeIf, hasProgram, hasSharedData, sharedPath } from '../support/available';
import { inputFiles, useScratch, validatorErrors } from '../support/files';
import { identityOf } from '../../src/formats/dicom/identity';

const scratch = useScratch();
const [width, height] = [15, 11];
const sheared = (zoom, z) =>
  fromColumns([0.3 * zoom, 0, 0], [0.02, 0.4, 0], [0, 0, 1], [-5, 1e-17, z]);

function makeSweep({ timed = true, zoom = () => 1 } = {}) {
  const frames = [0, 1, 2, 3, 4].map((n) => ({
    pixels: Uint8Array.from({ length: width * height }, (_, at) => at + n),
    timeS: timed ? (n * 33333) / 1e6 : undefined,
    ...(n % 2
      ? { skipReason: n === 1 ? 'tracking lost' : 'no image' }
      : { imageToReference: compose(rotation([1, 2, 3], 45 * n), sheared(zoom(n), n)) }),
  }));
  const fan = { apex: [7, -2], anglesDeg: [-30, 40], radii: [3, 11] };
  return { width, height, frames, mask: drawMask(width, height, { fan }) };
}

const write = (sweep, options) => writeSweepDicom(sweep, { description: 'Test', ...options });
const read = async (bytes) => (await readRecordings([{ name: 'sweep.dcm', bytes }]))[0];
const VARIANTS = [{}, { timed: false }, { zoom: (n) => 1 + n / 4 }];

describe('a sweep written as DICOM', () => {
  test.each(VARIANTS)('comes back exactly (%j)', async (variant) => {
    const sweep = makeSweep(variant);
    const recording = await read(write(sweep, { spacingMm: 0.5 }));
    expect(recording.sweep).toMatchObject(sweep);
    expect(recording).toMatchObject({ spacingMm: 0.5, warnings: [] });
  });

  test('is read without copying its pixels', async () => {
    const bytes = write(makeSweep());
    expect((await read(bytes)).sweep.frames[4].pixels.buffer).toBe(bytes.buffer);
  });

  test('keeps names outside ASCII, and keeps text one value of legal length', async () => {
    const identity = { PatientName: 'Müller^山田', PatientID: '7', StudyInstanceUID: '1.2.3' };
    const recording = await read(
      write(makeSweep(), { ...identity, description: `a\\b${'ü'.repeat(99)}` }),
    );
    expect(recording.identity).toEqual(identity);
    expect(recording.source.description).toBe(`a b${'ü'.repeat(61)}`);
  });

  test("never cuts its study's text, and writes Latin-1 where that holds it", async () => {
    const [latin, cyrillic] = ['Échographie du cou', 'Исследование 12'].map((StudyID) => {
      const identity = { StudyID, StudyInstanceUID: '1.2.3', StudyDescription: StudyID.repeat(5) };
      const bytes = write(makeSweep(), identity);
      expect(identityOf(parseDicom(bytes))).toEqual(identity);
      return Buffer.from(bytes).toString('latin1');
    });
    expect(latin).toMatch(/ISO_IR 100.*Échographie/s);
    expect(cyrillic).toContain('ISO_IR 192');
  });

  test('has new UIDs each time, unless they are seeded', () => {
    const uid = (uidSeed) => text(parseDicom(write(makeSweep(), { uidSeed })), 'SOPInstanceUID');
    expect(uid('a')).toBe(uid('a'));
    expect(new Set([uid('a'), uid('b'), uid(), uid()]).size).toBe(4);
  });

  test('is refused in a newer format, or when cut short', async () => {
    const bytes = write(makeSweep());
    const newer = { ...parseDicom(bytes), '00771010': { vr: 'US', values: [4] } };
    await expect(read(encodeDicom(newer))).rejects.toThrow(/format 4 by a newer release/);
    await expect(read(bytes.subarray(0, -9))).rejects.toThrow(/sweep.dcm: .*cut short/);
  });
});

test('decimal strings keep their exponent', () => {
  const values = [Math.cos(Math.PI / 2), -1.2345678901234e-17, -123456.789012345];
  const dataset = attributes({ SOPClassUID: '1.2', ImagePositionPatient: values });
  numbers(parseDicom(encodeDicom(dataset)), 'ImagePositionPatient').forEach((value, at) =>
    expect(value / values[at]).toBeCloseTo(1, 9),
  );
});

describeIf(hasProgram('dciodvfy'), hasProgram('dcmconv'))('other programs', () => {
  test.each(VARIANTS)('dciodvfy finds no error (%j)', (variant) => {
    writeFileSync(scratch('a.dcm'), write(makeSweep(variant), { PatientName: 'Müller^Jörg' }));
    expect(validatorErrors(scratch('a.dcm'))).toEqual([]);
  });

  test.each(['+e', '-e'])('shear and mask survive Implicit VR (lengths %s)', async (lengths) => {
    writeFileSync(scratch('a.dcm'), write(makeSweep()));
    execFileSync('dcmconv', ['+ti', lengths, scratch('a.dcm'), scratch('b.dcm')]);
    expect((await read(readFileSync(scratch('b.dcm')))).sweep).toMatchObject(makeSweep());
  });
});

describeIf(hasSharedData)('files written by pydicom', () => {
  const sample = (name) => sharedPath('data/dicom-samples', name);

  test.each([
    ['usmf.dcm', 'sweep'],
    ['scmf.dcm', 'sweep'],
    ['us_single', 'sweep'],
    ['sc_single', 'sweep'],
    ['enhanced_single', 'sweep'],
    ['enhanced_patient.dcm', 'sweep'],
    ['enhanced_volume.dcm', 'sweep'],
    ['usmf_shear_dropout.dcm', 'shearSweep'],
  ])('%s gives the true pixels, poses and times', async (name, key) => {
    const truth = JSON.parse(readFileSync(sample('truth.json')))[key];
    const [{ sweep }, ...others] = await readRecordings(inputFiles(sample(`in/${name}`)).reverse());
    expect(others).toEqual([]);
    const pixels = Buffer.concat(sweep.frames.map((frame) => frame.pixels));
    expect(createHash('sha256').update(pixels).digest('hex')).toBe(truth.pixelSha256);
    truth.frames.forEach(({ valid, timeMs, pixelToUs }, index) => {
      const { imageToReference, timeS, skipReason } = sweep.frames[index];
      expect(timeS * 1000).toBeCloseTo(timeMs, 2);
      expect(skipReason).toBe(valid ? undefined : 'tracking lost');
      for (const corner of valid ? [0, 1, 2, 3] : []) {
        const point = [95 * (corner % 2), 79 * (corner >> 1), 0];
        const expected = transformPoint(fromRows(pixelToUs), point);
        expect(distance(transformPoint(imageToReference, point), expected)).toBeLessThan(1e-6);
      }
    });
  });

  test.each(['dicom-samples/in/usmf_untracked.dcm', 'pydicom/examples_ybr_color.dcm'])(
    'the untracked cine %s is refused with the remedy',
    (name) =>
      expect(readRecordings(inputFiles(sharedPath('data', name)))).rejects.toThrow(
        /Tracking is missing.*tracker/,
      ),
  );

  test('a CT, a saved volume and an untracked cine beside the sweep are left out', async () => {
    const names = ['ct', 'out/volume_enhanced.dcm', 'in/usmf_untracked.dcm', 'in/usmf.dcm'];
    const recordings = await readRecordings(inputFiles(...names.map(sample)));
    expect(recordings.map(({ name }) => name)).toEqual(['usmf.dcm']);
    expect(recordings[0].warnings).toHaveLength(2);
  });
});
