// What a reader does all day, judged by what is drawn.
import { writeSweepDicom } from '../../src/formats/dicom/writeSweep';
import { fromColumns } from '../../src/geometry/affine';
import { encodeFlow } from '../../src/sweep/flow';
import { drawMask } from '../../src/sweep/mask';
import { ballDicom, ballPlusFiles, squareCt } from '../support/ballStudy';
import { configFile } from '../support/plus';
import { range } from '../support/sweeps';
import { useViewer } from '../support/useViewer';

const STUDY = {
  PatientID: 'BALL',
  PatientName: 'Ball^Phantom',
  StudyInstanceUID: '2.25.1',
  StudyDate: '20260304',
};
const MARKS = { layers: '.fus-marks' };
const site = useViewer();
const sweep = ballDicom(STUDY);

/** A curved probe whose face is 12 mm below its image's top, with flow only in the first frames. */
function curvedDoppler() {
  const [width, height] = [200, 160];
  const fan = { apex: [99.5, -36], anglesDeg: [-53.13, 53.13], radii: [60, 190] };
  const mask = drawMask(width, height, { fan });
  const isVessel = (at) => Math.hypot((at % width) - 100, at / width - 90) < 12;
  const frames = range(41, (z) => ({
    pixels: mask.map((kept, at) => kept * (60 + ((at * 7 + z * 13) % 23))),
    flow: mask.map((_, at) => (z < 8 && isVessel(at) ? encodeFlow(200, false) : 0)),
    imageToReference: fromColumns([0.5, 0, 0], [0, 0.5, 0], [0, 0, 1], [0, 0, z / 2]),
  }));
  return writeSweepDicom(
    { width, height, mask, frames },
    { ...STUDY, description: 'Curved', seriesNumber: 3 },
  );
}

/** The places of the pixels of our marks that have this red, but for the rounding of soft edges. */
async function drawnIn(viewer, id, red) {
  const { width, grey } = await viewer.picture(id, MARKS);
  return [...grey.keys()].flatMap((at) =>
    Math.abs(grey[at] - red) <= 2 ? [[at % width, Math.floor(at / width)]] : [],
  );
}

async function drop(viewer, target, files) {
  const dataTransfer = await viewer.page.evaluateHandle(
    (all) => {
      const transfer = new DataTransfer();
      for (const { name, base64 } of all)
        transfer.items.add(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name));
      return transfer;
    },
    files.map(({ name, bytes }) => ({ name, base64: Buffer.from(bytes).toString('base64') })),
  );
  await target.dispatchEvent('drop', { dataTransfer });
}

test('frames play after any change of view, and the fourth view is tied to the planes', async () => {
  const viewer = await site.open(await site.serve([sweep]));
  async function expectPlaying() {
    const seen = new Set();
    for (let tries = 0; seen.size < 4 && tries < 60; tries++) {
      seen.add(await viewer.pane('us-frames').innerText());
      await viewer.page.waitForTimeout(150);
    }
    expect([seen.size, await viewer.view('us-frames').isVisible()]).toEqual([4, true]);
    await viewer.page.keyboard.press('c');
    await viewer.button('Play the frames').waitFor();
  }
  async function expectCrosshair(id) {
    const [ball] = await viewer.blobs(id, id === 'us-3d' ? 30 : 165);
    const isArm = ([x, y]) => Math.hypot(x - ball.x, y - ball.y) < 14;
    expect((await drawnIn(viewer, id, 90)).filter(isArm).length).toBeGreaterThan(3);
  }
  await expectCrosshair('us-frames');
  await viewer.choose('Fourth view', 'Free plane');
  await viewer.settled();
  await expectCrosshair('us-reslice');
  const [[ball], line] = [await viewer.blobs('us-across'), await drawnIn(viewer, 'us-across', 210)];
  expect(line.filter(([x]) => Math.abs(x - ball.x) < 3).length).toBeGreaterThan(100);
  await viewer.keepScreen('free-plane');
  await viewer.act('Play the frames');
  await expectPlaying();
  await viewer.choose('Fourth view', '3D');
  await viewer.act('Bone');
  await expectCrosshair('us-3d');
  await viewer.act('One');
  await viewer.act('Play the frames');
  await expectPlaying();
  await viewer.act('Four');
  await viewer.act('Play the frames');
  await viewer.view('us-frames').dblclick({ position: { x: 30, y: 150 } });
  await viewer.page.locator('[aria-pressed=true]', { hasText: 'One' }).waitFor();
  await viewer.viewsSized();
  await expectPlaying();
});

