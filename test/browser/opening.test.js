// The ways in: the start page, the host's own pages, and imports into a study.
import { unzipSync } from 'fflate';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { text } from '../../src/formats/dicom/dataset';
import { parseDicom } from '../../src/formats/dicom/parse';
import { describeIf, hasSharedData, sharedPath } from '../support/available';
import { BALL, ballDicom, ballPlusFiles, squareCt, untrackedCine } from '../support/ballStudy';
import { inputFiles } from '../support/files';
import { calibration, poseTable, rampFolder } from '../support/frameFolder';
import { isInFan, screenCapture } from '../support/screen';
import { range } from '../support/sweeps';
import { planeTables } from '../support/tracker';
import { seriesIn, useViewer } from '../support/useViewer';

const BALL_STUDY = { PatientID: 'BALL', PatientName: 'Ball^Phantom', StudyInstanceUID: '2.25.1' };
const CINE_STUDY = { PatientID: 'CINE', PatientName: 'Müller^Zoë', StudyInstanceUID: '2.25.2' };
const site = useViewer();

const serveCine = () => site.serve([untrackedCine(CINE_STUDY)]);
const asPayload = ({ name, bytes }) => ({ name, mimeType: '', buffer: Buffer.from(bytes) });
const localPicker = ({ page }) => page.locator('input[type=file]:not([webkitdirectory])').first();

async function brightest(viewer) {
  await viewer.settled();
  return viewer.state(({ ultrasound }) =>
    ultrasound.volume.voxels.reduce((a, b) => Math.max(a, b)),
  );
}

async function expectBall(viewer) {
  await viewer.settled();
  const [ball] = await viewer.blobs('us-along');
  expect(await viewer.diameterMm('us-along', ball)).toBeCloseTo(BALL.diameterMm, 0);
}

async function dropBallOn(viewer, words) {
  const dataTransfer = await viewer.page.evaluateHandle(
    (files) => {
      const dropped = new DataTransfer();
      for (const { name, base64 } of files)
        dropped.items.add(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name));
      return dropped;
    },
    ballPlusFiles().map(({ name, bytes }) => ({
      name,
      base64: Buffer.from(bytes).toString('base64'),
    })),
  );
  await viewer.page.getByText(words).first().dispatchEvent('drop', { dataTransfer });
}

test('the start page takes a drop with no patient, and its download brings the work back', async () => {
  const viewer = await site.browse(await serveCine());
  await viewer.page.goto('/freehand-us');
  await dropBallOn(viewer, 'Drop a recording');
  await viewer.settled();
  await viewer.tab('Measure');
  await viewer.press('Outline');
  await viewer.strokeAcross('us-across', (await viewer.blobs('us-across'))[0]);
  const [outline] = await viewer.outlines();
  const zip = await viewer.downloaded('Save');
  expect(Object.keys(unzipSync(zip.bytes))).toEqual(
    ['recording', 'volume', 'segmentation', 'report', 'findings', 'manifest'].map(
      (name) => `${name}.dcm`,
    ),
  );

  await viewer.page.reload();
  await viewer.chooseFiles('Open files…', [zip]);
  await viewer.settled();
  expect(await viewer.outlines()).toMatchObject([
    { volumeMl: expect.closeTo(outline.volumeMl, 6) },
  ]);
  expect(viewer.requests.filter((url) => url.includes('/dicomweb/'))).toEqual([]);
  await viewer.leave();
  await viewer.page.getByRole('cell', { name: 'Müller' }).waitFor();
  await dropBallOn(viewer, 'Müller');
  await viewer.settled();
  expect(await viewer.fact('Frames')).toMatch(/^77 used/);
});

test("PLUS files given to the host's page for local DICOM come to us", async () => {
  const viewer = await site.browse(await serveCine());
  await viewer.page.goto('/local');
  await localPicker(viewer).setInputFiles(ballPlusFiles().map(asPayload));
  await expectBall(viewer);
});

test("local DICOM opens from the host's list, with the CT of the patient's other study", async () => {
  const viewer = await site.browse(await serveCine());
  await viewer.page.goto('/local');
  const files = [
    ballDicom({ ...BALL_STUDY, StudyDescription: 'Tracked' }),
    ...squareCt({ ...BALL_STUDY, StudyInstanceUID: '2.25.3' }),
  ];
  await localPicker(viewer).setInputFiles(
    files.map((bytes, n) => asPayload({ name: `${n}.dcm`, bytes })),
  );
  await viewer.enterFromList('Tracked');
  await expectBall(viewer);
  await viewer.tab('Align');
  await viewer.press('Only open it');
  await viewer.stands('Not aligned');
  await viewer.tab('Save');
  expect((await viewer.downloaded('Save')).name).toBe('ultrasound-dicom.zip');
  expect(viewer.requests.filter((url) => url.includes('/dicomweb/'))).toEqual([]);
});

