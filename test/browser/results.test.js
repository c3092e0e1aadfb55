// From a click to saved results and back, with a real PACS. The tests follow on from each other.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import Papa from 'papaparse';
import { readVolume } from '../../src/formats/volume/readVolume';
import { transformPoint } from '../../src/geometry/affine';
import { centroid } from '../../src/geometry/rigid';
import { distance } from '../../src/geometry/vector';
import { describeIf, hasProgram } from '../support/available';
import {
  BALL_ML,
  ballOnCt,
  CT_CENTRE,
  CT_STUDY,
  PATIENT,
  US_CENTRE,
  US_STUDY,
} from '../support/ballOnCt';
import { ballPlusFiles, phantomToReference } from '../support/ballStudy';
import { startView } from '../support/cli';
import { figure } from '../support/figure';
import { inputFiles, useScratch, validatorErrors } from '../support/files';
import { MeasurePage } from '../support/measurePage';
import { hasOrthanc, startOrthanc } from '../support/orthanc';
import { ball, ballMl, blobOf, draw } from '../support/shapes';

const NAME = 'Knötchen 結節';
const scratch = useScratch();
let orthanc, server, viewer, saved;

const inPhantom = (id, pointMm) => viewer.pixelOf(id, transformPoint(phantomToReference, pointMm));
const ask = async (path) => (await fetch(orthanc.url + path)).json();
const expectVolume = (ml, trueMl, share) => expect(Math.abs(ml / trueMl - 1)).toBeLessThan(share);
const slide = (label, value) => viewer.section('Measure').getByLabel(label).fill(`${value}`);

/** Each series in the PACS, with its tags and the id of its study. */
async function archived() {
  const all = await ask('/series?expand');
  return all.map(({ MainDicomTags, Instances, ParentStudy }) => ({
    ...MainDicomTags,
    Instances,
    ParentStudy,
  }));
}

async function fetchSeries(description, folder) {
  const { Instances } = (await archived()).find(description);
  mkdirSync(scratch(folder));
  for (const id of Instances) {
    const reply = await fetch(`${orthanc.url}/instances/${id}/file`);
    writeFileSync(scratch(folder, `${id}.dcm`), Buffer.from(await reply.arrayBuffer()));
  }
  return scratch(folder, `${Instances[0]}.dcm`);
}

