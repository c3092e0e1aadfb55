// Outlines and calipers, on a ball of known size.
import Papa from 'papaparse';
import { transformPoint } from '../../src/geometry/affine';
import { distance } from '../../src/geometry/vector';
import { BALL_ML, US_CENTRE } from '../support/ballOnCt';
import { ballDicom, phantomToReference } from '../support/ballStudy';
import { figure } from '../support/figure';
import { ballMl } from '../support/shapes';
import { useViewer } from '../support/useViewer';

const NAME = 'Knötchen 結節';
const site = useViewer();
let viewer;

beforeEach(async () => {
  viewer = await site.open(
    await site.serve([ballDicom({ PatientID: 'BALL', PatientName: 'Ball' })]),
  );
  await viewer.tab('Measure');
});

const pixelOf = (id, pointMm) => viewer.pixelOf(id, transformPoint(phantomToReference, pointMm));
const expectVolume = (ml, trueMl, share) => expect(Math.abs(ml / trueMl - 1)).toBeLessThan(share);
const drag = async (id, ...points) =>
  viewer.drag(id, await pixelOf(id, points[0]), await pixelOf(id, points[1]));

async function afterClick(id, pointMm) {
  await viewer.click(id, await pixelOf(id, pointMm));
  await viewer.settled();
  return (await viewer.outlines()).at(-1);
}

test('a stroke gives the ball; a click moves its border; eraser, brush and undo follow', async () => {
  await viewer.press('Outline');
  await drag('us-along', [0, 0, 0], [0, 0, 0.2]);
  await viewer.alert(/short/);
  expect(await viewer.outlines()).toEqual([]);
  await drag('us-along', [0, 0, -8], [0, 0, 8]);
  await viewer.settled();
  const [found] = await viewer.outlines();
  expectVolume(found.volumeMl, BALL_ML, 0.03);
  expect(distance(found.centreMm, US_CENTRE)).toBeLessThan(0.15);
  await viewer.panel.getByText(/^Volume 2\.\d ml \(.* to .*\)/).waitFor();
  await viewer.panel.getByText(/^Longest diameter 1[56]\.\d mm; depth 1[56]/).waitFor();

  await drag('us-across', [-10, 0, 0], [10, 0, 0]);
  await viewer.settled();
  expect((await viewer.outlines()).map(({ longestMm }) => Math.round(longestMm))).toEqual([20]);
  await viewer.undo();

  expect((await afterClick('us-across', [-10.5, 0, 0])).longestMm).toBeCloseTo(18.5, -0.3);
  await viewer.undo();
  expect(await viewer.outlines()).toEqual([found]);

  await viewer.press('Eraser');
  await viewer.field('Ball size').fill('8');
  const hollow = await afterClick('us-across', [0, 0, 0]);
  expectVolume(found.volumeMl - hollow.volumeMl, ballMl(4), 0.03);
  expect(hollow.method).toMatch(/Edited by hand/);
  await viewer.press('Brush');
  await viewer.field('Ball size').fill('11');
  const [{ x, y }] = await viewer.blobs('us-frames');
  await viewer.click('us-frames', [x, y]);
  await viewer.settled();
  expect((await viewer.outlines())[0].volumeMl).toBeCloseTo(found.volumeMl, 6);
});

test('a click follows its threshold, and the live-wire traces', async () => {
  await viewer.expand('Other ways');
  await viewer.press('By a click');
  expectVolume((await afterClick('us-along', [0, 3, -2])).volumeMl, BALL_ML, 0.02);
  await viewer.field('Threshold').fill('180');
  await viewer.field('Threshold').press('ArrowRight');
  await viewer.settled();
  expect((await viewer.outlines())[0].volumeMl).toBeLessThan(0.85 * BALL_ML);
  await viewer.press('Delete Outline 1');

  await viewer.press('Trace');
  for (const [count, z] of [-6, -2, 2, 6].entries()) {
    await viewer.focusOn('ultrasound', transformPoint(phantomToReference, [0, 0, z]));
    const radiusMm = Math.sqrt(64 - z * z);
    // Joined by straight lines, four points would enclose only 64% of the circle.
    for (const [x, y] of [
      [1, 0],
      [0, 1],
      [-1, 0],
      [0, -1],
      [1, 0],
    ])
      await viewer.clickSlowly(
        'us-across',
        await pixelOf('us-across', [x * radiusMm, y * radiusMm, z]),
      );
    await viewer.button(`Finish (${count + 1})`).waitFor();
  }
  await viewer.act('Finish (4)');
  const [traced] = await viewer.outlines();
  expectVolume(figure('traced, ml', traced.volumeMl), BALL_ML, 0.12);
  expect(distance(traced.centreMm, US_CENTRE)).toBeLessThan(0.4);
});

