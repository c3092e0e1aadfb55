// A plan's structures in a visit, through the library, and what comes back after a save.
import { readFileSync } from 'node:fs';
import { items, text } from '../../../src/formats/dicom/dataset';
import { identityOf } from '../../../src/formats/dicom/identity';
import { parseDicom } from '../../../src/formats/dicom/parse';
import { ROI_LISTS } from '../../../src/formats/dicom/planSet';
import { readRegistration } from '../../../src/formats/dicom/readRegistration';
import { writeStructureSet } from '../../../src/formats/dicom/writeStructureSet';
import { voxelMm3 } from '../../../src/geometry/grid';
import { distance } from '../../../src/geometry/vector';
import { maskCentreMm, maskVolumeMl } from '../../../src/image/mask';
import { marginTask } from '../../../src/measure/derivedMasks';
import { sourcesOf, withStoredRegistration } from '../../../src/visit/align';
import { createEngineOn } from '../../../src/visit/engine';
import { namedImage, readImage, withFixed } from '../../../src/visit/images';
import { withLesion, withOutline } from '../../../src/visit/outline';
import { restoreVisit } from '../../../src/visit/restore';
import { isSaved, saveVisit } from '../../../src/visit/save';
import { findSaves } from '../../../src/visit/saves';
import { signatureOf } from '../../../src/visit/signatures';
import { withWriting } from '../../../src/visit/engineStructures';
import { ultrasoundOutlines } from '../../../src/visit/visit';
import { describeIf, hasSharedData, sharedPath } from '../../support/available';
import { ballOnCt, CT_CENTRE, US_CENTRE, US_STUDY } from '../../support/ballOnCt';
import { ballPlusFiles } from '../../support/ballStudy';
import { blobFiles, memoryArchive } from '../../support/memoryArchive';
import { planSetOn, TRUE_DICE } from '../../support/planSet';
import { useJob } from '../../support/pool';
import { ball, ballMl, blobOf, cubeGrid, draw } from '../../support/shapes';

const job = useJob();
const engine = createEngineOn(job.pool);
const named = (...files) => files.map((bytes) => ({ name: 'file.dcm', bytes }));
const namesIn = (dataset) => items(dataset, ROI_LISTS[0]).map((item) => text(item, 'ROIName'));
let inputs, plan, visit, failed;

beforeAll(async () => {
  const { sweep, slices, registration } = await ballOnCt();
  [inputs, plan] = [[sweep, ...slices], named(planSetOn(slices))];
  const ct = namedImage(await readImage({ files: blobFiles(slices) }, undefined, job), 'CT');
  const paired = withFixed(
    await engine.reconstruct(await engine.open(named(sweep)), { spacingMm: 0.5 }),
    ct,
  );
  const outlined = await engine.outline(await engine.contours(paired, plan), {
    seedMm: US_CENTRE,
    name: 'Ball',
    roiType: 'GTV',
  });
  [visit, failed] = [false, true].map((hasFailed) =>
    withStoredRegistration(
      outlined,
      readRegistration(parseDicom(registration(hasFailed)), sourcesOf(paired, ct)),
    ),
  );
});

test("the overlap is that of two balls, the result goes on the CT's grid, and a failed alignment gives neither", async () => {
  expect(engine.overlap(visit, 'Ball', 'Target')).toMatchObject({
    dice: expect.closeTo(TRUE_DICE, 1.5),
    centreDistanceMm: expect.closeTo(3, 0.5),
  });
  expect(engine.overlap(visit, 'Ball', 'Body').sharesInside[0]).toBeCloseTo(1, 3);
  expect(engine.overlap(visit, 'Ball', 'Far').dice).toBe(0);
  const { labels } = engine.onFixedGrid(visit);
  expect(distance(blobOf({ ...labels, grid: visit.fixed.grid }).centreMm, CT_CENTRE)).toBeLessThan(
    0.2,
  );
  expect(() => engine.overlap(failed, 'Ball', 'Target')).toThrow(/not trusted/);
  expect(() => engine.onFixedGrid(failed)).toThrow(/failed its check/);
  await expect(engine.outline(failed, { fromStructure: 'Target' })).rejects.toThrow(/not trusted/);
});

test('a copy that the sweep cuts short says so, and is not fitted', async () => {
  const cut = engine.describe(await engine.outline(visit, { fromStructure: 'Body' })).outlines[1];
  expect(cut.warnings[0]).toMatch(/^Only \d+% of Body/);
  await expect(engine.outline(visit, { fromStructure: 'Body', fit: true })).rejects.toThrow(
    /cannot be fitted/,
  );
});

