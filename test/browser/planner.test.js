// A planner's whole way through the demo study, with the mouse. The tests follow on from each other.
import { writeFileSync } from 'node:fs';
import { invert, transformPoint } from '../../src/geometry/affine';
import { separationMm } from '../../src/geometry/rigid';
import { demoUsToCt } from '../../src/simulate/demoScene';
import { FRONT_MM } from '../../src/simulate/phantoms/neckAnatomy';
import { AlignPage } from '../support/alignPage';
import { cliJson, startView } from '../support/cli';
import { useScratch } from '../support/files';

const TRUTH = demoUsToCt(1);
/** Of the swept region, in the tracker's reference. */
const CORNERS_MM = [-30, 20].flatMap((x) =>
  [-50, -10].flatMap((y) => [-30, 30].map((z) => transformPoint(invert(TRUTH), [x, y, z]))),
);

const scratch = useScratch();
let server, viewer, saved;

beforeAll(async () => {
  cliJson('simulate', '-o', scratch('demo'), '--seed', 1);
  server = await startView([scratch('demo'), '--store', scratch('store')]);
  viewer = await AlignPage.launch(server.url);
  await viewer.page.goto('/');
  await viewer.enterFromList('SYNTHETIC');
  await viewer.volumeShown();
});

afterEach(() => expect(viewer.errors.splice(0)).toEqual([]));

afterAll(async () => {
  await viewer?.close();
  await server?.stop();
});

const errorMm = async () => separationMm((await viewer.alignment()).usToCt, TRUTH, CORNERS_MM);
const residualsMm = async () =>
  (await viewer.panel.getByRole('table', { name: 'Landmarks' }).innerText())
    .match(/[\d.]+(?= mm)/g)
    .map(Number);

async function place(fromZ, toZ) {
  await viewer.button('Place the probe').click();
  await viewer.volumeShown();
  for (const z of [fromZ, toZ]) await viewer.clickCt('ct-sagittal', [0, FRONT_MM, z]);
  await viewer.stands('Aligned by hand');
}

/** Clicks a pixel of the ultrasound, and its true place in the CT but for `slipMm`. */
async function addPair(id, pixel, slipMm = 0) {
  const [x, y, z] = transformPoint(TRUTH, await viewer.underPixel(id, pixel));
  // To its slice. A click on one of the crosshairs' lines would not move them.
  const count = await viewer.panel.getByLabel(/^Use pair/).count();
  await viewer.activate('ct-sagittal');
  await viewer.clickCt('ct-sagittal', [x, count % 2 ? -45 : -10, z]);
  await viewer.page.waitForFunction((level) => {
    const { viewport } = window.cornerstone.getEnabledElementByViewportId('ct-axial');
    return Math.abs(viewport.getCamera().focalPoint[2] - level) < 0.6;
  }, z);
  await viewer.button('Add a pair').click();
  await viewer.click(id, pixel);
  await viewer.clickCt('ct-axial', [x + slipMm, y, z]);
}

test('the demo starts unaligned, and is not fused', async () => {
  await viewer.button('Open the CT').click();
  await viewer.stands('Not aligned');
  await viewer.pane('ct-axial').locator('.orientation-marker', { hasText: 'R' }).waitFor();
  expect(await viewer.page.locator('.fus-fusion:visible').count()).toBe(0);
  expect(await viewer.panel.getByLabel('Views').innerText()).not.toMatch(/Fused|linked/);
  expect(await viewer.button('Align automatically').isDisabled()).toBe(true);
});

test('a placement the wrong way round gives an untrusted result, which is not applied', async () => {
  await place(25, -25);
  const before = await viewer.alignment();
  await viewer.button('Align automatically').click();
  await viewer.panel.getByRole('alert').getByText('Not trusted, so not applied.').waitFor();
  expect(await viewer.alignment()).toEqual(before);
  expect(await errorMm()).toBeGreaterThan(30);
});

test('the opposite direction is then found', async () => {
  await viewer.button('Try the opposite direction').click();
  await viewer.stands('Aligned automatically');
  expect(await errorMm()).toBeLessThan(1);
  await viewer.button('Reset').click();
  await viewer.stands('Not aligned');
});

