// One visit to the viewer, with its embedded store. The tests follow on from each other.
import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { readRecordings } from '../../src/formats/recording';
import { cross, dot } from '../../src/geometry/vector';
import { reconstruct } from '../../src/reconstruct/reconstruct';
import {
  BALL,
  ballDicom,
  ballPlusFiles,
  BEAD,
  GREY,
  squareCt,
  untrackedCine,
} from '../support/ballStudy';
import { startView } from '../support/cli';
import { inputFiles, useScratch } from '../support/files';
import { useJob } from '../support/pool';
import { PLANES, ViewerPage } from '../support/viewerPage';

const TRACKED = { PatientID: 'BALL', PatientName: 'Ball^Phantom', StudyInstanceUID: '2.25.1' };
const UNTRACKED = { PatientID: 'CINE', PatientName: 'Müller^Zoë', StudyInstanceUID: '2.25.2' };
/** Under three screen pixels: the mouse lands on whole ones, at both ends. */
const TOLERANCE_MM = 0.3;

const scratch = useScratch();
const job = useJob();
let server, viewer;

beforeAll(async () => {
  const files = [ballDicom(TRACKED), ...squareCt(TRACKED), untrackedCine(UNTRACKED)];
  files.forEach((bytes, n) => writeFileSync(scratch(`${n}.dcm`), bytes));
  const paths = files.map((_, n) => scratch(`${n}.dcm`));
  server = await startView([...paths, '--store', scratch('store')]);
  viewer = await ViewerPage.launch(server.url);
  await viewer.page.goto('/');
  await viewer.page.getByRole('cell', { name: 'Ball' }).waitFor();
});

afterEach(() => expect(viewer.errors.splice(0)).toEqual([]));

afterAll(async () => {
  await viewer?.close();
  await server?.stop();
});

const expectLength = (lengthMm, trueMm) =>
  expect(Math.abs(lengthMm - trueMm)).toBeLessThan(TOLERANCE_MM);

/** The ball and the bead as they lie in the middle frame, not mirrored. */
function expectMiddleFrame([ball, bead]) {
  const mmPerPixel = BALL.diameterMm / ball.diameter;
  expectLength((bead.x - ball.x) * mmPerPixel, BEAD.centreMm[0]);
  expectLength((bead.y - ball.y) * mmPerPixel, BEAD.centreMm[1]);
}

async function planeNormal() {
  const { right, down } = await viewer.withSession(({ state }) => state.get().currentPlane);
  return cross(right, down);
}
const degreesBetween = (a, b) => (Math.acos(Math.min(1, dot(a, b))) * 180) / Math.PI;

async function reconstructAt(spacing) {
  await viewer.unfold('Settings');
  await viewer.panel.getByLabel('Spacing').fill(spacing);
  await viewer.button('Reconstruct').click();
}