test("names stay unique, also against the plan's, and a new type withdraws an approval", () => {
  const [ball] = ultrasoundOutlines(visit);
  const namesOf = (changed) => ultrasoundOutlines(changed).map(({ name }) => name);
  expect(namesOf(withOutline(visit, { ...ball, name: 'ball ' }))).toEqual(['Ball', 'ball  2']);
  expect(namesOf(withLesion(visit, ball.id, { name: 'BODY' }))).toEqual(['BODY 2']);
  expect(namesOf(withLesion(visit, ball.id, { name: 'BALL' }))).toEqual(['BALL']);
  const approved = engine.approve(visit, { by: 'Approver', outline: 'Ball' });
  const approvers = [approved, withLesion(approved, ball.id, { roiType: 'PTV' })].map(
    (each) => signatureOf(each, ultrasoundOutlines(each)[0]).approved?.by,
  );
  expect(approvers).toEqual(['Approver', undefined]);
});

test('a margin says when its outline has changed, and is replaced when it is made again', async () => {
  const margin = { around: 'Ball', marginMm: -2 };
  const made = await engine.outline(visit, margin);
  const [ball, inner] = ultrasoundOutlines(made);
  expect(inner.metrics.volumeMl / ballMl(6)).toBeCloseTo(1, 1);
  const edited = withOutline(made, { ...inner, marginOf: undefined }, ball.id);
  expect(engine.describe(edited).outlines[1].warnings).toEqual([
    expect.stringMatching(/^Ball has changed/),
  ]);
  const { outlines } = engine.describe(await engine.outline(edited, margin));
  expect(outlines).toMatchObject([{ name: 'Ball' }, { name: 'Ball -2 mm', warnings: [] }]);
});

test("a margin beyond the volume comes back whole, and the plan's structures are never dropped unsaid", async () => {
  const archive = memoryArchive(inputs);
  const wide = await engine.outline(visit, { around: 'Ball', marginMm: 12, roiType: 'PTV' });
  await saveVisit(withWriting(wide, { withPlan: true }), archive, job);
  expect(namesIn(archive.of('RTSTRUCT')[0].dataset)).toEqual([
    'Target',
    'Body',
    'Far',
    'Iso',
    'Ball',
    'Ball +12 mm',
  ]);
  const [newest] = (await findSaves(archive, US_STUDY, job)).saves;
  const { visit: restored } = await restoreVisit(newest, { archive, newest }, job);
  expect(restored.outlines).toMatchObject([
    { roiType: 'GTV' },
    { roiType: 'PTV', metrics: { volumeMl: expect.closeTo(ballMl(20), -0.3) } },
  ]);
  const reopened = await engine.contours(restored, plan);
  expect([restored, reopened].map(isSaved)).toEqual([true, true]);
  await expect(engine.write(restored)).rejects.toThrow(/no longer open/);
  const files = await engine.write(restored, { withPlan: false });
  expect(namesIn(parseDicom(files.find(({ name }) => name === 'structureSet.dcm').bytes))).toEqual([
    'Ball',
    'Ball +12 mm',
  ]);
});

test('a margin of very many voxels gets coarser ones, and keeps its size and place', () => {
  const mask = draw(cubeGrid(12, 0.15), ball([0.5, 0, 0], 5));
  const grown = marginTask.perform({ mask, marginMm: 8 });
  expect(voxelMm3(grown.grid)).toBeCloseTo(0.3 ** 3, 6);
  expect(Math.cbrt(maskVolumeMl(grown) / ballMl(1))).toBeCloseTo(13, 0.7);
  expect(distance(maskCentreMm(grown), [0.5, 0, 0])).toBeLessThan(0.05);
});

test('a recording is filed as a new study of a patient', async () => {
  const { identity } = await engine.open(ballPlusFiles(), { patientId: 'P7', date: '2026-02-03' });
  expect([identity.PatientID, identity.PatientName, identity.StudyDate]).toEqual([
    'P7',
    undefined,
    '20260203',
  ]);
});

describeIf(hasSharedData)("a real planning system's set", () => {
  test('is copied item for item', () => {
    const file = readFileSync(sharedPath('data/dicompyler/rtss.dcm'));
    const theirs = parseDicom(file);
    const [frame] = items(theirs, 'ReferencedFrameOfReferenceSequence');
    const [series] = items(
      items(frame, 'RTReferencedStudySequence')[0],
      'RTReferencedSeriesSequence',
    );
    const images = {
      identity: identityOf(theirs),
      source: { seriesInstanceUid: text(series, 'SeriesInstanceUID'), instances: [] },
    };
    const derivation = {
      ...images,
      frameOfReferenceUid: text(frame, 'FrameOfReferenceUID'),
      description: '',
      method: '',
      record: {},
    };
    const ours = parseDicom(
      writeStructureSet([], images, derivation, { plan: { file } }).files[0][0],
    );
    expect(namesIn(ours).length).toBeGreaterThan(5);
    for (const list of ROI_LISTS)
      expect(JSON.stringify(items(ours, list)) === JSON.stringify(items(theirs, list))).toBe(true);
  });
});
