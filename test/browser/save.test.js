// What is saved, in a real PACS and in the eyes of other programs; and whose contours are whose.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { readVolume } from '../../src/formats/volume/readVolume';
import { centroid } from '../../src/geometry/rigid';
import { distance } from '../../src/geometry/vector';
import { structureSetOn } from '../../src/measure/results';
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
import { ballDicom } from '../support/ballStudy';
import { figure } from '../support/figure';
import { inputFiles, validatorErrors } from '../support/files';
import { hasOrthanc, startOrthanc } from '../support/orthanc';
import { ball, blobOf, draw } from '../support/shapes';
import { seriesIn, useViewer } from '../support/useViewer';

const NAME = 'Knötchen 結節';
const site = useViewer();

async function outlineBall(viewer) {
  await viewer.tab('Measure');
  await viewer.press('Outline');
  await viewer.strokeAcross('us-across', (await viewer.blobs('us-across'))[0]);
}

/** The middle of what is drawn in this shade of blue, in CSS pixels. */
async function middleOfLines(viewer, id, blue) {
  const { width, grey } = await viewer.picture(id, { layers: '.fus-marks', channel: 2 });
  const drawn = [...grey.keys()].filter((at) => grey[at] === blue);
  const middleOf = (all) => (Math.min(...all) + Math.max(...all) + 1) / 2;
  return [
    middleOf(drawn.map((at) => at % width)),
    middleOf(drawn.map((at) => Math.floor(at / width))),
  ];
}

test("a plan's contours stay on the CT and are not saved again; an unchecked alignment asks", async () => {
  const { sweep, slices, registration } = await ballOnCt();
  const ct = await readVolume(slices.map((bytes) => ({ name: '', bytes })));
  const mask = draw(ct.grid, ball(CT_CENTRE, 10));
  const target = {
    name: 'PTV',
    mask,
    colour: [255, 0, 77],
    method: '',
    isByHand: true,
    warnings: [],
  };
  const derivation = { ...ct, description: 'Plan', method: '', record: {}, seriesNumber: 5 };
  const plan = Buffer.concat(structureSetOn([target], ct, derivation).files[0]);
  const server = await site.serve([sweep, ...slices, registration(false), plan]);
  const viewer = await site.open(server, US_STUDY);
  await viewer.act('Restore');
  await viewer.stands('Aligned automatically, trusted');
  await viewer.tab('Align');
  await viewer.choose('Its contours', 'Plan');
  await viewer.settled();
  await viewer.expand('By hand');
  await viewer.field('Shift left').fill('3');
  await viewer.act('Move by these');
  const [drawn, wanted] = [
    await middleOfLines(viewer, 'fixed-axial', 77),
    await viewer.onScreen('fixed-axial', CT_CENTRE),
  ];
  expect(Math.hypot(drawn[0] - wanted[0], drawn[1] - wanted[1])).toBeLessThan(3);

  await viewer.tab('View');
  await viewer.chooseFiles('Open files…', [{ name: 'again.dcm', bytes: sweep }]);
  await viewer.dialog.getByText('Not saved yet: alignment.').waitFor();
  await viewer.press('Cancel');
  await viewer.press('Save');
  await viewer.dialog.getByText('Nothing has checked this alignment').waitFor();
  await viewer.act('Cancel');
  expect(await seriesIn(server, US_STUDY)).toHaveLength(1);
  await viewer.press('Save');
  await viewer.act('Save, marked NOT CHECKED');
  expect(await seriesIn(server, US_STUDY)).toContainEqual(
    expect.stringMatching(/^US NOT CHECKED: /),
  );
  const inCtStudy = await seriesIn(server, CT_STUDY);
  expect(inCtStudy.filter((name) => /^RTSTRUCT/.test(name))).toEqual(['RTSTRUCT Plan']);
  expect(inCtStudy).toContainEqual(expect.stringMatching(/^REG NOT CHECKED: /));
});

