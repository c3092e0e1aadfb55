import { outlineDemo } from '../../../bench/measure/demoLesions';
import { text } from '../../../src/formats/dicom/dataset';
import { parseDicom } from '../../../src/formats/dicom/parse';
import { readRecordings } from '../../../src/recording/readRecordings';
import { compose, invert, transformPoint } from '../../../src/geometry/affine';
import { demoUsToCt } from '../../../src/simulate/demoScene';
import { createDemoStudy } from '../../../src/simulate/demoStudy';
import { neckMaterialAt } from '../../../src/simulate/phantoms/neck';
import { MATERIALS } from '../../../src/simulate/phantoms/neckMaterials';
import { NODULE } from '../../../src/simulate/phantoms/neckAnatomy';
import { countFrames, isTracked } from '../../../src/sweep/sweep';
import { useJob } from '../../support/pool';

const job = useJob();
let files;
beforeAll(async () => (files = await createDemoStudy(3, job)));

test('is one study that says it is synthetic, with the CT and the tracker unrelated', () => {
  const datasets = files.map(({ bytes }) => parseDicom(bytes));
  const distinct = (keyword) => [...new Set(datasets.map((dataset) => text(dataset, keyword)))];
  expect(distinct('StudyInstanceUID')).toHaveLength(1);
  expect(distinct('Modality')).toEqual(['US', 'CT']);
  expect(distinct('FrameOfReferenceUID')).toHaveLength(2);
  expect(distinct('SOPInstanceUID')).toHaveLength(files.length);
  for (const label of ['PatientName', 'StudyDescription', 'SeriesDescription'].flatMap(distinct)) {
    expect(label).toMatch(/synthetic/i);
  }
});

test('has a Doppler sweep, whose flow lies in the vessels', async () => {
  const [{ sweep }] = await readRecordings(files.filter(({ name }) => name === 'doppler.dcm'));
  const { flow, imageToReference } = sweep.frames.at(-5);
  const imageToCt = compose(demoUsToCt(3), imageToReference);
  const materials = [...flow.keys()]
    .filter((at) => flow[at])
    .map((at) =>
      neckMaterialAt(
        ...transformPoint(imageToCt, [at % sweep.width, Math.floor(at / sweep.width), 0]),
      ),
    );
  expect(new Set(materials)).toEqual(new Set([MATERIALS.artery, MATERIALS.vein]));
});

test('shows the dark nodule in the bright gland where the true alignment puts it', async () => {
  const [{ sweep }] = await readRecordings(files.slice(0, 1));
  expect(countFrames([sweep]).skipped).toBe(3);
  const greyAround = (ctPoint) => {
    const greys = sweep.frames.filter(isTracked).flatMap(({ pixels, imageToReference }) => {
      const ctToImage = invert(compose(demoUsToCt(3), imageToReference));
      const [column, row, offMm] = transformPoint(ctToImage, ctPoint);
      const at = Math.round(row) * sweep.width + Math.round(column);
      return Math.abs(offMm) < 2 ? [...pixels.subarray(at - 5, at + 6)] : [];
    });
    return greys.reduce((a, b) => a + b) / greys.length;
  };
  const [x, y, z] = NODULE.centreMm;
  expect(greyAround([x, y, z])).toBeLessThan(0.6 * greyAround([x, y, z + 13]));
});

test('its nodule and cyst measure their true volumes, by a stroke along any axis', async () => {
  const [{ sweep }] = await readRecordings(files.filter(({ name }) => name === 'sweep-1.dcm'));
  for (const { name, trueMl, outline } of await outlineDemo(sweep, 3, job)) {
    const { metrics, volumeRangeMl } = outline;
    expect(Math.abs(metrics.volumeMl / trueMl - 1)).toBeLessThan(name === 'cyst' ? 0.2 : 0.1);
    expect(volumeRangeMl[0]).toBeLessThan(trueMl);
    expect(volumeRangeMl[1]).toBeGreaterThan(trueMl);
  }
});
