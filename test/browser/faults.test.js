// A PACS, a worker and a graphics card that are made to fail.
import { writeSweepDicom } from '../../src/formats/dicom/writeSweep';
import { ballDicom, squareCt, untrackedCine } from '../support/ballStudy';
import { answer, passOn, startFaultyPacs } from '../support/faultyPacs';
import { frameAt, range, sweepOf } from '../support/sweeps';
import { seriesIn, useViewer } from '../support/useViewer';

const BALL = { PatientID: 'BALL', PatientName: 'Ball^Phantom', StudyInstanceUID: '2.25.1' };
const CINE = { PatientID: 'CINE', PatientName: 'Cine^Only', StudyInstanceUID: '2.25.2' };
const INSTANCE = /^GET .*\/instances\/[\d.]+$/;
const STORE = /^POST/;
const site = useViewer();

/** 2100 x 32 x 32 voxels at the spacing that it asks for. */
const longSweep = () =>
  writeSweepDicom(
    sweepOf([...range(210, (n) => frameAt(n, 0.1)), frameAt(209.9, 0.1)], () => 200, {
      width: 32,
      height: 32,
    }),
    { ...BALL, description: 'Long', seriesNumber: 3, spacingMm: 0.1 },
  );

async function start(faults = []) {
  const sound = await site.serve([
    ...squareCt(BALL),
    ballDicom(BALL),
    longSweep(),
    untrackedCine(CINE),
  ]);
  const pacs = site.own(await startFaultyPacs(sound.dicomweb));
  for (const fault of faults) pacs.faults.set(...fault);
  return {
    sound,
    pacs,
    viewer: await site.open(await site.proxyTo(pacs.url), BALL.StudyInstanceUID),
  };
}

/** Holds back the replies to requests for instances, until `release` is called. */
function holdInstances(pacs) {
  let release, onAsked;
  const [released, asked] = [
    new Promise((end) => (release = end)),
    new Promise((end) => (onAsked = end)),
  ];
  pacs.faults.set(INSTANCE, passOn({ change: (bytes) => (onAsked(), released.then(() => bytes)) }));
  return { release, asked };
}

test('a PACS that pages, fails or is slow is explained, and the open volume stays', async () => {
  const onePerPage = passOn({ address: (url) => `${url}${url.includes('?') ? '&' : '?'}limit=1` });
  const { pacs, viewer } = await start([[/\/series(\?|$)/, onePerPage]]);
  await viewer.panel.getByRole('option', { name: 'Long' }).waitFor({ state: 'attached' });
  for (const [fault, message] of [
    [answer(401), /status 401.*Sign in/],
    [answer(500), /status 500/],
    [answer(200, '--b--', 'multipart/related; boundary=b'), /sent 0 of 1 files/],
    [answer(200, '<p>Sign in', 'text/html'), /web page/],
    [passOn({ change: (bytes) => bytes.subarray(0, 9000) }), /cut short/],
    [answer(200, ballDicom(CINE), 'application/dicom'), /other images than were asked for/],
  ]) {
    pacs.faults.set(INSTANCE, fault);
    await viewer.choose('Recording', 'Long');
    await viewer.alert(message);
    expect(await viewer.fact('Frames')).toMatch(/^77 used/);
  }

  await viewer.page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await viewer.press('Copy diagnosis');
  const diagnosis = await viewer.page.evaluate(() => navigator.clipboard.readText());
  expect(diagnosis).toMatch(
    /^ohif-freehand-us \d+\.\d+\.\d+, OHIF 3\.13\.2, Cornerstone 5.*InputError BAD_INPUT\n {2}at /s,
  );
  expect(diagnosis).not.toMatch(/Ball|Long|2\.25\.|127\.0/i);

  const { release } = holdInstances(pacs);
  await viewer.press('Try again');
  await viewer.page.getByText('The PACS is slow to answer').waitFor();
  release();
  await viewer.settled();
  // It is longer than a texture can be.
  await viewer.panel.getByText(/Shown at 0.11 mm: at 0.1 mm .* graphics card/).waitFor();
  expect(await viewer.blobs('us-along')).toHaveLength(1);
});

