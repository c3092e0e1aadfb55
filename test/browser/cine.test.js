// A study that has only a plain cine, held to a ball of known size.
import { ballDicom } from '../support/ballStudy';
import { CINE, CINE_BALL, cineDicom, ONE_PASS, restingAt } from '../support/cines';
import { seriesIn, useViewer } from '../support/useViewer';
import { PLANES } from '../support/viewerPage';

const STUDY = { PatientID: 'CINE', PatientName: 'Cine^Phantom', StudyInstanceUID: '2.25.7' };
const site = useViewer();

test('one answer gives an approximate volume, whose length can be corrected, saved and restored', async () => {
  const there = [...restingAt(0, 20), ...ONE_PASS];
  const server = await site.serve([cineDicom([...there, ...ONE_PASS.toReversed()], STUDY)]);
  const viewer = await site.browse(server);
  await viewer.page.goto(server.openUrl);
  await viewer.alert(/comes back/);
  expect(await viewer.button('Make the volume').isDisabled()).toBe(true);
  await viewer.expand('Trim or reverse');
  await viewer.field('Last frame').fill(`${there.length}`);
  await viewer.press('Make the volume');
  await viewer.alert(/from 1 to 500 mm/);
  await viewer.keepScreen('cine-question');
  await viewer.field('How far').fill('40');
  await viewer.act('Make the volume');
  expect(viewer.requests.filter((url) => /\/instances\/[\d.]+$/.test(url))).toHaveLength(1);
  expect(await viewer.fact('Frames')).toMatch(/^(79|8\d) used.*at rest, 81 trimmed/);
  for (const id of [...PLANES, 'us-frames'])
    expect(await viewer.pane(id).innerText()).toContain('APPROXIMATE');

  // The ball's centre, with the frames spread over 40 mm.
  await viewer.focusOn('ultrasound', [0, 18, -3.75]);
  const labelIn = (id) => viewer.view(id).locator('svg text').last().textContent();
  await viewer.useTool('Length');
  for (const [id, ends] of [
    ['us-across', [-7, 7].map((x) => [x, 18, -3.75])],
    ['us-along', [-12.5, 5].map((z) => [0, 18, z])],
  ])
    await viewer.drag(id, ...(await Promise.all(ends.map((end) => viewer.pixelOf(id, end)))));
  await viewer.view('us-along').getByText('approximate', { exact: true }).waitFor();
  expect(await labelIn('us-across')).toMatch(/^1[34]\.\d mm$/);

  async function roundness() {
    const [{ x, y }] = await viewer.blobs('us-along', 150);
    const { grey, width, height } = await viewer.picture('us-along');
    const count = (length, at) => [...Array(length).keys()].filter((n) => grey[at(n)] > 150).length;
    return (
      count(width, (n) => Math.round(y) * width + n) /
      count(height, (n) => n * width + Math.round(x))
    );
  }
  expect(await roundness()).toBeCloseTo(40 / CINE.lengthMm, 1);
  await viewer.act('Save');
  await viewer.page.reload();
  await viewer.settled();
  await viewer.act('Restore');
  await viewer.expand('Correct the length');
  await viewer.field('It truly is').fill(`${CINE_BALL.diameterMm}`);
  await viewer.act('Correct by this distance');
  await viewer.focusOn('ultrasound', [0, 18, -3]);
  expect(await roundness()).toBeCloseTo(1, 1);
  expect(await labelIn('us-along')).toMatch(/^14\.0 mmapproximate$/);
  await viewer.keepScreen('cine-corrected');
  await viewer.act('Save');
  const stored = (await seriesIn(server, STUDY.StudyInstanceUID)).filter((name) =>
    /^(US|SR)/.test(name),
  );
  expect(stored.filter((name) => !name.includes('APPROXIMATE'))).toEqual(['US Ball cine']);
  await viewer.page.reload();
  await viewer.settled();
  await viewer.act('Restore');
  await viewer.panel.getByText(/^APPROXIMATE.*a slide of 3[12]/).waitFor();
});

test('a cine beside a sweep can be answered, reversed and left, and is not offered to align to', async () => {
  const earlier = { ...STUDY, StudyInstanceUID: '2.25.6', StudyDate: '20250101' };
  const files = [STUDY, earlier].flatMap((study) => [ballDicom(study), cineDicom(ONE_PASS, study)]);
  const viewer = await site.open(await site.serve(files), STUDY.StudyInstanceUID);
  await viewer.choose('Recording', 'Ball cine');
  await viewer.press('Cancel', viewer.panel.locator('form'));
  expect(await viewer.fact('Frames')).toMatch(/^77 used/);
  await viewer.choose('Recording', 'Ball cine');
  await viewer.field('How far').fill(`${CINE.lengthMm}`);
  await viewer.act('Make the volume');
  const content = viewer.panel.getByRole('tabpanel');
  expect(await content.evaluate((each) => each.scrollHeight - each.clientHeight)).toBe(0);
  async function offCentre() {
    const [[ball], { width }] = [
      await viewer.blobs('us-along', 150),
      await viewer.picture('us-along'),
    ];
    return (ball.x - width / 2) / ball.diameter;
  }
  const forward = await offCentre();
  expect(Math.abs(forward) * CINE_BALL.diameterMm).toBeCloseTo(3, 0);
  await viewer.expand('Correct the length');
  await viewer.press('Trim, reverse or answer again');
  await viewer.expand('Trim or reverse');
  await viewer.field('The probe went the other way').check();
  await viewer.act('Make the volume');
  expect(await offCentre()).toBeCloseTo(-forward, 1);

  await viewer.tab('Align');
  const options = viewer.field('Align to').locator('option');
  await options.filter({ hasText: 'Ball cine' }).waitFor({ state: 'detached' });
  expect(await options.allInnerTexts()).toEqual([
    'US: Ball sweep (other study, 2025-01-01)',
    'US: Ball sweep (this study)',
  ]);
});
