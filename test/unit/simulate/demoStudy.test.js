import { writeFileSync } from 'node:fs';
import { outlineDemo } from '../../../bench/measure/demoLesions';
import { text } from '../../../src/formats/dicom/dataset';
import { parseDicom } from '../../../src/formats/dicom/parse';
import { readPlanning } from '../../../src/formats/dicom/readPlanning';
import { readVolume } from '../../../src/formats/volume/readVolume';
import { add, distance } from '../../../src/geometry/vector';
import { maskCentreMm, maskVolumeMl } from '../../../src/image/mask';
import { outlineAcross } from '../../../src/measure/outline';
import { reconstruct } from '../../../src/reconstruct/reconstruct';
import { readRecordings } from '../../../src/recording/readRecordings';
import { compose, invert, transformPoint, translation } from '../../../src/geometry/affine';
import { moveVolume } from '../../../src/geometry/grid';
import { rigidMotion, turnDegOf } from '../../../src/geometry/rigid';
import { alignOnTarget } from '../../../src/register/target/alignOnTarget';
import { demoUsToCt } from '../../../src/simulate/demoScene';
import { createDemoStudy } from '../../../src/simulate/demoStudy';
import { DEMO_FRACTIONS } from '../../../src/simulate/demoTreatment';
import { neckMaterialAt } from '../../../src/simulate/phantoms/neck';
import { MATERIALS } from '../../../src/simulate/phantoms/neckMaterials';
import { NODULE } from '../../../src/simulate/phantoms/neckAnatomy';
import { countFrames, isTracked } from '../../../src/sweep/sweep';
import { describeIf, hasProgram } from '../../support/available';
import { useScratch, validatorErrors } from '../../support/files';
import { useJob } from '../../support/pool';

const job = useJob();
const scratch = useScratch();
let files;
beforeAll(async () => (files = await createDemoStudy(3, job)));

const datasetOf = (name) => parseDicom(files.find((file) => file.name === name).bytes);

test('is a study and two fractions that say they are synthetic, with the CT and the tracker unrelated', () => {
  const datasets = files.map(({ bytes }) => parseDicom(bytes));
  const distinct = (keyword) => [
    ...new Set(datasets.flatMap((dataset) => text(dataset, keyword) ?? [])),
  ];
  expect(distinct('StudyInstanceUID')).toHaveLength(3);
  expect(distinct('StudyDate')).toEqual(['20260101', '20260112', '20260113']);
  expect(distinct('Modality')).toEqual(['US', 'CT', 'RTSTRUCT', 'RTPLAN']);
  expect(distinct('FrameOfReferenceUID')).toHaveLength(2);
  expect(distinct('SOPInstanceUID')).toHaveLength(files.length);
  for (const label of ['PatientName', 'StudyDescription', 'SeriesDescription'].flatMap(distinct)) {
    expect(label).toMatch(/synthetic/i);
  }
});

test("its plan has the nodule as its target, with the isocentre there, on the CT's frame", async () => {
  const { plans, structureSets } = await readPlanning(files);
  const frameOfReferenceUid = text(datasetOf('ct-001.dcm'), 'FrameOfReferenceUID');
  expect(plans[0]).toMatchObject({
    frameOfReferenceUid,
    patientPosition: 'HFS',
    isocentres: [{ pointMm: NODULE.centreMm }],
  });
  const [{ name, roiType, mask }, ...others] = structureSets[0].structures;
  expect([name, roiType, others.length]).toEqual(['Nodule', 'GTV', 3]);
  expect(maskVolumeMl(mask)).toBeCloseTo(0.96, 1.3);
  expect(distance(maskCentreMm(mask), NODULE.centreMm)).toBeLessThan(0.7);
});

test('the CT is found among all its files', async () => {
  const { modality, grid } = await readVolume(files, { modality: 'CT' });
  expect([modality, grid.size]).toEqual(['CT', [184, 152, 64]]);
});

describeIf(hasProgram('dciodvfy'))('dciodvfy', () => {
  test.each(['structures.dcm', 'plan.dcm', 'fraction-1.dcm'])('finds no error in %s', (name) => {
    writeFileSync(scratch(name), files.find((file) => file.name === name).bytes);
    expect(validatorErrors(scratch(name))).toEqual([]);
  });
});

test.each([0, 1])('at fraction %i the nodule lies off by the stated shift', async (n) => {
  const darkCentreOf = async (name, aboutMm) => {
    const [{ sweep }] = await readRecordings(files.filter((file) => file.name === name));
    const { volume } = await reconstruct([sweep], { spacingMm: 0.4 }, job);
    const [a, b] = [-5.2, 5.2].map((mm) =>
      transformPoint(invert(demoUsToCt(3)), add(aboutMm, [mm, 0, 0])),
    );
    return transformPoint(
      demoUsToCt(3),
      (await outlineAcross(volume, [a, b], job)).metrics.centreMm,
    );
  };
  const { shiftMm } = DEMO_FRACTIONS[n];
  const planned = await darkCentreOf('sweep-1.dcm', NODULE.centreMm);
  // The stroke is a millimetre off the truth, so that the echoes must decide.
  const today = await darkCentreOf(
    `fraction-${n + 1}.dcm`,
    add(add(NODULE.centreMm, shiftMm), [0, 0, 1]),
  );
  expect(distance(today, add(planned, shiftMm))).toBeLessThan(0.6);
  expect(Math.hypot(...shiftMm) > 3).toBe(n === 1);
});

test.each([0, 1])('at fraction %i the round, even nodule gets no false turn', async (n) => {
  const sweepOf = async (name) =>
    (await readRecordings(files.filter((file) => file.name === name)))[0].sweep;
  const usToCt = demoUsToCt(3);
  const { volume } = await reconstruct([await sweepOf('sweep-1.dcm')], { spacingMm: 0.4 }, job);
  const images = {
    moving: { sweeps: [await sweepOf(`fraction-${n + 1}.dcm`)] },
    fixed: { ...volume, modality: 'US' },
  };
  const { shiftMm, turnDeg } = DEMO_FRACTIONS[n];
  const motion = compose(invert(usToCt), rigidMotion(shiftMm, turnDeg, NODULE.centreMm), usToCt);
  // The whole image is taken to have missed the nodule by 3 mm.
  const whole = { usToFixed: compose(translation([2, -1, 2]), invert(motion)), check: {} };
  const { name, mask } = (await readPlanning(files)).structureSets[0].structures[0];
  const target = { name, mask: moveVolume(mask, invert(usToCt)) };
  const { usToFixed, check } = (await alignOnTarget(images, whole, target, job)).registration;
  const [left, centreMm] = [compose(usToFixed, motion), maskCentreMm(target.mask)];
  expect(check.trusted).toBe(true);
  expect(distance(transformPoint(left, centreMm), centreMm)).toBeLessThan(0.3);
  expect(turnDegOf(left)).toBeLessThan(1);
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