test("the last visit's outline is carried over, and compared", async () => {
  const visits = ['20250101', '20260101'].map((StudyDate, n) =>
    ballDicom({ ...PATIENT, StudyDate, StudyInstanceUID: `2.25.${n + 1}` }),
  );
  const viewer = await site.open(await site.serve(visits), '2.25.1');
  await outlineBall(viewer);
  await viewer.act('Save');
  await viewer.openStudy('2.25.2');
  await viewer.settled();
  await viewer.tab('Align');
  await viewer.choose('Align to', 'US: Ball sweep (other study, 2025-01-01)');
  await viewer.act('Only open it');
  await viewer.expand('By hand');
  await viewer.act('Put it at the crosshairs');
  await viewer.field('Its contours').selectOption({ index: 1 });
  await viewer.settled();
  await viewer.tab('Measure');
  await viewer.act('Carry over');
  await viewer.panel
    .getByText(/^Since last visit \(2025-01-01\): no measurable change \(volume .?[0-4]%/)
    .waitFor();
  expect(distance((await viewer.outlines()).at(-1).centreMm, US_CENTRE)).toBeLessThan(0.3);
});

describeIf(hasOrthanc, ...['dciodvfy', 'dsrdump', 'plastimatch'].map(hasProgram))(
  'a real Orthanc',
  () => {
    test('stores each object once, valid and in its place, for us and for other programs', async () => {
      const orthanc = site.own(await startOrthanc());
      const ask = async (path) => (await fetch(orthanc.url + path)).json();
      const archived = async () =>
        (await ask('/series?expand')).map(({ MainDicomTags, ...rest }) => ({
          ...MainDicomTags,
          ...rest,
        }));
      const { sweep, slices, registration } = await ballOnCt();
      for (const bytes of [sweep, ...slices, registration(true)]) await orthanc.add(bytes);
      const viewer = await site.open(await site.proxyTo(orthanc.dicomWebUrl), US_STUDY);
      await viewer.press('Method…');
      await viewer.field('Spacing').fill('0.5');
      await viewer.act('Apply');
      await viewer.press('Close');
      await outlineBall(viewer);
      await viewer.field('Name').fill(NAME);
      await viewer.page.keyboard.press('Enter');
      await viewer.press('Add a key image');
      await viewer.tab('Save');
      await viewer.act('Restore');
      await viewer.stands('Aligned automatically, NOT TRUSTED');
      const [saved] = await viewer.outlines();

      await viewer.expand('Download');
      await viewer.press('Mask');
      const { name, bytes } = await viewer.downloaded('Save, marked NOT TRUSTED');
      expect(name).toBe('ultrasound-mask-ct-coordinates-NOT-TRUSTED.nii.gz');
      expect(
        distance(blobOf(await readVolume([{ name, bytes }])).centreMm, CT_CENTRE),
      ).toBeLessThan(0.2);

      let sent = 0;
      // The volume, and the fourth slice.
      await viewer.page.route('**/dicomweb/studies', (route) =>
        [1, 5].includes(++sent) ? route.fulfill({ status: 500 }) : route.continue(),
      );
      await viewer.expand('Options');
      await viewer.panel.getByLabel('axial slices').check();
      await viewer.press('Save');
      await viewer.press('Save, marked NOT TRUSTED');
      await viewer.alert(
        /^Not saved: Volume, Axial slices, Outlines, Measurement report, Mask.*500/s,
      );
      await viewer.press('Try again');
      await viewer.act('Save, marked NOT TRUSTED');
      await viewer.page.unrouteAll();

      const all = await archived();
      const ours = all.filter(({ SeriesNumber }) => SeriesNumber > 1000);
      expect(
        ours
          .map(({ Modality }) => Modality)
          .sort()
          .join(),
      ).toMatch(/^KO,MR,OT,OT,(OT,REG,RTSTRUCT,SEG,SR,US|REG,RTSTRUCT,SEG,SR,US,US)$/);
      expect(sent - 2).toBe(ours.flatMap(({ Instances }) => Instances).length);
      const folderOf = (modality) => site.scratch(modality);
      for (const { Modality, ParentStudy, SeriesDescription, Instances } of [
        ...ours,
        all.find((each) => each.Modality === 'CT'),
      ]) {
        const { MainDicomTags, PatientMainDicomTags } = await ask(`/studies/${ParentStudy}`);
        expect(MainDicomTags.StudyInstanceUID).toBe(
          ['MR', 'RTSTRUCT', 'REG', 'CT'].includes(Modality) ? CT_STUDY : US_STUDY,
        );
        expect(PatientMainDicomTags).toMatchObject(PATIENT);
        if (!['KO', 'CT'].includes(Modality)) expect(SeriesDescription).toMatch(/^NOT TRUSTED: /);
        mkdirSync(folderOf(Modality), { recursive: true });
        const paths = Instances.map((id) => `${folderOf(Modality)}/${id}.dcm`);
        for (const [n, id] of Instances.entries()) {
          const reply = await fetch(`${orthanc.url}/instances/${id}/file`);
          writeFileSync(paths[n], Buffer.from(await reply.arrayBuffer()));
        }
        expect([Modality, ...validatorErrors(paths[0])]).toEqual([Modality]);
        if (['KO', 'SR'].includes(Modality)) execFileSync('dsrdump', [paths[0]], { stdio: 'pipe' });
      }
      const labelsFile = site.scratch('labels.mha');
      const flags = [
        '--input',
        folderOf('RTSTRUCT'),
        '--referenced-ct',
        folderOf('CT'),
        '--output-labelmap',
      ];
      execFileSync('plastimatch', ['convert', ...flags, labelsFile], { stdio: 'pipe' });
      const labels = blobOf(await readVolume(inputFiles(labelsFile)));
      expect(figure('structure set, mm', distance(labels.centreMm, CT_CENTRE))).toBeLessThan(0.3);

      await viewer.page.reload();
      await viewer.settled();
      await viewer.act('Restore');
      await viewer.stands('Aligned automatically, NOT TRUSTED');
      const [restored] = await viewer.outlines();
      expect(restored).toMatchObject({ name: NAME, volumeMl: expect.closeTo(saved.volumeMl, 6) });
      expect(distance(restored.centreMm, US_CENTRE)).toBeLessThan(0.2);
      expect(await viewer.fact('Voxels')).toMatch(/at 0.5 mm$/);

      const { page } = viewer;
      const seen = ours.filter(
        ({ Modality, SeriesDescription }) =>
          /SEG|SR/.test(Modality) || /volume/.test(SeriesDescription),
      );
      await page.goto(
        `/viewer?StudyInstanceUIDs=${US_STUDY}&SeriesInstanceUIDs=${seen.map((each) => each.SeriesInstanceUID)}`,
      );
      const thumbnail = (hasText) =>
        page.locator('[data-cy^="study-browser-thumbnail"]', { hasText }).first();
      await thumbnail('SR').waitFor();
      // The host throws if its first viewport is replaced while that still loads the image to start with.
      await page.waitForFunction(() =>
        window.cornerstone.getEnabledElements()[0]?.viewport.getCornerstoneImage?.(),
      );
      await page.waitForLoadState('networkidle');
      await thumbnail('SEG').dblclick();
      await page.locator('[data-cy="yes-hydrate-btn"]').waitFor();
      const { label, segmented } = await page.evaluate(() => {
        const { cache, metaData } = window.cornerstone;
        const [segmentation] = window.services.segmentationService.getSegmentations();
        const points = segmentation.representationData.Labelmap.imageIds.flatMap((id) => {
          const { referencedImageId, voxelManager } = cache.getImage(id);
          const plane = metaData.get('imagePlaneModule', referencedImageId);
          const placeOf = (at) =>
            [0, 1, 2].map(
              (axis) =>
                plane.imagePositionPatient[axis] +
                (at % plane.columns) * plane.columnPixelSpacing * plane.rowCosines[axis] +
                Math.floor(at / plane.columns) * plane.rowPixelSpacing * plane.columnCosines[axis],
            );
          return [...voxelManager.getScalarData()].flatMap((value, at) =>
            value ? [placeOf(at)] : [],
          );
        });
        return { label: segmentation.segments[1].label, segmented: points };
      });
      expect(label).toBe(NAME);
      expect(figure('segmentation, mm', distance(centroid(segmented), CT_CENTRE))).toBeLessThan(
        0.3,
      );
      expect((segmented.length * 0.5 ** 3) / 1000 / BALL_ML).toBeCloseTo(1, 1);
    });
  },
);