test('a worker that dies and graphics that are lost cost no work', async () => {
  const { viewer } = await start();
  const sum = () =>
    viewer.state(({ ultrasound }) => ultrasound.volume.voxels.reduce((a, b) => a + b, 0));
  const before = await sum();
  await viewer.picture('us-across');
  await viewer.press('Method…');
  for (const id of ['us-along', 'us-skin']) await viewer.picture(id);
  for (const worker of viewer.page
    .workers()
    .filter((each) => each.url().includes('/freehand-us/'))) {
    await worker.evaluate(() => {
      // In mid-job: a worker that dies before its first block is replaced with no error.
      const post = self.postMessage.bind(self);
      let replies = 0;
      self.postMessage = (reply, options) =>
        ++replies > 2 ? self.reportError(new Error('made to fail')) : post(reply, options);
    });
  }
  await viewer.field('Spacing').fill('0.22');
  await viewer.press('Apply');
  await viewer.alert(/A worker stopped/);
  await viewer.act('Try again', viewer.dialog);
  expect(await sum()).toBe(before);
  await viewer.press('Close');

  await viewer.useTool('Zoom');
  await viewer.drag('us-across', [60, 280], [60, 300]);
  await viewer.useTool('Length');
  await viewer.drag('us-across', [100, 100], [200, 100]);
  const label = () => viewer.view('us-across').locator('svg text', { hasText: /mm/ }).textContent();
  const [[ball], length] = [await viewer.blobs('us-across'), await label()];
  await viewer.loseAndRestoreGraphics('us-across');
  expect((await viewer.blobs('us-across'))[0].diameter).toBeCloseTo(ball.diameter, 0);
  expect(await label()).toBe(length);
});

test("a change of study in mid-job shows nothing of the first patient's", async () => {
  const { pacs, viewer } = await start();
  const { release, asked } = holdInstances(pacs);
  await viewer.choose('Recording', 'Long');
  await asked;
  pacs.faults.clear();
  // As by the browser's history, which keeps the mode on screen.
  await viewer.page.evaluate((uid) => {
    history.pushState({}, '', `?StudyInstanceUIDs=${uid}`);
    dispatchEvent(new PopStateEvent('popstate'));
  }, CINE.StudyInstanceUID);
  await viewer.panel.getByRole('option', { name: 'Plain cine' }).waitFor({ state: 'attached' });
  release();
  await viewer.panel.getByText('This cine has no tracking').waitFor();
  const held = await viewer.state(({ study, recordings, ultrasound }) => [
    study.PatientID,
    recordings,
    ultrasound,
  ]);
  expect(held).toEqual(['CINE', [], undefined]);
});

test('Cancel stops an upload, a failed one is not called stored, and a retry stores once', async () => {
  const { sound, pacs, viewer } = await start();
  const ended = new Promise((resolve) =>
    pacs.faults.set(STORE, (response) => {
      response.on('close', resolve);
      return viewer.press('Cancel');
    }),
  );
  await viewer.tab('Save');
  await viewer.press('Save');
  await ended;
  await viewer.panel.getByText('Saving was cancelled.').waitFor();

  const failed = { '00081198': { Value: [{ '00081197': { Value: [0xa700] } }] } };
  pacs.faults.set(STORE, answer(202, JSON.stringify(failed), 'application/dicom+json'));
  await viewer.press('Try again');
  await viewer.alert(/Not saved: Volume, Mask, sweeps and settings\. Your work is kept.*A700/s);
  expect(await viewer.panel.getByText('stored', { exact: true }).count()).toBe(0);
  expect(await seriesIn(sound, BALL.StudyInstanceUID)).toHaveLength(3);

  pacs.faults.clear();
  await viewer.act('Try again');
  expect(await viewer.button('Save').isDisabled()).toBe(true);
  expect(await seriesIn(sound, BALL.StudyInstanceUID)).toHaveLength(5);
});