test("a study's untracked cine is explained, and takes poses, a calibration and a lag", async () => {
  const server = await serveCine();
  const viewer = await site.browse(server);
  await viewer.page.goto(server.openUrl);
  await viewer.panel.getByText('This cine has no tracking').waitFor();
  const add = (files) => viewer.chooseFiles('Add poses or calibration…', files);
  await add([poseTable(range(5, (n) => [n / 10, 0, 0, n, 1, 0, 0, 0]))]);
  await viewer.alert(/calibration/);
  await add([calibration(0.5)]);
  await viewer.settled();
  await viewer.press('Mask and poses…');
  await viewer.field('Tracker lag').fill('50');
  await viewer.act('Read again with this lag');
  expect(await viewer.fact('Frames')).toMatch(/^4 used, 1 skipped/);
  await viewer.press('Close');

  await viewer.chooseFiles('Open files…', [{ name: 'other.dcm', bytes: ballDicom(BALL_STUDY) }]);
  await viewer.alert('another patient ID');
  expect(await viewer.fact('Frames')).toMatch(/^4 used/);

  mkdirSync(site.scratch('ramp'));
  for (const { name, bytes } of rampFolder()) writeFileSync(site.scratch('ramp', name), bytes);
  await viewer.chooseFiles('Open a folder…', site.scratch('ramp'));
  await viewer.panel.getByRole('option', { name: 'ramp' }).waitFor({ state: 'attached' });
  expect(await brightest(viewer)).toBe(10 + 100 + 19);
});

test('an import is stored under the patient, and a corrected mask comes back with it', async () => {
  const server = await serveCine();
  const viewer = await site.browse(server);
  await viewer.page.goto(server.openUrl);
  await viewer.panel.getByText('This cine has no tracking').waitFor();
  await viewer.chooseFiles('Open files…', [screenCapture(isInFan)]);
  await viewer.panel.getByText('12 used').waitFor();
  expect(await brightest(viewer)).toBeLessThan(255);
  await viewer.tab('Save');
  await viewer.press('Save');
  await viewer.act('Yes, this patient');

  await viewer.tab('View');
  await viewer.press('Mask and poses…');
  expect(await viewer.fact('Mask')).toBe('found in the frames');
  await viewer.press('Keep all');
  expect(await brightest(viewer)).toBe(255);
  await viewer.act('As opened');
  await viewer.panel.locator('[data-field=far]').dragTo(viewer.panel.locator('.fus-mask'));
  await viewer.act('Apply the mask');
  await viewer.press('Close');
  await viewer.act('Save');
  expect((await seriesIn(server, '2.25.2')).map((name) => name.slice(0, 2)).join()).toBe(
    'US,US,US,KO,US,KO',
  );

  await viewer.page.reload();
  await viewer.settled();
  // The fan now ends at the picture's middle.
  const rows = () =>
    viewer.state(({ recordings }) =>
      [70, 80].map((row) => recordings[0].sweep.mask[200 * row + 100]),
    );
  expect(await rows()).toEqual([1, 1]);
  await viewer.act('Restore');
  expect(await rows()).toEqual([1, 0]);
});

test('the tracker is checked, and a trained profile outlasts a reload', async () => {
  const viewer = await site.browse(await serveCine());
  const quiet = { noiseMm: [0.05, 0.05, 0.05], count: 500 };
  const give = (button, settings) =>
    viewer.chooseFiles(
      button,
      planeTables(settings).map((table, at) => ({ name: `${at}.csv`, bytes: table })),
    );
  await viewer.page.goto('/freehand-us');
  await viewer.press('Check the tracker…');
  await give('Check recordings…', { ...quiet, bendMm: 0.4, seed: 2 });
  await viewer.dialog.getByText('No interference found.').waitFor();
  await viewer.expand('Train on your own');
  await give('Clean recordings (0)…', quiet);
  await viewer.button('Clean recordings (3)…').waitFor();
  await give('Disturbed recordings (0)…', { ...quiet, bendMm: 0.4 });
  await viewer.button('Disturbed recordings (3)…').waitFor();
  await viewer.press('Train');
  await viewer.dialog.getByText('Interference:').waitFor();
  expect(`${(await viewer.downloaded('Download report')).bytes}`).toMatch(/Interference:.*<svg/s);

  await viewer.page.reload();
  await viewer.press('Check the tracker…');
  await viewer.dialog.getByText('trained on 3 clean and 3 disturbed').waitFor();
});

describeIf(hasSharedData)("other people's files", () => {
  test('a cine is placed by its per-frame registration, and a water tank gives the lag', async () => {
    const files = ['usmf_untracked', 'reg_per_frame'].map((name) =>
      readFileSync(sharedPath(`data/dicom-samples/in/${name}.dcm`)),
    );
    const viewer = await site.open(
      await site.serve(files),
      text(parseDicom(files[0]), 'StudyInstanceUID'),
    );
    await viewer.press('Mask and poses…');
    expect(await viewer.fact('Poses')).toBe('Spatial Registration, frame by frame');
    await viewer.press('Close');

    await viewer.chooseFiles('Open files…', rampFolder());
    await viewer.panel.getByText('11 used').waitFor();
    await viewer.press('Mask and poses…');
    const tank = (part) => sharedPath(`data/pluslibdata/WaterTankBottomTranslation${part}.igs.mha`);
    await viewer.chooseFiles(
      'Measure it in a water tank…',
      inputFiles(tank('VideoBuffer'), tank('TrackerBuffer-trimmed')),
    );
    await viewer.button('Read again with this lag').waitFor();
    expect(Number(await viewer.field('Tracker lag').inputValue())).toBeCloseTo(-65, -1);
  });
});