describeIf(
  hasOrthanc,
  hasProgram('dciodvfy'),
  hasProgram('plastimatch'),
)('a ball', () => {
  beforeAll(async () => {
    const { sweep, slices, registration } = await ballOnCt();
    orthanc = await startOrthanc();
    for (const bytes of [sweep, ...slices, registration(true)]) await orthanc.add(bytes);
    server = await startView(['--dicomweb', orthanc.dicomWebUrl]);
    viewer = await MeasurePage.launch(server.url);
    await viewer.page.addInitScript(() => (localStorage.shownTours = '["basicViewerTour"]'));
    await viewer.page.goto('/');
    await viewer.page.getByRole('cell', { name: 'US', exact: true }).click();
    await viewer.page.getByRole('button', { name: 'Freehand 3D Ultrasound' }).click();
    await viewer.volumeShown();
    await viewer.unfold('Settings');
    await viewer.panel.getByLabel('Spacing').fill('0.5');
    await viewer.button('Reconstruct').click();
    await viewer.panel.getByText('at 0.5 mm').waitFor();
    await viewer.volumeShown();
  });

  afterEach(() => expect(viewer.errors.splice(0)).toEqual([]));

  afterAll(async () => {
    await viewer?.close();
    await server?.stop();
    await orthanc?.stop();
  });

  test('is outlined by one click, as a segmentation of the host', async () => {
    await viewer.button('Outline by a click').click();
    const pixel = await inPhantom('us-along', [0, 3, -2]);
    const [found] = await viewer.changed(() => viewer.click('us-along', pixel));
    expectVolume(found.volumeMl, BALL_ML, 0.011);
    expect(distance(found.centreMm, US_CENTRE)).toBeLessThan(0.1);
    expect(await viewer.fact('By voxels')).toMatch(/^2\.1\d ml$/);
    expect(await viewer.fact('By 20 discs')).toMatch(/^2\.1\d ml$/);
    expect(await viewer.fact('Diameters')).toMatch(/^(1(5\.9|6\.[012])( × | mm$)){3}/);
    await viewer.hostHolds(found.volumeMl);
    saved = found;
  });

  test('follows the threshold, and warns when it leaks', async () => {
    const [smaller] = await viewer.changed(() => slide('Threshold', 180));
    expect(smaller.volumeMl).toBeLessThan(0.85 * BALL_ML);
    await viewer.hostHolds(smaller.volumeMl);
    await viewer.changed(() => slide('Threshold', 50));
    await viewer.panel.getByText('seems to leak').waitFor();
    await viewer.panel.getByText('touches the edge').waitFor();
    const [again] = await viewer.changed(() => viewer.button('Back to automatic').click());
    expect(again).toEqual(saved);
    await viewer.hostHolds(saved.volumeMl);
  });

  test("changes by what the host's eraser and brush change", async () => {
    await viewer.button('Eraser').click();
    await slide('Ball size', 8);
    const middle = await inPhantom('us-across', [0, 0, 0]);
    const [hollow] = await viewer.changed(() => viewer.click('us-across', middle));
    expectVolume(saved.volumeMl - hollow.volumeMl, ballMl(4), 0.15);
    expect(hollow.method).toMatch(/Edited by hand/);

    await viewer.button('Brush').click();
    await slide('Ball size', 11);
    [saved] = await viewer.changed(() => viewer.click('us-across', middle));
    expectVolume(saved.volumeMl, BALL_ML, 0.011);
    expect((await viewer.changed(() => viewer.button('Undo the last change').click()))[0]).toEqual(
      hollow,
    );
    await viewer.hostHolds(hollow.volumeMl);
    await viewer.changed(() => viewer.click('us-across', middle));
    await viewer.button('Brush').click();
  });

  test('can be traced with the live-wire in planes oblique to the voxels', async () => {
    await viewer.button('Trace').click();
    const view = viewer.view('us-across');
    const scrollTo = (z) =>
      viewer.withSession(
        ({ state }, { point }) => {
          const m = state.get().referenceToWorld;
          const { viewport } = window.cornerstone.getEnabledElementByViewportId('us-across');
          const { focalPoint, position } = viewport.getCamera();
          const y = m[1] * point[0] + m[5] * point[1] + m[9] * point[2] + m[13];
          const slid = (at) => at.with(1, at[1] + y - focalPoint[1]);
          viewport.setCamera({ focalPoint: slid([...focalPoint]), position: slid([...position]) });
          viewport.render();
        },
        { point: transformPoint(phantomToReference, [0, 0, z]) },
      );
    for (const [count, z] of [-6, -2, 2, 6].entries()) {
      await scrollTo(z);
      const radiusMm = Math.sqrt(64 - z * z);
      // Joined by straight lines, four points would enclose only 64% of the circle.
      for (const [x, y] of [
        [1, 0],
        [0, 1],
        [-1, 0],
        [0, -1],
        [1, 0],
      ]) {
        await viewer.clickSlowly(
          'us-across',
          await inPhantom('us-across', [x * radiusMm, y * radiusMm, z]),
        );
      }
      await viewer.panel.getByText(`Contours so far: ${count + 1}.`).waitFor();
    }
    const [, traced] = await viewer.changed(() => viewer.button('Finish').click());
    expectVolume(figure('traced, ml', traced.volumeMl), BALL_ML, 0.12);
    expect(distance(traced.centreMm, US_CENTRE)).toBeLessThan(0.4);
    await view.locator('.fus-outlines:visible').waitFor();
    await scrollTo(0);
    expect(await viewer.changed(() => viewer.button('Delete').click())).toEqual([saved]);
  });

  test('goes into the table, with the lengths', async () => {
    await viewer.section('Measure').getByLabel('Name').fill(NAME);
    [saved] = await viewer.changed(() => viewer.page.keyboard.press('Enter'));
    await viewer.useTool('us-along', 'Length');
    await viewer.drag(
      'us-along',
      await inPhantom('us-along', [0, -6, -8]),
      await inPhantom('us-along', [0, 6, 8]),
    );
    expect(parseFloat(await viewer.fact('Length 1'))).toBeCloseTo(20, 0);
    await viewer.unfold('Other formats');
    const { bytes } = await viewer.downloaded('Measurements, CSV');
    const { data } = Papa.parse(bytes.toString().trim(), { header: true });
    expect(data[0]).toMatchObject({
      name: NAME,
      value: `${Number(saved.volumeMl.toFixed(4))}`,
      unit: 'ml',
    });
    expect(data.at(-1)).toMatchObject({ name: 'Length 1', unit: 'mm' });
    expect(Number(data.at(-1).value)).toBeCloseTo(20, 0);
  });

  test('is not left behind without a question', async () => {
    const questions = [];
    const refuse = (dialog) => (
      questions.push(dialog.message() || dialog.type()),
      dialog.dismiss()
    );
    viewer.page.on('dialog', refuse);
    await viewer.page.locator('[data-cy="return-to-work-list"]').click();
    for (const leave of [() => history.back(), () => location.reload()]) {
      await Promise.all([viewer.page.waitForEvent('dialog'), viewer.page.evaluate(leave)]);
    }
    viewer.page.off('dialog', refuse);
    const question = expect.stringContaining(`Not saved yet: ${NAME}.`);
    expect(questions).toEqual([question, question, 'beforeunload']);
    expect(await viewer.structures()).toEqual([saved]);
  });

  test('lies on the CT, and moves with the alignment', async () => {
    await viewer.button('Restore it').click();
    await viewer.stands('Aligned by landmarks, NOT TRUSTED');
    async function expectAt(centreMm) {
      const [{ middle }, wanted] = [
        await viewer.outlineIn('ct-axial'),
        await viewer.onScreen('ct-axial', centreMm),
      ];
      expect(Math.hypot(middle[0] - wanted[0], middle[1] - wanted[1])).toBeLessThan(2);
    }
    await expectAt(CT_CENTRE);
    await viewer.unfold('By hand');
    await viewer.panel.getByLabel('Shift left').fill('3');
    await viewer.button('Move by these').click();
    const { usToCt } = await viewer.alignment();
    expect(distance(transformPoint(usToCt, US_CENTRE), CT_CENTRE)).toBeCloseTo(3);
    await expectAt(transformPoint(usToCt, US_CENTRE));
    await viewer.section('Align to CT').getByRole('button', { name: 'Undo' }).click();
  });

  test("is saved in the CT's coordinates only when the untrusted alignment is confirmed", async () => {
    for (const name of ['Store in the PACS', 'Download these', 'Mask file', 'Surface, STL']) {
      expect(await viewer.button(name).isDisabled()).toBe(true);
    }
    await viewer.section('Save').getByLabel('although the alignment is not trusted').check();
    const { name, bytes } = await viewer.downloaded('Mask file');
    expect(name).toBe('ultrasound-mask-ct-coordinates-NOT-TRUSTED.nii.gz');
    expect(distance(blobOf(await readVolume([{ name, bytes }])).centreMm, CT_CENTRE)).toBeLessThan(
      0.1,
    );
  });

  test('is stored once, although the PACS fails halfway', async () => {
    const sent = [];
    await viewer.page.route('**/dicomweb/studies', (route) => {
      sent.push(route.request());
      // The volume, and the fourth slice.
      return [1, 5].includes(sent.length) ? route.fulfill({ status: 503 }) : route.continue();
    });
    await viewer.section('Save').getByLabel('Axial slices').check();
    await viewer.button('Store in the PACS').click();
    const alert = viewer.section('Save').getByRole('alert');
    expect(await alert.innerText()).toMatch(
      /^Not saved: Volume, Axial slices \(\d+ of \d+ are missing\), Segmentation \(it needs the volume\)\. Your work is kept.*503/,
    );
    expect((await archived()).map(({ Modality }) => Modality).sort()).toEqual([
      'CT',
      'MR',
      'REG',
      'RTSTRUCT',
      'US',
    ]);

    await alert.getByRole('button', { name: 'Try again' }).click();
    await viewer.section('Save').getByText('stored', { exact: true }).nth(3).waitFor();
    await viewer.page.unrouteAll();
    const ours = (await archived()).filter(({ SeriesNumber }) => SeriesNumber > 1000);
    expect(ours.map(({ Modality }) => Modality).sort()).toEqual(['MR', 'RTSTRUCT', 'SEG', 'US']);
    expect(sent.length - 2).toBe(ours.flatMap(({ Instances }) => Instances).length);
    for (const { Modality, ParentStudy, SeriesDescription } of ours) {
      const { MainDicomTags, PatientMainDicomTags } = await ask(`/studies/${ParentStudy}`);
      expect(MainDicomTags.StudyInstanceUID).toBe(
        ['US', 'SEG'].includes(Modality) ? US_STUDY : CT_STUDY,
      );
      expect(PatientMainDicomTags).toMatchObject(PATIENT);
      expect(SeriesDescription).toMatch(/^NOT TRUSTED: /);
    }
    await viewer
      .section('Save')
      .getByLabel('Saved')
      .locator('option')
      .nth(3)
      .waitFor({ state: 'attached' });
    await viewer.page.waitForFunction(
      () =>
        window.services.displaySetService
          .getActiveDisplaySets()
          .filter(({ SeriesNumber }) => SeriesNumber > 1000).length === 2,
    );
  });

  test('passes dciodvfy, and plastimatch finds it on the CT', async () => {
    for (const modality of ['US', 'MR', 'SEG', 'RTSTRUCT']) {
      const file = await fetchSeries(
        ({ Modality, SeriesNumber }) => Modality === modality && SeriesNumber > 1000,
        modality,
      );
      expect(validatorErrors(file)).toEqual([]);
    }
    await fetchSeries(({ Modality }) => Modality === 'CT', 'CT');
    const convert = async (output, ...flags) => {
      execFileSync('plastimatch', ['convert', ...flags, scratch(output)], { stdio: 'pipe' });
      return readVolume(inputFiles(scratch(output)));
    };
    const slices = await convert('slices.mha', '--input', scratch('MR'), '--output-img');
    expect(slices.grid.indexToWorld.slice(0, 12)).toEqual([0.5, 0, 0, 0, 0, 0.5, 0, 0, 0, 0, 1, 0]);
    const near = draw(slices.grid, ball(CT_CENTRE, 11)).voxels;
    const inSlices = blobOf(
      { ...slices, voxels: slices.voxels.map((grey, n) => grey * near[n]) },
      130,
    );
    expect(figure('slices, mm', distance(inSlices.centreMm, CT_CENTRE))).toBeLessThan(0.3);
    const labels = await convert(
      'labels.mha',
      '--input',
      scratch('RTSTRUCT'),
      '--referenced-ct',
      scratch('CT'),
      '--output-labelmap',
    );
    expect(figure('structure set, mm', distance(blobOf(labels).centreMm, CT_CENTRE))).toBeLessThan(
      0.3,
    );
  });

  test('comes back after a reload, with its volume', async () => {
    await viewer.page.reload();
    await viewer.volumeShown();
    expect(await viewer.fact('Frames')).toMatch(/^77 used/);
    const [reopened] = await viewer.changed(() => viewer.button('Reopen it').click());
    expect(reopened).toMatchObject({ name: NAME, method: saved.method });
    expect(reopened.volumeMl).toBeCloseTo(saved.volumeMl, 6);
    expect(distance(reopened.centreMm, saved.centreMm)).toBeLessThan(1e-4);
    await viewer.volumeShown();
    expect(await viewer.fact('Voxels')).toMatch(/at 0.5 mm$/);
    await viewer.hostHolds(saved.volumeMl);
  });

  test('from an import takes that recording along, and refers to it', async () => {
    const before = (await archived()).map(({ SeriesInstanceUID }) => SeriesInstanceUID);
    await viewer.changed(() => viewer.importFiles(ballPlusFiles()));
    await viewer.volumeShown();
    await viewer.button('Store in the PACS').click();
    await viewer.section('Save').getByText('stored', { exact: true }).waitFor();
    const added = (await archived()).filter(
      ({ SeriesInstanceUID }) => !before.includes(SeriesInstanceUID),
    );
    const [sweep, volume] = added.sort((a, b) => a.SeriesNumber - b.SeriesNumber);
    const tags = await ask(`/instances/${volume.Instances[0]}/tags?simplify`);
    expect(added).toHaveLength(2);
    expect(tags.ReferencedSeriesSequence[0].SeriesInstanceUID).toBe(sweep.SeriesInstanceUID);
  });

  test("is where it should be in the host's own viewer mode", async () => {
    const ours = (await archived()).filter(
      ({ SeriesDescription, Modality }) =>
        SeriesDescription.startsWith('NOT') && ['US', 'SEG'].includes(Modality),
    );
    const { page } = viewer;
    await page.goto(
      `/viewer?StudyInstanceUIDs=${US_STUDY}&SeriesInstanceUIDs=${ours.map((series) => series.SeriesInstanceUID)}`,
    );
    await page
      .locator('[data-cy^="study-browser-thumbnail"]', { hasText: 'SEG' })
      .first()
      .dblclick();
    await page.locator('[data-cy="yes-hydrate-btn"]').waitFor();
    const { label, bright, segmented } = await page.evaluate(async () => {
      const { cache, imageLoader, metaData } = window.cornerstone;
      const [segmentation] = window.services.segmentationService.getSegmentations();
      const found = { label: segmentation.segments[1].label, bright: [], segmented: [] };
      for (const id of segmentation.representationData.Labelmap.imageIds) {
        const labels = cache.getImage(id);
        const greys = (
          await imageLoader.loadAndCacheImage(labels.referencedImageId)
        ).getPixelData();
        const plane = metaData.get('imagePlaneModule', labels.referencedImageId);
        const placeOf = (at) =>
          [0, 1, 2].map(
            (axis) =>
              plane.imagePositionPatient[axis] +
              (at % plane.columns) * plane.columnPixelSpacing * plane.rowCosines[axis] +
              Math.floor(at / plane.columns) * plane.rowPixelSpacing * plane.columnCosines[axis],
          );
        greys.forEach((grey, at) => grey > 130 && found.bright.push(placeOf(at)));
        labels.voxelManager
          .getScalarData()
          .forEach((value, at) => value && found.segmented.push(placeOf(at)));
      }
      return found;
    });
    await page.close();
    // In its own mode, the host may scroll a view that it has just replaced with the segmentation's.
    viewer.errors = viewer.errors.filter(
      (error) => !/stack viewport has been destroyed/.test(error),
    );
    expect(label).toBe(NAME);
    expect(
      figure('volume, mm', distance(centroid(bright.filter(ball(CT_CENTRE, 11))), CT_CENTRE)),
    ).toBeLessThan(0.3);
    expect(figure('segmentation, mm', distance(centroid(segmented), CT_CENTRE))).toBeLessThan(0.3);
    expect((segmented.length * 0.5 ** 3) / 1000).toBeCloseTo(saved.volumeMl, 6);
  });
});