describe('a tracked sweep', () => {
  test('becomes a volume with no click, from one request', async () => {
    viewer.requests.length = 0;
    await viewer.enterFromList('Ball');
    await viewer.volumeShown();
    expect(await viewer.fact('Frames')).toBe('77 used, 4 skipped (tracking lost)');
    expect(await viewer.fact('Shown')).toMatch(/^Linear, in [\d.]+ s$/);
    expect(await viewer.fact('Voxels')).toMatch(/ at 0.2\d mm$/);
    expect(viewer.requests.filter((url) => /\/instances\/[\d.]+$/.test(url))).toHaveLength(1);
  });

  test.each([...PLANES, 'us-frames'])('%s has true lengths, greys and no letters', async (id) => {
    const [ball] = await viewer.blobs(id);
    const { width, grey } = await viewer.picture(id);
    const centreGrey = grey[Math.round(ball.y) * width + Math.round(ball.x)];
    expect(Math.abs(centreGrey - GREY.ball)).toBeLessThanOrEqual(2);
    expectLength(await viewer.diameterMm(id, ball), BALL.diameterMm);
    expect(await viewer.pane(id).locator('.orientation-marker:visible').count()).toBe(0);
  });

  test('stands as the frames showed it, whatever the axes of the tracker', async () => {
    expectMiddleFrame(await viewer.blobs('us-across'));
    expectMiddleFrame(await viewer.blobs('us-frames'));
  });

  test('keeps its plane when a double click enlarges a view, and another ends that', async () => {
    const before = await viewer.blobs('us-across');
    const { width } = await viewer.picture('us-across');
    const { enlarged, restored } = await viewer.enlargeAndRestore('us-across');
    expect(enlarged.width / width).toBeCloseTo(2, 1);
    expectMiddleFrame(enlarged.blobs);
    expectMiddleFrame(restored.blobs);
    expect(restored.blobs[0].diameter).toBeCloseTo(before[0].diameter, -0.5);
  });

  test('has the same voxels as in Node', async () => {
    const [{ sweep }] = await readRecordings(inputFiles(scratch('0.dcm')));
    const { volume } = await reconstruct([sweep], {}, job);
    const inPage = await viewer.withSession(async ({ state }) => {
      const { grid, voxels } = state.get().shown.volume;
      return { grid, digest: [...new Uint8Array(await crypto.subtle.digest('SHA-1', voxels))] };
    });
    expect(inPage.digest).toEqual([...createHash('sha1').update(volume.voxels).digest()]);
    expect(inPage.grid).toEqual(volume.grid);
  });

  test('can have the CT beside it, with its letters', async () => {
    await viewer.choose('Show', 'CT: Square');
    await viewer.pane('other-series').locator('.orientation-marker', { hasText: 'R' }).waitFor();
    expect(await viewer.blobs('other-series')).toHaveLength(1);
  });

  test('shows a wrong setting or a cancel, and keeps the volume', async () => {
    const before = await viewer.fact('Voxels');
    await reconstructAt('fine');
    expect(await viewer.panel.getByRole('alert').innerText()).toMatch(/spacing must be a number/);
    await viewer.choose('Method', 'Weighted median', viewer.section('Volume'));
    await viewer.choose('Sampling', 'All pixels in reach (slow)');
    await reconstructAt('0.15');
    await viewer.button('Cancel').click();
    await viewer.panel.getByText('Reconstructing was cancelled.').waitFor();
    expect(await viewer.fact('Voxels')).toBe(before);
  });

  test('runs again with other settings, in the same place, and frees the old volume', async () => {
    const [before] = await viewer.blobs('us-across');
    await viewer.choose('Method', 'Frame interpolation', viewer.section('Volume'));
    await viewer.choose('Order', '4 (4 frames)');
    await reconstructAt('1,2');
    await viewer.volumeShown();
    expect(await viewer.fact('Shown')).toMatch(/^Frame interpolation, order 4/);
    expect(await viewer.fact('Voxels')).toMatch(/ at 1.2 mm$/);
    const [after] = await viewer.blobs('us-across');
    expect(Math.hypot(after.x - before.x, after.y - before.y)).toBeLessThan(2);
    expect(after.diameter / before.diameter).toBeCloseTo(1, 1);
    expect(await viewer.page.evaluate(() => window.cornerstone.cache.getVolumes().length)).toBe(1);
  });

  test('scores every method', async () => {
    await viewer.unfold('Compare methods');
    await viewer.button('Compare').click();
    const errors = viewer.panel.getByRole('table').locator('td:nth-child(2)');
    await errors.first().waitFor();
    const values = (await errors.allInnerTexts()).map(Number);
    expect(values).toHaveLength(7);
    expect(values.every((value) => value > 0 && value < (GREY.ball - GREY.gel) / 4)).toBe(true);
  });
});