test('two clicks on the skin give a start', async () => {
  await place(-25, 25);
  expect(await errorMm()).toBeLessThan(15);
});

test('landmarks are refused while too few, and a slip shows in its residual', async () => {
  await viewer.showLayout('Each on its own');
  await viewer.unfold('By landmarks');
  await addPair('us-skin', [110, 90]);
  await addPair('us-skin', [240, 130]);
  await viewer.panel.getByText(/needs 3 pairs/).waitFor();
  await addPair('us-skin', [130, 280]);
  await addPair('us-along', [250, 140]);
  await addPair('us-skin', [190, 200], 10);
  const residuals = await residualsMm();
  expect(residuals.indexOf(Math.max(...residuals))).toBe(4);
});

test('an untrusted fit is marked everywhere if used, and saved only on purpose', async () => {
  await viewer.button('Align by landmarks').click();
  await viewer.button('Use it anyway').click();
  await viewer.stands('Aligned by landmarks, NOT TRUSTED');
  expect(await viewer.button('Store alignment').isDisabled()).toBe(true);
  await viewer.panel.getByLabel(/although it is not trusted/).check();
  expect(await viewer.button('Store alignment').isDisabled()).toBe(false);
});

test('leaving the slip out restores the true pose', async () => {
  await viewer.panel.getByLabel('Use pair 5').uncheck();
  expect(Math.abs((await residualsMm())[4] - 10)).toBeLessThan(1);
  await viewer.button('Align by landmarks').click();
  await viewer.stands('Aligned by landmarks');
  expect(await errorMm()).toBeLessThan(1);
});

test('the automatic search can be cancelled, and ends trusted within a millimetre', async () => {
  // From within the page, or a fast computer would finish before the mouse got there.
  await viewer.button('Align automatically').evaluate(async (button) => {
    button.click();
    await new Promise((resolve) => setTimeout(resolve));
    button.parentElement.querySelector('.fus-progress button').click();
  });
  await viewer.stands('Aligned by landmarks');
  await viewer.section('Align to CT').getByRole('button', { name: 'Try again' }).click();
  await viewer.stands('Aligned automatically');
  expect(await errorMm()).toBeLessThan(1);
});

test('a checkerboard shows each image whole, in half of the squares', async () => {
  const covered = async () => (await viewer.fusion('ct-axial', 3)).grey.filter(Boolean);
  const blended = await covered();
  await viewer.button('Checker').click();
  const checkered = await covered();
  expect(new Set(checkered)).toEqual(new Set([255]));
  expect(checkered.length / blended.length).toBeCloseTo(0.5, 1);
});

test('more sweeps in the same reference keep the alignment', async () => {
  const before = await viewer.alignment();
  await viewer.button('Add 2 more series and align').click();
  await viewer.button('After').waitFor();
  await viewer.stands('Aligned automatically');
  expect(await viewer.alignment()).toEqual(before);
});

test('it is stored and downloaded', async () => {
  const downloading = viewer.page.waitForEvent('download');
  await viewer.section('Align to CT').getByRole('button', { name: 'Download' }).click();
  await (await downloading).saveAs(scratch('registration.dcm'));
  await viewer.button('Store alignment').click();
  await viewer.panel.getByText('Stored in the study of the CT.').waitFor();
  saved = await viewer.alignment();
});

test('after a reload it is offered, and restored exactly', async () => {
  await viewer.page.reload();
  await viewer.button('Restore it').waitFor();
  expect(await viewer.alignment()).toBeUndefined();
  await viewer.button('Restore it').click();
  await viewer.stands('Aligned automatically');
  expect(await viewer.alignment()).toEqual(saved);
});

test('the downloaded file restores it too, and another file changes nothing', async () => {
  await viewer.button('Reset').click();
  await viewer.unfold('Other registrations');
  await viewer.chooseFile('Open a registration file…', scratch('registration.dcm'));
  await viewer.stands('Aligned automatically');
  writeFileSync(scratch('notes.txt'), 'Not a registration');
  await viewer.chooseFile('Open a registration file…', scratch('notes.txt'));
  await viewer.panel.getByText(/It is not DICOM/).waitFor();
  expect((await viewer.alignment()).usToCt).toEqual(saved.usToCt);
});
