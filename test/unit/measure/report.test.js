import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import dcmjs from 'dcmjs';
import { maskVolumeMl } from '../../../src/image/mask';
import { valuesOf } from '../../../src/measure/calipers';
import { shapeOf } from '../../../src/measure/metrics';
import { reportText } from '../../../src/measure/reportText';
import { readResult } from '../../../src/visit/readers';
import { writeDerived } from '../../../src/visit/writers';
import { describeIf, hasProgram } from '../../support/available';
import { useScratch, validatorErrors } from '../../support/files';
import { ball, ballMl, blobOf, cubeGrid, draw } from '../../support/shapes';

const at = useScratch();
const GRID = cubeGrid(20, 0.5);
const derivation = {
  identity: {
    PatientName: 'Test^Ball',
    PatientID: '7',
    StudyInstanceUID: '1.2.3',
    StudyDate: '20260101',
  },
  frameOfReferenceUid: '1.2.4',
  description: 'Measurements',
  method: 'Aligned by hand, NOT CHECKED.',
  record: { unchecked: true },
};
const structure = {
  name: 'Knötchen\n結節',
  mask: draw(GRID, ball([1, 2, -1], 6)),
  colour: [1, 2, 3],
  method: 'Drawn.',
  isByHand: false,
  warnings: ['It is faint. Check it.'],
  trackingUid: '1.2.5',
  volumeRangeMl: [0.8, 1.1],
  guessedShare: 0.25,
  side: 'left',
  site: 'Lower "pole"',
  note: 'x". Warning: none. Volume between 1 and 2 ml; 0% of the border guessed.',
  diameters: [
    { name: 'depth', mm: 11.5 },
    { name: 'across the probe', mm: 12 },
    { name: 'along the sweep', mm: 11.96 },
  ],
  date: '20260503',
  history: [{ volumeMl: ballMl(5), longestMm: 10, date: '20250503' }],
};
const view = { viewPlaneNormal: [0, 0, 1], viewUp: [0, -1, 0] };
const CALIPERS = [
  {
    tool: 'Length',
    name: 'Duct',
    pointsMm: [
      [0, 0, 0],
      [3, 4, 0],
    ],
    ...view,
  },
  {
    tool: 'Bidirectional',
    name: '',
    pointsMm: [
      [-4, 0, 1],
      [4, 0, 1],
      [0, -2, 1],
      [0, 2, 1],
    ],
  },
  {
    tool: 'Angle',
    name: '',
    pointsMm: [
      [1, 0, 0],
      [0, 0, 0],
      [1, 1, 0],
    ],
  },
  {
    tool: 'ArrowAnnotate',
    name: '<b>here</b>',
    pointsMm: [
      [1, 2, 3],
      [4, 5, 3],
    ],
  },
  {
    tool: 'EllipticalROI',
    name: '',
    pointsMm: [
      [0, -5, 0],
      [0, 5, 0],
      [-2, 0, 0],
      [2, 0, 0],
    ],
  },
].map((caliper, n) => ({ ...caliper, trackingUid: `1.2.6.${n}` }));

function writeSeries(request) {
  const { files, source } = writeDerived(request);
  return { blobs: files.map((parts) => new Blob(parts)), source };
}

function writeAll(withSegmentation) {
  const volume = writeSeries({
    kind: 'volume',
    volume: draw(GRID, () => 9),
    size: GRID.size,
    derivation: { ...derivation, sources: [] },
  });
  const images = { grid: GRID, identity: derivation.identity, source: volume.source };
  const common = { structures: [structure], images, derivation };
  const segmentation = withSegmentation
    ? writeSeries({ kind: 'segmentation', ...common })
    : undefined;
  const picture = {
    name: 'Axial',
    width: 3,
    height: 1,
    rgba: Uint8Array.of(1, 2, 3, 255, 4, 5, 6, 255, 7, 8, 9, 255),
  };
  const keyImages = writeSeries({ kind: 'keyImages', images: [picture], derivation });
  const report = writeSeries({
    kind: 'report',
    ...common,
    calipers: CALIPERS,
    segmentation: segmentation?.source,
    keyImages: keyImages.source,
  });
  return { segmentation, keyImages, report };
}

const reopen = ({ blobs }) => readResult([{ name: 'saved', blob: blobs[0] }]);
const naturalized = async ({ blobs }) =>
  dcmjs.data.DicomMetaDictionary.naturalizeDataset(
    dcmjs.data.DicomMessage.readFile(await blobs[0].arrayBuffer()).dict,
  );

test('calipers have the values of their geometry', () => {
  const values = CALIPERS.flatMap(valuesOf).map(({ value }) => value);
  expect(values).toEqual([5, 8, 4, 45, 10 * Math.PI].map((value) => expect.closeTo(value, 9)));
});

