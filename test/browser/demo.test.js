// A planner's and a reader's whole way, on the simulated neck, whose truth is known.
import { compose, IDENTITY, invert, transformPoint } from '../../src/geometry/affine';
import { separationMm } from '../../src/geometry/rigid';
import { DEMO_SWEEPS, demoUsToCt } from '../../src/simulate/demoScene';
import { NODULE } from '../../src/simulate/phantoms/neckAnatomy';
import { figure } from '../support/figure';
import { seriesIn, useViewer } from '../support/useViewer';

const TRUTH = demoUsToCt(1);
const IN_THE_NECK = [
  [-30, -40, -25],
  [25, -40, 25],
  [0, -15, 0],
].map((point) => transformPoint(invert(TRUTH), point));
const site = useViewer();

const middlePoses = (viewer) =>
  viewer.state(({ ultrasound }) =>
    ultrasound.sweeps.map(({ frames }) => frames[30].imageToReference),
  );

test('two clicks fuse, six give a structure set, and the verdict holds only for what it judged', async () => {
  const server = await site.serve();
  const viewer = await site.open(server);
  const studyUid = new URL(server.openUrl).searchParams.get('StudyInstanceUIDs');
  await viewer.tab('Align');
  await viewer.press('Align');
  await viewer.stands('Aligned automatically, trusted');
  expect(
    figure('error, mm', separationMm(await viewer.usToFixed(), TRUTH, IN_THE_NECK)),
  ).toBeLessThan(1.5);

  await viewer.tab('Measure');
  await viewer.press('Outline');
  const [x, y, z] = NODULE.centreMm;
  await viewer.focusOn('fixed', NODULE.centreMm);
  const ends = [-5.2, 5.2].map((mm) => viewer.onScreen('fixed-axial', [x + mm, y, z]));
  await viewer.drag('fixed-axial', ...(await Promise.all(ends)));
  await viewer.settled();
  await viewer.act('Save');
  expect(await seriesIn(server, studyUid)).toContain('RTSTRUCT Ultrasound: Outline 1');
  const { volumeMl } = (await viewer.outlines())[0];
  expect(Math.abs(figure('nodule, ml', volumeMl) / 0.96 - 1)).toBeLessThan(0.15);
  await viewer.tab('Align');
  expect(`${(await viewer.downloaded('Download the report')).bytes}`).toMatch(
    /trusted.*data:image\/png/s,
  );

  await viewer.tab('View');
  await viewer.panel.getByLabel('Steady the sweep').check();
  await viewer.stands('Aligned automatically, NOT CHECKED');
  await viewer.undo();
  await viewer.stands('Aligned automatically, trusted');
  await viewer.choose('Recording', DEMO_SWEEPS[1].description);
  await viewer.stands('Not aligned');
});

test('sweeps are added and corrected, and come back so, with their alignment', async () => {
  const viewer = await site.open(await site.serve());
  await viewer.panel.getByRole('button', { name: 'Add the other sweeps' }).click();
  await viewer.settled();
  const corrected = await middlePoses(viewer);
  await viewer.panel.getByLabel('Show as tracked').check();
  await viewer.settled();
  const tracked = await middlePoses(viewer);
  const corners = [0, 250].flatMap((x) => [0, 250].map((y) => [x, y, 0]));
  DEMO_SWEEPS.forEach(({ misplacement = IDENTITY }, at) => {
    const truth = compose(invert(TRUTH), invert(misplacement), TRUTH, tracked[at]);
    expect(figure('error, mm', separationMm(corrected[at], truth, corners))).toBeLessThan(0.5);
  });

  await viewer.press('Sweeps…');
  expect(await viewer.dialog.innerText()).toMatch(
    /Stays still(.*Moved.*, trusted){2}.*Tracking lost: frames 105-107/s,
  );
  await viewer.expand('Split or join');
  await viewer.field('Split before').fill('500');
  await viewer.press('Split');
  await viewer.alert('Give a frame from 2 to 130.');
  await viewer.dialog.getByRole('checkbox').nth(3).uncheck();
  await viewer.dialog.getByRole('checkbox').nth(2).uncheck();
  await viewer.act('Close');
  expect(await middlePoses(viewer)).toEqual(corrected.slice(0, 2));

  // A start on the wrong side of the neck, moving the wrong way.
  await viewer.tab('Align');
  await viewer.act('Only open it');
  await viewer.expand('By hand');
  await viewer.press('Place the probe');
  for (const z of [30, -30])
    await viewer.click('fixed-sagittal', await viewer.onScreen('fixed-sagittal', [0, -52, z]));
  await viewer.stands('Aligned by hand, NOT CHECKED');
  await viewer.press('Align');
  await viewer.stands('Aligned by hand, NOT TRUSTED');
  await viewer.press('Save');
  await viewer.dialog.getByText('This alignment failed a check').waitFor();
  await viewer.press('Cancel');
  await viewer.press('Search the whole image');
  await viewer.stands('Aligned automatically, trusted');
  await viewer.act('Save');
  const usToFixed = await viewer.usToFixed();

  await viewer.page.reload();
  await viewer.settled();
  await viewer.act('Restore');
  await viewer.stands('Aligned automatically, trusted');
  expect([await viewer.usToFixed(), await middlePoses(viewer)]).toEqual([
    usToFixed,
    corrected.slice(0, 2),
  ]);
});

