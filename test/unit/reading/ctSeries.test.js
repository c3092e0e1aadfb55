import { attributes } from '../../../src/formats/dicom/dataset';
import { encodeDicom } from '../../../src/formats/dicom/encode';
import { pixelModule, startSeries } from '../../../src/formats/dicom/modules';
import { SOP_CLASS } from '../../../src/formats/dicom/uids';
import { readVolume } from '../../../src/formats/volume/readVolume';
import { forEachVoxel, range } from '../../support/sweeps';

const AXIAL = [1, 0, 0, 0, 1, 0];
const SPACING_MM = [2, 3];
const series = startSeries(SOP_CLASS.ct, 'CT', { description: 'CT' });

/** Hounsfield units that tell where a voxel lies, so that any misplacing shows. */
const fieldAt = ([x, y, z]) => 5 * x + 35 * y + 100 * z;

/** By the standard's formula for the place of a pixel. */
function pixelsAt(position, cosines) {
  const values = Int16Array.from(range(12), (at) => {
    const [acrossMm, downMm] = [(at % 4) * SPACING_MM[1], (at >> 2) * SPACING_MM[0]];
    return (
      Math.round(
        fieldAt(position.map((mm, n) => mm + acrossMm * cosines[n] + downMm * cosines[n + 3])),
      ) + 1024
    );
  });
  return new Uint8Array(values.buffer);
}

let count = 0;
const file = (pixels, more) => ({
  name: `${++count}.dcm`,
  bytes: encodeDicom({
    ...series.instance(count),
    ...pixelModule([4, 3], 'int16', pixels),
    ...attributes(more),
  }),
});
const RESCALE = { RescaleIntercept: -1024, RescaleSlope: 1 };
const slice = (z, cosines = AXIAL, more = {}) =>
  file([pixelsAt([-4, 6, z], cosines)], {
    ImagePositionPatient: [-4, 6, z],
    ImageOrientationPatient: cosines,
    PixelSpacing: SPACING_MM,
    ...RESCALE,
    ...more,
  });
const stack = (cosines, more) => [4, 0, 6, 2].map((z) => slice(z, cosines, more));
const CORONAL = [1, 0, 0, 0, 0, -1];

const multiFrame = file(
  [6, 4, 2, 0].map((z) => pixelsAt([-4, 6, z], AXIAL)),
  {
    NumberOfFrames: 4,
    SharedFunctionalGroupsSequence: attributes({
      PixelMeasuresSequence: attributes({ PixelSpacing: SPACING_MM }),
      PlaneOrientationSequence: attributes({ ImageOrientationPatient: AXIAL }),
      PixelValueTransformationSequence: attributes(RESCALE),
    }),
    PerFrameFunctionalGroupsSequence: [6, 4, 2, 0].map((z) =>
      attributes({ PlanePositionSequence: attributes({ ImagePositionPatient: [-4, 6, z] }) }),
    ),
  },
);

test.each([
  ['in any order', stack()],
  ['as one multi-frame file', [multiFrame]],
  ['feet first', stack([-1, 0, 0, 0, 1, 0], { PatientPosition: 'FFS' })],
  ['prone', stack([-1, 0, 0, 0, -1, 0], { PatientPosition: 'HFP' })],
  ['with a gantry tilt', stack([1, 0, 0, 0, 0.96, -0.28])],
  [
    'with a localiser',
    [slice(3, CORONAL, { ImageType: ['ORIGINAL', 'PRIMARY', 'LOCALIZER'] }), ...stack()],
  ],
])('a CT %s has every voxel in its place', async (_, files) => {
  const volume = await readVolume(files);
  expect(volume.grid.size).toEqual([4, 3, 4]);
  forEachVoxel(volume, (value, pointMm) =>
    expect(Math.abs(value - fieldAt(pointMm))).toBeLessThan(0.51),
  );
});

test.each([
  ['of 1 and 2 mm', AXIAL, [0, 1, 2, 4, 6], [0, 1, 2, 4, 6]],
  ['of 2 and 3 mm, tilted', [1, 0, 0, 0, 0.96, -0.28], [0, 2, 4, 7, 10], [0, 2, 4, 7, 10]],
  ['with no common step', AXIAL, [0, 1, 2, 3.37, 5], [0, 1, 2, 3.37, 5]],
])('a CT with gaps %s has every voxel and slice in its place', async (_, cosines, zs, gridZs) => {
  const volume = await readVolume(zs.toReversed().map((z) => slice(z, cosines)));
  forEachVoxel(volume, (value, pointMm) =>
    expect(Math.abs(value - fieldAt(pointMm))).toBeLessThan(1.01),
  );
  expect(volume.slices.map(({ gridZ }) => +gridZ.toFixed(6))).toEqual(gridZs);
  expect(volume.warnings.join()).toMatch(/not evenly spaced/);
});

test('single-frame slices have no frame number, even if they count their one frame', async () => {
  const { slices } = await readVolume(stack(AXIAL, { NumberOfFrames: 1 }));
  expect(slices.map(({ frameNumber }) => frameNumber)).toEqual(range(4, () => undefined));
});

test.each([
  [/2 to 34 mm apart, so some are missing/, [...stack(), slice(40)]],
  [/several phases/, [...stack(), ...stack()]],
  [/may be a localiser/, [...stack(), slice(3, CORONAL)]],
  [/may be a localiser/, [slice(3, CORONAL), ...stack()]],
  [/2 series/, [...stack(), slice(8, AXIAL, { SeriesInstanceUID: '1.2' })]],
])('a CT is refused with %s', (message, files) =>
  expect(readVolume(files)).rejects.toThrow(message),
);
