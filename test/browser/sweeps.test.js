// The demo's crossing sweeps, and the tracker check. The tests follow on from each other.
import { readFileSync } from 'node:fs';
import { compose, IDENTITY, invert } from '../../src/geometry/affine';
import { separationMm } from '../../src/geometry/rigid';
import { DEMO_SWEEPS, demoUsToCt } from '../../src/simulate/demoScene';
import { startView } from '../support/cli';
import { figure } from '../support/figure';
import { useScratch } from '../support/files';
import { planeTables } from '../support/tracker';
import { ViewerPage } from '../support/viewerPage';

const scratch = useScratch();
let server, viewer;

beforeAll(async () => {
  server = await startView(['--store', scratch('store')]);
  viewer = await ViewerPage.launch(server.url);
  const [study] = await (await fetch(`${server.dicomweb}/studies`)).json();
  await viewer.openStudy(study['0020000D'].Value[0]);
  await viewer.volumeShown();
}, 300_000);

afterEach(async () => {
  expect(viewer.errors.splice(0)).toEqual([]);
});

afterAll(async () => {
  await viewer?.close();
  await server?.stop();
});

const rows = () => viewer.section('Sweeps').getByRole('listitem');
const middlePoses = () =>
  viewer.withSession(({ state }) => state.get().sweeps.map((s) => s.frames[30].imageToReference));

async function press(name) {
  await viewer.section('Sweeps').getByRole('button', { name, exact: true }).click();
  await viewer.volumeShown();
}

/** Misplaced sweeps mix dark with bright: this is the spread of greys in the middle of the views. */
async function contrast() {
  const greys = [];
  for (const id of ['us-across', 'us-along']) {
    const { width, height, grey } = await viewer.picture(id);
    for (let y = Math.round(0.3 * height); y < 0.6 * height; y++) {
      greys.push(...grey.subarray(y * width + 0.4 * width, y * width + 0.6 * width));
    }
  }
  const mean = greys.reduce((a, b) => a + b) / greys.length;
  return Math.sqrt(greys.reduce((sum, grey) => sum + (grey - mean) ** 2, 0) / greys.length);
}

test('the first sweep opens alone, with its drop-out on the timeline', async () => {
  expect(await middlePoses()).toHaveLength(1);
  expect(await viewer.section('Sweeps').innerText()).toMatch(/Tracking lost: frames 105-107/);
});

test('one click adds the crossing sweeps, removes their errors and sharpens the picture', async () => {
  await viewer.button('Add 2 more series and align').click();
  await viewer.button('Before').waitFor();
  await viewer.volumeShown();
  expect(await viewer.fact('Combined')).toBe('Mean of 3 sweeps');
  expect((await rows().allInnerTexts()).join()).toMatch(/Baseline(.*Moved.*, trusted){2}/s);
  const [corrected, after] = [await middlePoses(), await contrast()];

  await press('Before');
  const [tracked, before] = [await middlePoses(), await contrast()];
  expect(figure('contrast gain', after / before)).toBeGreaterThan(1.1);
  const usToCt = demoUsToCt(1);
  const corners = [0, 250].flatMap((x) => [0, 250].map((y) => [x, y, 0]));
  DEMO_SWEEPS.forEach(({ misplacement = IDENTITY }, at) => {
    const truth = compose(invert(usToCt), invert(misplacement), usToCt, tracked[at]);
    expect(figure('error mm', separationMm(corrected[at], truth, corners))).toBeLessThan(0.5);
  });
});

test('Wiener compounding takes a slice thickness', async () => {
  await press('After');
  await viewer.choose('Combine by', 'Wiener');
  await viewer.panel.getByLabel('Slice thickness').fill('1,5');
  await press('Apply thickness');
  expect(await viewer.fact('Combined')).toBe('Wiener of 3 sweeps');
  const settings = await viewer.withSession(({ state }) => state.get().shown.settings);
  expect(settings.sliceThicknessMm).toBe(1.5);
});

test('a sweep is left out, the baseline changed, and each undone exactly', async () => {
  await viewer.choose('Combine by', 'Maximum');
  const corrected = await middlePoses();
  await rows().nth(1).getByRole('checkbox').uncheck();
  expect(await middlePoses()).toEqual([corrected[0], corrected[2]]);
  await viewer.unfold('Baseline and method');
  await viewer.choose('Baseline', 'Sweep 3');
  expect((await rows().allInnerTexts()).join()).toMatch(/As tracked.*Left out.*Baseline/s);
  await viewer.button('Undo last change').click();
  await press('Undo last change');
  expect(await middlePoses()).toEqual(corrected);
  expect(await viewer.fact('Combined')).toBe('Maximum of 3 sweeps');
});

test('a split is corrected, and a part too thin to align is not moved', async () => {
  await viewer.unfold('Split or join');
  await viewer.panel.getByLabel('Split before').fill('500');
  await press('Split');
  expect(await viewer.panel.getByRole('alert').innerText()).toBe('Give a frame from 2 to 130.');
  await viewer.panel.getByLabel('Split before').fill('129');
  await press('Split');
  await rows().nth(3).getByRole('checkbox').uncheck();
  await rows().nth(2).getByRole('checkbox').uncheck();
  await viewer.button('Align sweeps').click();
  await rows().nth(1).getByText('Not trusted, so not applied').waitFor();
  expect(await viewer.button('Before').count()).toBe(0);
  await press('Join with next');
  expect(await rows().first().innerText()).toMatch(/frames 1-130/);
});

test('the tracker is checked, and a trained profile outlasts a reload', async () => {
  const quiet = { noiseMm: [0.05, 0.05, 0.05], count: 500 };
  const section = viewer.section('Tracker check');
  async function give(name, settings) {
    const choosing = viewer.page.waitForEvent('filechooser');
    await section.getByRole('button', { name }).click();
    const files = planeTables(settings).map((text, at) => ({
      name: `${at}.csv`,
      mimeType: '',
      buffer: Buffer.from(text),
    }));
    await (await choosing).setFiles(files);
  }
  await viewer.unfold('Tracker check');
  await give('Check recordings', { ...quiet, bendMm: 0.4, seed: 2 });
  await section.getByText('No interference found.').waitFor();

  await viewer.unfold('Train on your own');
  await give('Clean recordings', quiet);
  await section.getByText('Clean recordings (3)').waitFor();
  await give('Disturbed recordings', { ...quiet, bendMm: 0.4 });
  await section.getByText('Disturbed recordings (3)').waitFor();
  await viewer.button('Train').click();
  await section.getByText('Interference:').waitFor();
  const downloading = viewer.page.waitForEvent('download');
  await viewer.button('Download report').click();
  expect(readFileSync(await (await downloading).path(), 'utf8')).toMatch(/Interference:.*<svg/s);

  await viewer.page.reload();
  await viewer.panel.getByText('Tracker check').click();
  await section.getByText('trained on 3 clean and 3 disturbed').waitFor();
});