describe('the direct reslice', () => {
  /** Pixels on the edges of the ball and the bead, which are sharp in the frames. */
  async function blurredPixels(id) {
    const { grey } = await viewer.picture(id);
    return grey.filter((value) => value > GREY.gel + 20 && value < GREY.ball - 20).length;
  }

  test('is at screen resolution, and sharper than the coarse volume', async () => {
    await viewer.choose('Show', 'Direct reslice');
    await viewer.button('Across').click();
    const { height } = await viewer.picture('us-reslice');
    expect(height).toBe(await viewer.view('us-reslice').evaluate((view) => view.clientHeight));
    expectMiddleFrame(await viewer.blobs('us-reslice'));
    expect(await blurredPixels('us-reslice')).toBeLessThan((await blurredPixels('us-across')) / 3);
  });

  test('turns by a drag outside the ring', async () => {
    const { width, height } = await viewer.picture('us-reslice');
    const [before, reach] = [await planeNormal(), 0.45 * height];
    await viewer.useTool('us-reslice', 'FreehandPlane');
    await viewer.drag(
      'us-reslice',
      [width / 2 + reach, height / 2],
      [width / 2, height / 2 + reach],
    );
    const [ball, bead] = await viewer.blobs('us-reslice');
    // A quarter turn clockwise takes the bead from the upper right to the lower right.
    expect((bead.y - ball.y) / (bead.x - ball.x)).toBeCloseTo(1.3, 1);
    expect(bead.x).toBeGreaterThan(ball.x);
    expect(degreesBetween(before, await planeNormal())).toBeLessThan(0.1);
  });

  test('tilts by a drag inside it, with true lengths on the oblique plane', async () => {
    const before = await planeNormal();
    await viewer.drag('us-reslice', [200, 130], [320, 220]);
    const blobs = await viewer.blobs('us-reslice');
    expect(degreesBetween(before, await planeNormal())).toBeCloseTo(37.5, 0);
    expect(blobs).toHaveLength(1);
    expectLength(await viewer.diameterMm('us-reslice', blobs[0]), BALL.diameterMm);
  });

  test('slides by the wheel', async () => {
    const [before] = await viewer.blobs('us-reslice');
    await viewer.moveTo('us-reslice', [20, 170]);
    for (let notch = 0; notch < 12; notch++) await viewer.page.mouse.wheel(0, 100);
    const [after] = await viewer.blobs('us-reslice');
    expect(after.area).toBeLessThan(0.95 * before.area);
  });

  test('follows the crosshairs, as the planes do, with any accumulator', async () => {
    await viewer.button('Along').click();
    await viewer.unfold('Reslice method');
    await viewer.choose('Method', 'Weighted median', viewer.section('Direct reslice'));
    const [, bead] = await viewer.blobs('us-across');
    await viewer.useTool('us-across', 'Crosshairs');
    await viewer.drag('us-across', [bead.x - 20, bead.y], [bead.x, bead.y]);
    const [onReslice] = await viewer.blobs('us-reslice');
    expectLength(await viewer.diameterMm('us-reslice', onReslice), BEAD.diameterMm);
    const [onPlane] = await viewer.blobs('us-along');
    expect(Math.abs(onPlane.diameter / onReslice.diameter - 1)).toBeLessThan(0.1);
  });

  test('snaps to the nearest recorded frame', async () => {
    await viewer.button('Frame').click();
    expectMiddleFrame(await viewer.blobs('us-reslice'));
  });

  test("shows in the view of the probe's path, with the skipped frames", async () => {
    const colours = await viewer.panel.getByRole('img').evaluate((canvas) => {
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      return [...new Set(new Uint32Array(data.buffer))].map((abgr) => abgr.toString(16));
    });
    const [path, plane, skipped] = ['ffe6cc5a', 'ff5ad9ff', 'ff727bff'];
    expect(colours).toEqual(expect.arrayContaining([path, plane, skipped]));
  });
});

