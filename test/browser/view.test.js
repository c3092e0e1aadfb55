// The View tab, held to a ball and a bead whose sizes and places are known.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { readRecordings } from '../../src/recording/readRecordings';
import { cross, dot } from '../../src/geometry/vector';
import { reconstruct } from '../../src/reconstruct/reconstruct';
import { BALL, ballDicom, BEAD, GREY, squareCt } from '../support/ballStudy';
import { useJob } from '../support/pool';
import { useViewer } from '../support/useViewer';
import { PLANES } from '../support/viewerPage';

const STUDY = { PatientID: 'BALL', PatientName: 'Ball^Phantom', StudyInstanceUID: '2.25.1' };
/** Under three screen pixels: the mouse lands on whole ones, at both ends. */
const TOLERANCE_MM = 0.3;
/** The window is chosen to make the ball white. */
const GEL_ON_SCREEN = (255 * GREY.gel) / GREY.ball;

const site = useViewer();
const job = useJob();
const sweep = ballDicom(STUDY);
const openBall = async () => site.open(await site.serve([sweep, ...squareCt(STUDY)]));

const expectLength = (lengthMm, trueMm) =>
  expect(Math.abs(lengthMm - trueMm)).toBeLessThan(TOLERANCE_MM);

/** The ball and the bead as they lie in the middle frame, not mirrored. */
function expectMiddleFrame([ball, bead]) {
  const mmPerPixel = BALL.diameterMm / ball.diameter;
  expectLength((bead.x - ball.x) * mmPerPixel, BEAD.centreMm[0]);
  expectLength((bead.y - ball.y) * mmPerPixel, BEAD.centreMm[1]);
}

const greyAt = ({ width, grey }, { x, y }) => grey[Math.round(y) * width + Math.round(x)];

async function applySettings(viewer, method, spacing) {
  await viewer.choose('Method', method);
  await viewer.field('Spacing').fill(spacing);
  await viewer.press('Apply');
}

test('a sweep becomes true planes with no click, from one request, as in Node', async () => {
  const viewer = await openBall();
  expect(await viewer.fact('Frames')).toBe('77 used, 4 skipped (tracking lost)');
  expect(viewer.requests.filter((url) => /\/instances\/[\d.]+$/.test(url))).toHaveLength(1);
  expectMiddleFrame(await viewer.blobs('us-across'));
  expectMiddleFrame(await viewer.blobs('us-frames'));
  for (const id of [...PLANES, 'us-frames']) {
    const [[ball], picture] = [await viewer.blobs(id), await viewer.picture(id)];
    expect(greyAt(picture, ball)).toBeGreaterThan(252);
    expect(greyAt(picture, { ...ball, x: ball.x - 0.7 * ball.diameter })).toBeCloseTo(
      GEL_ON_SCREEN,
      -0.7,
    );
    expectLength(await viewer.diameterMm(id, ball), BALL.diameterMm);
    expect(await viewer.pane(id).locator('.orientation-marker:visible').count()).toBe(0);
  }

  const [recording] = await readRecordings([{ name: '', bytes: sweep }]);
  const { volume } = await reconstruct([recording.sweep], { axes: 'sweep' }, job);
  const digest = await viewer.state(async ({ ultrasound }) => [
    ...new Uint8Array(await crypto.subtle.digest('SHA-1', ultrasound.volume.voxels)),
  ]);
  expect(digest).toEqual([...createHash('sha1').update(volume.voxels).digest()]);
});