test('a slab holds its Doppler and gives the slice numbers back; depth starts at a curved face', async () => {
  const viewer = await site.open(await site.serve([sweep, curvedDoppler()]));
  await viewer.press('Method…');
  await viewer.field('Spacing').fill('2');
  await viewer.act('Apply');
  await viewer.press('Close');
  await viewer.panel.getByText('have voxels of 2 mm').waitFor();
  await viewer.choose('Recording', 'Curved');
  await viewer.press('Go on');
  await viewer.panel.getByText('41 used').waitFor();
  await viewer.settled();
  expect(await viewer.fact('Voxels')).toMatch(/at 0\.\d+ mm$/);

  for (const id of ['us-across', 'us-frames']) {
    const { width, grey } = await viewer.picture(id);
    const face = grey.findIndex((level, at) => at % width === width >> 1 && level > 60) / width;
    const alpha = await viewer.picture(id, { ...MARKS, channel: 3 });
    const zero =
      alpha.grey.findIndex((level, at) => at % width === width - 22 && level > 100) / width;
    expect(Math.abs(zero - face)).toBeLessThan(4);
  }

  async function flowArea() {
    const [red, blue] = [
      await viewer.picture('us-across'),
      await viewer.picture('us-across', { channel: 2 }),
    ];
    return red.grey.filter((level, at) => level > blue.grey[at] + 100).length;
  }
  const counter = async () => /\d+\/\d+/.exec(await viewer.pane('us-along').innerText())?.[0];
  const before = await counter();
  expect(await flowArea()).toBe(0);
  await viewer.press('Max');
  await viewer.field('Thickness').fill('30');
  expect(await flowArea()).toBeGreaterThan(1000);
  await viewer.keepScreen('slab');
  await viewer.press('Off');
  expect(await flowArea()).toBe(0);
  expect([await counter(), before]).toEqual([before, expect.stringMatching(/\d{3}$/)]);

  await viewer.tab('Align');
  const offered = await viewer.field('Align to').locator('option').allInnerTexts();
  expect(offered).toEqual(['US: Ball sweep (this study, 2026-03-04)']);
});

test('controls stay under the pointer, keys work from any field, and a length keeps its name and view', async () => {
  const viewer = await site.open(await site.serve([sweep, ...squareCt(STUDY)]));
  const { page, panel } = viewer;
  await viewer.press('Mask and poses…');
  await viewer.expand('Numbers');
  await viewer.field('Top').fill('10');
  await viewer.button('Apply the mask').dblclick();
  await viewer.settled();
  expect(await viewer.state(({ recordings }) => recordings[0].sweep.mask[0])).toBe(0);
  await viewer.press('Close');
  await viewer.field('Steady the sweep').check();
  await viewer.settled();
  const compare = viewer.field('Show as tracked, to compare');
  const box = await compare.boundingBox();
  await compare.check();
  await viewer.settled();
  expect(await compare.boundingBox()).toEqual(box);
  await compare.uncheck();
  await viewer.settled();
  await page.keyboard.press('3');
  expect(await panel.getByRole('tab', { selected: true }).innerText()).toBe('Measure');

  await viewer.useTool('Length');
  await viewer.drag('us-along', [200, 150], [215, 280]);
  const name = panel.getByRole('list', { name: 'Measurements' }).getByRole('textbox');
  await name.fill('Gallstone');
  await name.press('Control+s');
  await panel.getByText('All work is saved.').waitFor();
  await viewer.view('us-along').getByText('Gallstone').waitFor();
  const axes = () =>
    viewer.view('us-along').evaluate((element) => {
      const camera = window.cornerstone.getEnabledElement(element).viewport.getCamera();
      return [...camera.viewUp, ...camera.viewPlaneNormal].map((value) => Math.round(value + 2));
    });
  const asDrawn = await axes();

  await viewer.tab('Align');
  await viewer.act('Only open it');
  await viewer.expand('By hand');
  await viewer.act('Put it at the crosshairs');
  await viewer.press('Drag the ultrasound');
  const start = await viewer.usToFixed();
  await viewer.drag('us-frames', [250, 200], [280, 200]);
  const dragged = await viewer.usToFixed();
  await page.keyboard.press('ArrowRight');
  const stepped = await viewer.usToFixed();
  const shift = (from, to) => [12, 13, 14].map((at) => to[at] - from[at]);
  const [byDrag, byKey] = [shift(start, dragged), shift(dragged, stepped)];
  byKey.forEach((mm, axis) =>
    expect(mm).toBeCloseTo((0.5 * byDrag[axis]) / Math.hypot(...byDrag), 2),
  );

  await viewer.press('Save');
  await viewer.act('Save, marked NOT CHECKED');
  await page.reload();
  await viewer.settled();
  await viewer.act('Restore');
  await viewer.tab('Measure');
  await viewer.act('Show Gallstone');
  await viewer.view('us-along').getByText('Gallstone').waitFor();
  expect(await axes()).toEqual(asDrawn);
});

test('a dropped config joins its recording, replaces a wrong one, and an error can be dismissed', async () => {
  const viewer = await site.browse(await site.serve([sweep]));
  const [recording, config] = ballPlusFiles();
  const wrong = configFile({ ImageToProbe: '0.1 0 0 0 0 0.1 0 0 0 0 0.1 0 0 0 0 1' });
  const pixelMm = () =>
    viewer.state(({ recordings: [{ sweep }] }) =>
      Math.hypot(...sweep.frames[0].imageToReference.slice(0, 3)),
    );
  await viewer.page.goto('/freehand-us');
  await viewer.page.locator('.fus-drop').waitFor();
  await drop(viewer, viewer.page.locator('.fus-drop'), [recording]);
  await viewer.alert(/calibration/);
  await drop(viewer, viewer.page.locator('.fus-drop'), [{ ...wrong, name: 'wrong.xml' }]);
  await viewer.settled();
  expect(await pixelMm()).toBeCloseTo(0.1);
  await drop(viewer, viewer.view('us-across'), [config]);
  await viewer.panel.getByRole('option', { name: config.name }).waitFor({ state: 'attached' });
  await viewer.settled();
  expect(await pixelMm()).toBeCloseTo(0.22);
  await drop(viewer, viewer.view('us-along'), [{ name: 'broken.xml', bytes: Buffer.from('<a') }]);
  await viewer.alert(/\w/);
  await viewer.act('Dismiss');
  expect(await viewer.page.getByRole('alert').count()).toBe(0);
});