test('window level reaches the reslice, and a reset undoes it and the zoom', async () => {
  const brightest = async (id) => (await viewer.picture(id)).grey.reduce((a, b) => Math.max(a, b));
  const [before] = await viewer.blobs('us-across');
  await viewer.useTool('us-across', 'WindowLevel');
  await viewer.drag('us-across', [60, 320], [60, 220]);
  expect(await brightest('us-reslice')).toBeGreaterThan(GREY.ball + 10);
  await viewer.useTool('us-across', 'Zoom');
  await viewer.drag('us-across', [60, 280], [60, 320]);
  expect((await viewer.blobs('us-across'))[0].diameter).not.toBeCloseTo(before.diameter, -1);
  await viewer.useTool('us-across', 'Reset');
  expect((await viewer.blobs('us-across'))[0].diameter).toBeCloseTo(before.diameter, -0.5);
  expect(await brightest('us-reslice')).toBeCloseTo(GREY.ball, -0.5);
});

test('a rigid pose moves the volume in the views', async () => {
  const [before] = await viewer.blobs('us-across');
  await viewer.withSession(({ state }) => {
    const pose = state.get().referenceToWorld;
    state.set({ referenceToWorld: pose.with(12, pose[12] - 4) });
  });
  const [after] = await viewer.blobs('us-across');
  expectLength(((before.x - after.x) * BALL.diameterMm) / before.diameter, 4);
});

test('leaving the mode ends its workers and frees its pixels', async () => {
  const ourWorkers = () => viewer.page.workers().filter((w) => w.url().includes('/freehand-us/'));
  await viewer.withSession(({ state }) => {
    const { shown, sweeps } = state.get();
    const buffers = [shown.volume.voxels.buffer, sweeps[0].frames[0].pixels.buffer];
    window.watched = buffers.map((buffer) => new WeakRef(buffer));
  });
  const closings = ourWorkers().map((worker) => new Promise((end) => worker.once('close', end)));
  expect(closings.length).toBeGreaterThan(0);
  await viewer.leave();
  await Promise.all(closings);
  await viewer.page.requestGC();
  const freed = await viewer.page.evaluate(() => window.watched.map((ref) => !ref.deref()));
  expect(freed).toEqual([true, true]);
  expect(ourWorkers()).toEqual([]);
});

describe('a study with only an untracked cine', () => {
  test('gets the reason and the remedy, and no volume', async () => {
    await viewer.enterFromList('Müller');
    await expect(viewer.volumeShown()).rejects.toThrow(/track|pose/);
    expect(await viewer.page.locator('.fus-status').innerText()).toMatch(/PLUS/);
    expect(await viewer.view('us-across').count()).toBe(0);
  });

  test('names what an import lacks', async () => {
    await viewer.importFiles(ballPlusFiles().slice(0, 1));
    await viewer.page
      .getByRole('alert')
      .filter({ hasText: /^sweep\.mha: .*config/s })
      .waitFor();
  });

  test("refuses another patient's DICOM", async () => {
    await viewer.importFiles([{ name: 'other.dcm', bytes: ballDicom(TRACKED) }]);
    await viewer.page.getByRole('alert').filter({ hasText: 'another patient ID' }).waitFor();
  });

  test('imports a PLUS recording, downloads it and stores it under the patient', async () => {
    await viewer.importFiles(ballPlusFiles());
    await viewer.volumeShown();
    expectMiddleFrame(await viewer.blobs('us-across'));

    const downloading = viewer.page.waitForEvent('download');
    await viewer.button('Download DICOM').click();
    const [{ identity, source }] = await readRecordings(
      inputFiles(await (await downloading).path()),
    );
    expect(identity).toMatchObject(UNTRACKED);

    await viewer.button('Store in study').click();
    await viewer.panel.getByText('Stored in this study.').waitFor();
    const series = await (await fetch(`${server.dicomweb}/studies/2.25.2/series`)).json();
    expect(series.map((each) => each['0020000E'].Value[0])).toContain(source.seriesInstanceUid);
    await viewer.choose('Sweep', 'sweep');
    await viewer.volumeShown();
    expectMiddleFrame(await viewer.blobs('us-across'));
  });
});

test('no request leaves for another address', () => {
  const origins = viewer.requests.filter((url) => /^http/.test(url)).map((u) => new URL(u).origin);
  expect(new Set(origins)).toEqual(new Set([new URL(server.url).origin]));
});