test('each tab fits, has one obvious button, and works by keyboard', async () => {
  const viewer = await openBall();
  const { page, panel } = viewer;
  await page.evaluate(readFileSync(require.resolve('axe-core/axe.min.js'), 'utf8'));
  await panel.getByRole('tab', { name: 'View' }).focus();
  for (const name of ['View', 'Align', 'Measure', 'Save']) {
    expect(await panel.getByRole('tab', { selected: true }).innerText()).toBe(name);
    expect(await panel.locator('.fus-primary:visible').count()).toBe(1);
    const content = panel.getByRole('tabpanel');
    expect(await content.evaluate((each) => each.scrollHeight - each.clientHeight)).toBe(0);
    expect(await content.innerText()).not.toMatch(/accumulator|baseline/i);
    const { violations } = await page.evaluate(() => window.axe.run('.fus-panel'));
    const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
    expect(serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
    await page.keyboard.press('ArrowRight');
  }

  await viewer.button('Play the frames').press('Enter');
  const frameIndex = () => viewer.state(({ display }) => display.frameIndex);
  const first = await frameIndex();
  while ((await frameIndex()) === first) await page.waitForTimeout(50);
  await viewer.button('Pause').press('Space');
  await panel.getByText('Advanced').press('Enter');
  await viewer.button('Method…').press('Enter');
  await viewer.dialog.waitFor();
  await page.keyboard.press('Escape');
  await viewer.dialog.waitFor({ state: 'detached' });
  await page.keyboard.press('o');
  await panel.getByText('Drag across the lesion').waitFor();
});

test('a coarse volume is drawn sharp at rest; settings can fail, be cancelled and be undone', async () => {
  const viewer = await openBall();
  const [[before], voxels] = [await viewer.blobs('us-across'), await viewer.fact('Voxels')];
  await viewer.press('Method…');
  await applySettings(viewer, 'Linear', 'fine');
  await viewer.alert(/spacing must be a number/);
  await viewer.choose('Method', 'Weighted median');
  await viewer.choose('Sampling', 'All pixels in reach (slow)');
  await applySettings(viewer, 'Weighted median', '0.12');
  await viewer.press('Cancel', viewer.dialog);
  await viewer.dialog.getByText('Reconstructing was cancelled.').waitFor();
  expect(await viewer.fact('Voxels')).toBe(voxels);

  await applySettings(viewer, 'Linear', '1,2');
  await viewer.settled();
  expect(await viewer.fact('Voxels')).toMatch(/ at 1.2 mm$/);
  const blurred = async (layers) =>
    (await viewer.picture('us-across', { layers })).grey.filter((grey) => grey > 110 && grey < 220)
      .length;
  expect(await blurred(undefined)).toBeLessThan((await blurred('.cornerstone-canvas')) / 3);
  const [after] = await viewer.blobs('us-across');
  expect(Math.hypot(after.x - before.x, after.y - before.y)).toBeLessThan(2);
  expect(await viewer.page.evaluate(() => window.cornerstone.cache.getVolumes().length)).toBe(1);

  await viewer.expand('Compare methods');
  await viewer.act('Compare');
  const errors = await viewer.dialog.getByRole('table').locator('td:nth-child(2)').allInnerTexts();
  expect(errors.map((text) => Number(text) > 0 && Number(text) < 35)).toEqual(Array(7).fill(true));
  await viewer.press('Close');
  await viewer.undo();
  await viewer.undo();
  await viewer.settled();
  expect(await viewer.fact('Voxels')).toBe(voxels);
});

test('the free plane turns, tilts, slides and follows the crosshairs, with true lengths', async () => {
  const viewer = await openBall();
  async function normal() {
    const { right, down } = await viewer.state(({ display }) => display.reslicePlane);
    return cross(right, down);
  }
  const degreesTo = async (old) =>
    (Math.acos(Math.min(1, dot(old, await normal()))) * 180) / Math.PI;
  await viewer.choose('Fourth view', 'Free plane');
  await viewer.act('Across');
  expectMiddleFrame(await viewer.blobs('us-reslice'));

  const [{ width, height }, across] = [await viewer.picture('us-reslice'), await normal()];
  const [x, y, reach] = [width / 2, height / 2, 0.45 * height];
  await viewer.drag('us-reslice', [x + reach, y], [x, y + reach]);
  const [ball, bead] = await viewer.blobs('us-reslice');
  // A quarter turn clockwise takes the bead from the upper right to the lower right.
  expect((bead.y - ball.y) / (bead.x - ball.x)).toBeCloseTo(1.3, 1);
  expect(await degreesTo(across)).toBeLessThan(0.1);

  await viewer.drag('us-reslice', [200, 130], [320, 220]);
  const [oblique] = await viewer.blobs('us-reslice');
  expect(await degreesTo(across)).toBeCloseTo(37.5, 0);
  expectLength(await viewer.diameterMm('us-reslice', oblique), BALL.diameterMm);
  await viewer.moveTo('us-reslice', [20, 170]);
  for (let notch = 0; notch < 12; notch++) await viewer.page.mouse.wheel(0, 100);
  expect((await viewer.blobs('us-reslice'))[0].area).toBeLessThan(0.95 * oblique.area);

  await viewer.press('Along');
  const [, inAcross] = await viewer.blobs('us-across');
  await viewer.useTool('Crosshairs');
  await viewer.drag('us-across', [inAcross.x - 20, inAcross.y], [inAcross.x, inAcross.y]);
  const [onPlane] = await viewer.blobs('us-reslice');
  expectLength(await viewer.diameterMm('us-reslice', onPlane), BEAD.diameterMm);
  await viewer.press('Frame');
  expectMiddleFrame(await viewer.blobs('us-reslice'));
});

test('slabs, window level, zoom, reset, and one, three or four views', async () => {
  const viewer = await openBall();
  const [before] = await viewer.blobs('us-along');
  await viewer.press('Max');
  await viewer.field('Thickness').fill('40');
  // The bead lies 13 mm beside this plane.
  expect((await viewer.blobs('us-along'))[0].area).toBeGreaterThan(1.1 * before.area);
  await viewer.press('Min');
  // The slab reaches beyond the sweep, where nothing must count as black.
  expect(greyAt(await viewer.picture('us-across'), before)).toBeCloseTo(GEL_ON_SCREEN, -0.7);
  await viewer.press('Off');

  const gel = async () => greyAt(await viewer.picture('us-frames'), { x: 150, y: 330 });
  await viewer.useTool('WindowLevel');
  await viewer.drag('us-along', [60, 320], [60, 220]);
  expect(await gel()).toBeGreaterThan(GEL_ON_SCREEN + 10);
  await viewer.useTool('Zoom');
  await viewer.drag('us-along', [60, 280], [60, 320]);
  expect((await viewer.blobs('us-along', 230))[0].diameter).not.toBeCloseTo(before.diameter, -1);
  await viewer.useTool('resetViews');
  expect((await viewer.blobs('us-along'))[0].diameter).toBeCloseTo(before.diameter, -0.5);
  expect(await gel()).toBeCloseTo(GEL_ON_SCREEN, -0.7);

  const { enlarged, restored } = await viewer.enlargeAndRestore('us-across');
  expect(enlarged.width / restored.width).toBeCloseTo(2, 1);
  [enlarged, restored].forEach(({ blobs }) => expectMiddleFrame(blobs));
  await viewer.act('Three');
  expect(await viewer.page.locator('[data-viewportid]').count()).toBe(3);
  expectMiddleFrame(await viewer.blobs('us-across'));
  await viewer.pane('us-along').getByText('106/212').waitFor();
  await viewer.act('Four');
  await viewer.choose('Fourth view', 'CT: Square');
  await viewer.pane('other-series').locator('.orientation-marker', { hasText: 'R' }).waitFor();

  const { bytes } = await viewer.downloaded(() => viewer.useTool('snapshot'));
  expect(bytes.subarray(1, 4).toString()).toBe('PNG');
});

test('the volume rendering shows the ball where its outline is', async () => {
  const viewer = await openBall();
  await viewer.tab('Measure');
  await viewer.press('Outline');
  await viewer.strokeAcross('us-across', (await viewer.blobs('us-across'))[0]);
  await viewer.tab('View');
  await viewer.choose('Fourth view', '3D');
  await viewer.act('Bone');
  const [ball] = await viewer.blobs('us-3d', 30);
  const [surface] = await viewer.blobs('us-3d', 200, { layers: '.fus-marks', channel: 3 });
  expect(Math.hypot(surface.x - ball.x, surface.y - ball.y)).toBeLessThan(0.05 * ball.diameter);
  expect(surface.diameter / ball.diameter).toBeCloseTo(1, 0.7);
  // It is lit from the upper left.
  const blue = await viewer.picture('us-3d', { layers: '.fus-marks', channel: 2 });
  const [lit, shaded] = [-0.3, 0.3].map((share) =>
    greyAt(blue, { x: ball.x + share * ball.diameter, y: ball.y + share * ball.diameter }),
  );
  expect(lit).toBeGreaterThan(1.5 * shaded);
});

test('leaving the mode ends its workers and frees its pixels and views', async () => {
  const viewer = await site.browse(await site.serve([sweep]));
  await viewer.page.goto('/');
  await viewer.enterFromList('Ball');
  await viewer.settled();
  const ourWorkers = () => viewer.page.workers().filter((w) => w.url().includes('/freehand-us/'));
  await viewer.state(({ ultrasound: { volume, sweeps } }) => {
    window.watched = [volume.voxels, sweeps[0].frames[0].pixels].map(
      ({ buffer }) => new WeakRef(buffer),
    );
  });
  await viewer.page.evaluate(() => {
    const { viewport } = window.cornerstone.getEnabledElementByViewportId('us-along');
    window.watched.push(new WeakRef(viewport));
  });
  const closings = ourWorkers().map((worker) => new Promise((end) => worker.once('close', end)));
  expect(closings.length).toBeGreaterThan(0);
  await viewer.leave();
  await Promise.all(closings);
  await viewer.page.requestGC();
  expect(await viewer.page.evaluate(() => window.watched.map((ref) => !ref.deref()))).toEqual([
    true,
    true,
    true,
  ]);
});
