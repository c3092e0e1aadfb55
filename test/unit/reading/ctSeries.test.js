import { attributes } from '../../../src/formats/dicom/dataset';
import { encodeDicom } from '../../../src/formats/dicom/encode';
import { pixelModule, startSeries } from '../../../src/formats/dicom/modules';
import { SOP_CLASS } from '../../../src/formats/dicom/uids';
import { readVolume } from '../../../src/formats/volume/readVolume';
import { forEachVoxel, range } from '../../support/sweeps';
import { optionRequestOf } from '../../../src/formats/values/readOptions';
import { parseDicom } from '../../../src/formats/dicom/parse';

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

/** Images with these must not be the ones that are read. */
const WRONG = { RescaleIntercept: 0 };
const OTHER = { ...WRONG, SeriesInstanceUID: '1.2', SeriesNumber: 7 };
const inOneFile = (zs, more) =>
  file(
    zs.map((z) => pixelsAt([-4, 6, z], AXIAL)),
    {
      NumberOfFrames: zs.length,
      ImagePositionPatient: [-4, 6, zs[0]],
      ImageOrientationPatient: AXIAL,
      PixelSpacing: SPACING_MM,
      ...RESCALE,
      ...more,
    },
  );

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
  ['with an unlabelled localiser', [slice(3, CORONAL), ...stack()]],
  ['with a slice twice', [...stack(), slice(2, AXIAL, { AcquisitionNumber: 3 })]],
  [
    'of two acquisitions that meet',
    [0, 2, 4, 4, 6].map((z, at) => slice(z, AXIAL, { AcquisitionNumber: 1 + (at > 2) })),
  ],
  ['beside a PET', [...stack(AXIAL, { ...OTHER, Modality: 'PT' }), ...stack()]],
  ['beside an MR', [...stack(AXIAL, { ...OTHER, Modality: 'MR' }), ...stack()]],
  [
    'beside a reformat',
    [...stack(AXIAL, { ...OTHER, ImageType: ['DERIVED', 'SECONDARY'] }), ...stack()],
  ],
  [
    'beside its phase images',
    [...stack(AXIAL, { ...WRONG, ImageType: ['ORIGINAL', 'PRIMARY', 'P'] }), ...stack()],
  ],
  ['beside a screen save', [file([new Uint8Array(24)], OTHER), ...stack()]],
  [
    'beside a dose',
    [
      inOneFile([0, 2, 4, 6], {
        ...OTHER,
        Modality: 'RTDOSE',
        GridFrameOffsetVector: [0, 2, 4, 6],
      }),
      ...stack(),
    ],
  ],
  ['in one file with one position', [inOneFile([0, 2, 4, 6], { SpacingBetweenSlices: 2 })]],
  ['in one file that runs downward', [inOneFile([6, 4, 2, 0], { SpacingBetweenSlices: -2 })]],
])('a CT %s has every voxel in its place', async (_, files) => {
  const volume = await readVolume(files, { modality: 'CT' });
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

test('a CT with slices missing is refused', () =>
  expect(readVolume([...stack(), slice(40)])).rejects.toThrow(
    /2 to 34 mm apart, so some are missing/,
  ));

const slicesAt = (zs, more) => zs.map((z) => slice(z, AXIAL, more));

test.each([
  [/--series 1\n.*--series 7/, [...stack(), ...stack(AXIAL, OTHER)]],
  [
    /echo 2, 4 images: --stack 2/,
    [1, 2].flatMap((n) => stack(AXIAL, { EchoNumbers: n, ...(n === 1 && WRONG) })),
  ],
  [/phase 2, 4 images: --stack 2/, [...stack(), ...stack(AXIAL, WRONG)]],
  [/phase 2, 4 images/, [...slicesAt([0, 2, 4, 6]), ...slicesAt([0.4, 2.4, 4.4, 6.4], WRONG)]],
  [
    /acquisition 2/,
    [
      ...slicesAt([0, 2, 4, 6], { AcquisitionNumber: 1 }),
      ...slicesAt([1, 3, 5, 7], { ...WRONG, AcquisitionNumber: 2 }),
    ],
  ],
  [/against the direction/, [inOneFile([6, 4, 2, 0], { SliceThickness: 2 })]],
])(
  'two volumes are listed as %s, and exactly one choice gives the right one',
  async (listing, files) => {
    const error = await readVolume(files).catch((refusal) => refusal);
    expect(error.message).toMatch(listing);
    const areRight = optionRequestOf(error).choices.map(async ({ options }) => {
      const volume = await readVolume(files.toReversed(), options);
      let worst = 0;
      forEachVoxel(
        volume,
        (value, pointMm) => (worst = Math.max(worst, Math.abs(value - fieldAt(pointMm)))),
      );
      return worst < 0.51 && volume.grid.size[2] === 4;
    });
    expect((await Promise.all(areRight)).sort()).toEqual([false, true]);
  },
);

test('an MR that takes its odd slices and then its even ones is one stack', async () => {
  const files = [0, 2, 4, 1, 3, 5].map((z) =>
    slice(z, AXIAL, { Modality: 'MR', AcquisitionNumber: 1 + (z % 2) }),
  );
  expect((await readVolume(files)).grid.size).toEqual([4, 3, 6]);
});

test('oblique positions rounded to 0.1 mm give a grid with right angles', async () => {
  const [cosines, normal] = [
    [1, 0, 0, 0, 0.96, -0.28],
    [0, 0.28, 0.96],
  ];
  const files = range(9, (n) =>
    slice(0, cosines, {
      PixelSpacing: [0.2, 0.2],
      ImagePositionPatient: normal.map((part) => +(1.3 * n * part + 0.04).toFixed(1)),
    }),
  );
  const { grid, warnings } = await readVolume(files);
  expect(grid.indexToWorld[9] / grid.indexToWorld[10]).toBeCloseTo(0.28 / 0.96, 9);
  expect(Math.hypot(...grid.indexToWorld.slice(8, 11))).toBeCloseTo(1.3, 1);
  expect(warnings).toEqual([]);
});

test.each(['OV', 'SV', 'UV'])('an attribute of the VR %s is no damage', async (vr) => {
  const element = { vr, values: [], parts: [new Uint8Array(8)] };
  const bytes = encodeDicom({ ...parseDicom(multiFrame.bytes), '7FE00001': element });
  expect(parseDicom(bytes)['7FE00001']).toEqual(element);
  expect((await readVolume([{ name: 'a.dcm', bytes }])).grid.size).toEqual([4, 3, 4]);
});
