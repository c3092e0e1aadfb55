import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { writeCtSeries } from '../../src/formats/dicom/writeCt';
import { readVolume } from '../../src/formats/volume/readVolume';
import { VOLUME_ENDINGS, volumeWriterFor } from '../../src/formats/volume/writeVolume';
import { compose, fromRows, rotation } from '../../src/geometry/affine';
import { axisAlignedGrid } from '../../src/geometry/grid';
import { describeIf, hasProgram, hasSharedData, sharedPath } from '../support/available';
import { inputFiles, useScratch, validatorErrors } from '../support/files';

const scratch = useScratch();
const upright = axisAlignedGrid([5, 4, 3], [-10, 20, 30], [0.5, 0.75, 2]);
const oblique = {
  grid: { ...upright, indexToWorld: compose(rotation([1, 2, 3], 20), upright.indexToWorld) },
  voxels: Int16Array.from({ length: 60 }, (_, at) => 37 * at - 1000),
};

const encode = async (name, volume) => Buffer.concat(await volumeWriterFor(name)(volume));
const asFiles = (slices) => slices.map((bytes, at) => ({ name: `${at}.dcm`, bytes }));

function expectGrid(grid, { size, indexToWorld }) {
  expect(grid.size).toEqual(size);
  grid.indexToWorld.forEach((value, at) => expect(value).toBeCloseTo(indexToWorld[at], 3));
}

function expectVolume({ grid, voxels }, expected) {
  expectGrid(grid, expected.grid);
  expect([...voxels]).toEqual([...expected.voxels]);
}

describe.each(VOLUME_ENDINGS)('%s', (name) => {
  test.each([Uint8Array, Int16Array, Uint32Array, Float32Array])('holds %p', async (Type) => {
    const volume = { ...oblique, voxels: Type.from(oblique.voxels, (value) => value / 4) };
    expectVolume(await readVolume([{ name, bytes: await encode(name, volume) }]), volume);
  });

  test('is refused when cut short', async () => {
    const bytes = (await encode(name, oblique)).subarray(0, -11);
    await expect(readVolume([{ name, bytes }])).rejects.toThrow(/cut short/);
  });
});

test('NIfTI with only a qform gives the same place', async () => {
  const bytes = await encode('.nii', oblique);
  bytes.writeInt16LE(0, 254);
  expectVolume(await readVolume([{ name: '.nii', bytes }]), oblique);
});

test('NRRD in RAS is turned to LPS', async () => {
  const lps = await encode('.nrrd', { ...oblique, grid: upright });
  const ras = lps.toString('latin1').replace('left-posterior', 'right-anterior');
  const { grid } = await readVolume([{ name: '.nrrd', bytes: Buffer.from(ras, 'latin1') }]);
  expectGrid(grid, axisAlignedGrid([5, 4, 3], [10, -20, 30], [-0.5, -0.75, 2]));
});

test('CT slices are read in any order, and a missing one is told of', async () => {
  const volume = { ...oblique, grid: { ...oblique.grid, size: [5, 3, 4] } };
  const [a, b, c, d] = writeCtSeries(volume, { description: 'CT' });
  expectVolume(await readVolume(asFiles([c, a, d, b])), volume);
  expect((await readVolume(asFiles([a, b, d]))).warnings.join()).toMatch(/some may be missing/);
});

describeIf(hasProgram('plastimatch'), hasProgram('dciodvfy'))('other programs', () => {
  const convert = (from, to) =>
    execFileSync('plastimatch', ['convert', '--input', from, '--output-img', to], {
      stdio: 'pipe',
    });

  test.each(VOLUME_ENDINGS)('plastimatch agrees on %s, both ways', async (ending) => {
    writeFileSync(scratch(`ours${ending}`), await encode(ending, oblique));
    // Crossing formats keeps a fault in writing from cancelling one in reading.
    const other = VOLUME_ENDINGS.at(VOLUME_ENDINGS.indexOf(ending) - 2);
    convert(scratch(`ours${ending}`), scratch(`theirs${other}`));
    expectVolume(await readVolume(inputFiles(scratch(`theirs${other}`))), oblique);
  });

  test('a CT series is valid, and plastimatch finds it where it is', async () => {
    mkdirSync(scratch('ct'));
    for (const { name, bytes } of asFiles(writeCtSeries(oblique, { description: 'CT' }))) {
      writeFileSync(scratch('ct', name), bytes);
    }
    expect(validatorErrors(scratch('ct/0.dcm'))).toEqual([]);
    convert(scratch('ct'), scratch('ct.mha'));
    expectVolume(await readVolume(inputFiles(scratch('ct.mha'))), oblique);
  });
});

describeIf(hasSharedData)('files written by pydicom', () => {
  const sample = (name) => sharedPath('data/dicom-samples', name);
  const truth = () => JSON.parse(readFileSync(sample('truth.json')));

  test.each(['volume_enhanced.dcm', 'volume_mr', 'volume_ct', 'volume_us', 'volume_sc'])(
    '%s has the true grid',
    async (name) => {
      const { size, indexToUs } = truth().volume;
      const { grid } = await readVolume(inputFiles(sample(`out/${name}`)));
      expectGrid(grid, { size, indexToWorld: fromRows(indexToUs) });
    },
  );

  test('the CT is in Hounsfield units, in its own frame of reference', async () => {
    const { ct, ctFrameOfReferenceUID } = truth();
    const { grid, voxels, frameOfReferenceUid } = await readVolume(inputFiles(sample('ct')));
    expectGrid(grid, { size: ct.size, indexToWorld: fromRows(ct.indexToCt) });
    expect([voxels[0], voxels.reduce((a, b) => Math.max(a, b))]).toEqual([0, 380]);
    expect(frameOfReferenceUid).toBe(ctFrameOfReferenceUID);
  });

  test('a freehand sweep is no volume', () =>
    expect(readVolume(inputFiles(sample('in/usmf.dcm')))).rejects.toThrow(/not parallel/));
});