test('calipers are listed, named, copied, saved, restored and jumped to', async () => {
  const list = viewer.panel.getByRole('list', { name: 'Measurements' });
  const values = async () =>
    (await list.locator('p').allInnerTexts()).map((text) => text.match(/[\d.]+/g)?.map(Number));
  await viewer.useTool('Length');
  // It starts on a line of the crosshairs.
  await drag('us-along', [0, 0, -8], [0, 0, 8]);
  await viewer.useTool('Bidirectional');
  await drag('us-skin', [-6, 0, -8], [6, 0, 8]);
  await viewer.useTool('EllipticalROI');
  await drag('us-across', [0, 0, 0], [4, 3, 0]);
  await viewer.useTool('Angle');
  for (const point of [
    [-10, -14, 0],
    [-10, -4, 0],
    [-17, -11, 0],
  ])
    await viewer.clickSlowly('us-across', await pixelOf('us-across', point));
  await viewer.useTool('ArrowAnnotate');
  await drag('us-along', [0, -12, -4], [0, -14, -10]);
  await viewer.page.locator('[data-cy="dialog-input"]').fill('Look here');
  await viewer.page.keyboard.press('Enter');
  await viewer.button('Show Look here').waitFor();
  const drawn = await values();
  expect(drawn.slice(0, 4).map(([value]) => value)).toEqual([
    expect.closeTo(16, 0),
    expect.closeTo(20, 0),
    expect.closeTo(12 * Math.PI, -0.7),
    expect.closeTo(45, -0.5),
  ]);

  await list.getByLabel('Name').first().fill(NAME);
  await viewer.page.keyboard.press('Enter');
  await viewer.press(`Delete ${NAME}`);
  await viewer.button(`Show ${NAME}`).waitFor({ state: 'detached' });
  await viewer.undo();
  await viewer.act(
    'Make an outline',
    list
      .getByRole('listitem')
      .filter({ hasText: /1[56]\.\d mm/ })
      .last(),
  );
  // The host's undo must leave this plane, with the ellipse on it, as it was.
  const ellipse = async () => {
    const text = viewer.view('us-across').locator('svg text', { hasText: 'Area' });
    return /Area: ([\d.]+).*Mean: ([\d.]+)/
      .exec(await text.textContent())
      .slice(1)
      .map(Number);
  };
  const [area, mean] = await ellipse();
  expectVolume((await viewer.outlines())[0].volumeMl, BALL_ML, 0.03);
  await viewer.page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await viewer.press('Copy');
  expect(await viewer.page.evaluate(() => navigator.clipboard.readText())).toMatch(
    /Outline 1: Volume 2\.\d ml.*Knötchen 結節: 1[56]\.\d mm/s,
  );

  const questions = [];
  viewer.page.on(
    'dialog',
    (dialog) => (questions.push(dialog.message() || dialog.type()), dialog.dismiss()),
  );
  await viewer.page.locator('[data-cy="return-to-work-list"]').click();
  await Promise.all([
    viewer.page.waitForEvent('dialog'),
    viewer.page.evaluate(() => location.reload()),
  ]);
  expect(questions).toEqual(['Not saved yet: Outline 1, measurements. Leave?', 'beforeunload']);

  await viewer.act('Save');
  const saved = await values();
  await viewer.page.reload();
  await viewer.settled();
  await viewer.act('Restore');
  await viewer.tab('Measure');
  expect((await values()).sort()).toEqual(saved.sort());
  expect(
    await viewer.page.evaluate(() => window.services.measurementService.getMeasurements().length),
  ).toBe(5);
  await viewer.press('Show Ellipse');
  expect(await ellipse()).toEqual([expect.closeTo(area, 0), expect.closeTo(mean, -0.5)]);
  const label = viewer.view('us-along').locator('svg text', { hasText: / mm/ });
  await viewer.focusOn('ultrasound', transformPoint(phantomToReference, [5, 0, 0]));
  await label.waitFor({ state: 'detached' });
  await viewer.press(`Show ${NAME}`);
  expect(await label.textContent()).toMatch(/1[56]\.\d mm/);

  await viewer.tab('Save');
  await viewer.expand('Download');
  const { data } = Papa.parse(`${(await viewer.downloaded('Measurements, CSV')).bytes}`.trim(), {
    header: true,
  });
  expect(Number(data.find(({ name }) => name === NAME).value)).toBeCloseTo(16, 0);
});
