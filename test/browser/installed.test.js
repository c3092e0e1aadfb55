// The plugin as `install` puts it into a site's own viewer.
import fs from 'node:fs';
import path from 'node:path';
import { fromRows, transformPoint } from '../../src/geometry/affine';
import { BALL, ballDicom, GREY, phantomToReference } from '../support/ballStudy';
import { cliJson } from '../support/cli';
import { copyOhif, serveSite } from '../support/site';
import { useViewer } from '../support/useViewer';

const STUDY = { PatientID: 'BALL', PatientName: 'Ball^Phantom', StudyInstanceUID: '2.25.1' };
const OPTIONS = { method: 'nearest', workers: 1, memoryLimitMb: 1, allowSaving: false };
const served = useViewer();
let [count, pluginFolder] = [0];

/** A site of the test's own, with these options. */
async function install(options) {
  const pacs = await served.serve([ballDicom(STUDY)]);
  const folder = await copyOhif(
    '3.13.2',
    served.scratch(`site${++count}`),
    (json) =>
      `window.config = ({ servicesManager }) => servicesManager && { ...${json}, freehandUs: ${JSON.stringify(options)} };`,
  );
  pluginFolder = path.join(folder, cliJson('install', folder).pluginUrl);
  return served.browse(served.own(await serveSite(folder, { pacs: pacs.url })));
}

test('another mode loads only our two small files, and can ask for a volume', async () => {
  const viewer = await install(OPTIONS);
  await viewer.page.goto(`/viewer?StudyInstanceUIDs=${STUDY.StudyInstanceUID}`);
  await viewer.page.locator('[data-viewportid] .cornerstone-canvas').waitFor();
  const ours = viewer.requests.filter((url) => url.includes('/ohif-freehand-us/'));
  const names = ours.map((url) => path.basename(url));
  expect(names.sort()).toEqual(['extension.js', 'mode.js']);
  const sizes = names.map((name) => fs.statSync(path.join(pluginFolder, name)).size);
  expect(sizes[0] + sizes[1]).toBeLessThan(100_000);

  const { bright, size, indexToReference } = await viewer.page.evaluate(
    async (level) => {
      const [{ displaySetInstanceUID }] = window.services.displaySetService.getActiveDisplaySets();
      const request = { displaySetInstanceUID, spacingMm: 1 };
      const { voxels, ...rest } = await window.commandsManager.runCommand(
        'reconstructFreehandUs',
        request,
      );
      return { ...rest, bright: [...voxels.keys()].filter((at) => voxels[at] > level) };
    },
    (GREY.gel + GREY.ball) / 2,
  );
  const centre = transformPoint(phantomToReference, BALL.centreMm);
  const inBall = bright
    .map((at) => [
      at % size[0],
      Math.floor(at / size[0]) % size[1],
      Math.floor(at / size[0] / size[1]),
    ])
    .map((index) => transformPoint(fromRows(indexToReference), index))
    .filter((point) => Math.hypot(...point.map((mm, axis) => mm - centre[axis])) < 9);
  expect(inBall.length / ((Math.PI / 6) * BALL.diameterMm ** 3)).toBeCloseTo(1, 1);
});

test("a command opens our mode, which keeps to the site's options and words", async () => {
  const viewer = await install({ ...OPTIONS, translations: { de: { Save: 'Speichern' } } });
  await viewer.page.goto(`/viewer?StudyInstanceUIDs=${STUDY.StudyInstanceUID}&lng=de`);
  await viewer.page.locator('[data-viewportid] .cornerstone-canvas').waitFor();
  await viewer.page.evaluate(() => window.commandsManager.runCommand('openFreehandUs'));
  await viewer.settled();
  expect(new URL(viewer.page.url()).pathname).toBe('/freehand-us/dicomweb');
  expect(await viewer.fact('Method')).toBe('Nearest sample');
  expect(
    await viewer.withSession(({ pool }) => [pool.workers.length, crossOriginIsolated]),
  ).toEqual([1, false]);
  await viewer.panel.getByText(/too large for memory/).waitFor();
  await viewer.tab('Speichern');
  await viewer.panel.getByText(/switched off/).waitFor();
  expect(await viewer.panel.getByRole('button', { name: /Speichern|Download/ }).count()).toBe(0);
});

test('a misspelt option stops the mode, and is explained', async () => {
  const viewer = await install({ allowSave: false });
  await viewer.openStudy(STUDY.StudyInstanceUID);
  await viewer.page.getByText(/no other entries than .*allowSaving/).waitFor();
  expect(await viewer.panel.count()).toBe(0);
});

test('a damaged plugin leaves the viewer working', async () => {
  const viewer = await install(OPTIONS);
  fs.writeFileSync(path.join(pluginFolder, 'extension.js'), 'not a script');
  await viewer.page.goto('/');
  await viewer.page.getByRole('cell', { name: 'Ball' }).first().click();
  await viewer.page.getByRole('button', { name: 'Basic Viewer' }).first().waitFor();
  expect(await viewer.page.getByRole('button', { name: 'Freehand' }).count()).toBe(0);
  await viewer.openStudy(STUDY.StudyInstanceUID);
  await viewer.alert('Freehand 3D Ultrasound did not load');
});

test('at its own address, a slow plugin is waited for', async () => {
  const viewer = await install(OPTIONS);
  await viewer.page.route('**/mode.js', async (route) => {
    await viewer.alert('is still loading');
    await route.continue();
  });
  await viewer.openStudy(STUDY.StudyInstanceUID);
  await viewer.settled();
  expect(await viewer.page.getByText('is still loading').count()).toBe(0);
});