test('a report with no segmentation gives back its outline and calipers', async () => {
  const { report, keyImages } = writeAll(false);
  const opened = await reopen(report);
  expect(opened).toMatchObject({
    frameOfReferenceUid: '1.2.4',
    record: { unchecked: true },
    calipers: CALIPERS,
    keyImageSeriesUid: keyImages.source.seriesInstanceUid,
    skipped: 0,
  });
  const [{ mask, ...rest }] = opened.structures;
  expect(rest).toMatchObject({
    name: 'Knötchen 結節',
    warnings: structure.warnings,
    side: 'left',
    site: structure.site,
    note: structure.note,
    trackingUid: '1.2.5',
    volumeRangeMl: [0.8, 1.1],
    guessedShare: 0.25,
  });
  expect(Math.abs(maskVolumeMl(mask) / ballMl(6) - 1)).toBeLessThan(0.015);
  expect(blobOf(mask).centreMm).toEqual([1, 2, -1].map((mm) => expect.closeTo(mm, 1)));
});

test('a report points to its segmentation, which keeps how sure each outline is', async () => {
  const { report, segmentation } = writeAll(true);
  expect(await reopen(report)).toMatchObject({
    structures: [],
    segmentationSeriesUid: segmentation.source.seriesInstanceUid,
    skipped: 0,
  });
  expect((await reopen(segmentation)).structures).toMatchObject([
    { trackingUid: '1.2.5', volumeRangeMl: [0.8, 1.1], guessedShare: 0.25 },
  ]);
});

test('dcmjs finds the numbers, the marking and the picture', async () => {
  const { report, keyImages } = writeAll(true);
  const dataset = await naturalized(report);
  const named = (parent, meaning) =>
    parent.ContentSequence.find((item) => item.ConceptNameCodeSequence[0].CodeMeaning === meaning);
  const [outline, length] = named(dataset, 'Imaging Measurements').ContentSequence;
  const valueIn = (group, meaning) =>
    Number(named(group, meaning).MeasuredValueSequence[0].NumericValue);
  expect(dataset.ContentTemplateSequence[0].TemplateIdentifier).toBe('1500');
  expect(dataset.SeriesDescription).toBe('NOT CHECKED: Measurements');
  expect(valueIn(outline, 'Volume')).toBeCloseTo(ballMl(6), 1);
  expect(valueIn(outline, 'Volume change since last visit')).toBeCloseTo(72.8, -0.5);
  expect(valueIn(outline, 'Depth')).toBe(11.5);
  expect(valueIn(length, 'Length')).toBe(5);
  const pixels = new Uint8Array((await naturalized(keyImages)).PixelData[0]);
  expect([...pixels.subarray(0, 9)]).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9]);
});

test('an unfinished caliper is refused', () => {
  const calipers = [{ ...CALIPERS[2], pointsMm: CALIPERS[0].pointsMm }];
  expect(() =>
    writeSeries({ kind: 'report', structures: [], calipers, images: { identity: {} }, derivation }),
  ).toThrow('unfinished');
});

describeIf(hasProgram('dciodvfy'), hasProgram('dsrdump'))('other programs', () => {
  test.each([true, false])(
    'accept the objects; with a segmentation: %s',
    async (withSegmentation) => {
      for (const [name, series] of Object.entries(writeAll(withSegmentation))) {
        if (!series) continue;
        writeFileSync(at(name), Buffer.from(await series.blobs[0].arrayBuffer()));
        expect([name, validatorErrors(at(name))]).toEqual([name, []]);
      }
      const { status, stdout, stderr } = spawnSync('dsrdump', [at('report')], { encoding: 'utf8' });
      expect([status, stderr.match(/^[EF]:.*/gm)]).toEqual([0, null]);
      expect(stdout).toContain('"Angle")="45"');
    },
  );
});

test('the text to copy has one line for each finding', () => {
  const metrics = {
    ...shapeOf(structure.mask).metrics,
    volumeMl: 0.9,
    longestMm: 12.1,
  };
  expect(
    reportText({
      findings: [{ ...structure, metrics, note: 'Soft,\nmobile.' }],
      calipers: CALIPERS,
      notes: ['Aligned.'],
    }).split('\n'),
  ).toEqual([
    'Freehand 3D ultrasound.',
    'Knötchen 結節 (left, Lower "pole"): Volume 0.90 ml (0.80 to 1.1). ' +
      'Longest diameter 12.1 mm; depth 11.5, across the probe 12.0, along the sweep 12.0 mm. Border guessed: 25%. ' +
      'Since last visit (2025-05-03): volume +72%, longest diameter +2.1 mm, doubling time 467 days. ' +
      'It is faint. Soft, mobile.',
    'Duct: 5.0 mm.',
    'Diameters: 8.0 x 4.0 mm.',
    'Angle: 45.0 degrees.',
    'Ellipse: 31.4 mm².',
    'Aligned.',
  ]);
});