/** In the page: of the runs of flow that the outline's rows lie in, the share that it covers. */
function flowCoveredByOutline({ outlines: [{ mask }], ultrasound: { flow } }) {
  const [m, [width, height], [columns, rows]] = [
    flow.grid.indexToWorld,
    flow.grid.size,
    mask.grid.size,
  ];
  const [x0, y0, z0] = [0, 4, 8].map((axis) => {
    const step = m.slice(axis, axis + 3);
    const along = step.reduce(
      (sum, mm, n) => sum + mm * (mask.grid.indexToWorld[12 + n] - m[12 + n]),
      0,
    );
    return Math.round(along / Math.hypot(...step) ** 2);
  });
  let [covered, all] = [0, 0];
  for (let row = 0; row * columns < mask.voxels.length; row++) {
    const line = mask.voxels.subarray(row * columns, (row + 1) * columns);
    if (!line.some(Boolean)) continue;
    const start = x0 + width * (y0 + (row % rows) + height * (z0 + Math.floor(row / rows)));
    let [first, last] = [line.findIndex(Boolean), line.findLastIndex(Boolean)];
    covered += last - first + 1;
    while (flow.voxels[start + first - 1]) first--;
    while (flow.voxels[start + last + 1]) last++;
    all += last - first + 1;
  }
  return covered / all;
}

test('Doppler shows in colour, in 3D too, is outlined by a click, and is saved and restored', async () => {
  const server = await site.serve();
  const viewer = await site.open(server);
  const [name] = await viewer.panel.getByRole('option', { name: 'Doppler' }).allInnerTexts();
  await viewer.choose('Recording', name);
  await viewer.panel.getByLabel('Doppler', { exact: true }).waitFor();
  await viewer.settled();
  async function coloured(id = 'us-across') {
    const [red, blue] = [await viewer.picture(id), await viewer.picture(id, { channel: 2 })];
    return [...red.grey.keys()]
      .filter((at) => red.grey[at] - blue.grey[at] > 100)
      .map((at) => [at % red.width, at / red.width]);
  }
  const pixels = await coloured();
  expect(pixels.length).toBeGreaterThan(500);
  await viewer.tab('Measure');
  await viewer.expand('Other ways');
  await viewer.press('By a click');
  await viewer.click('us-across', pixels[pixels.length >> 1]);
  await viewer.act('Save');
  const [vessel] = await viewer.outlines();
  expect(vessel.method).toMatch(/^On the Doppler signal/);
  expect(vessel.longestMm).toBeGreaterThan(25);
  expect(await viewer.state(flowCoveredByOutline)).toBeGreaterThan(0.9);
  const studyUid = new URL(server.openUrl).searchParams.get('StudyInstanceUIDs');
  expect(await seriesIn(server, studyUid)).toContainEqual(
    expect.stringMatching(/^US Derived.*Doppler/),
  );

  await viewer.page.reload();
  await viewer.settled();
  await viewer.act('Restore');
  expect((await viewer.outlines())[0].volumeMl).toBeCloseTo(vessel.volumeMl, 2);
  expect((await coloured()).length).toBeGreaterThan(500);
  await viewer.tab('View');
  await viewer.choose('Fourth view', '3D');
  await viewer.settled();
  const in3d = (await coloured('us-3d')).length;
  await viewer.panel.getByLabel('Doppler', { exact: true }).uncheck();
  expect(await coloured()).toEqual([]);
  expect(in3d - (await coloured('us-3d')).length).toBeGreaterThan(500);
});
