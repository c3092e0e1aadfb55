// The plugin as `install` puts it into a site's own viewer.
import fs from 'node:fs';
import path from 'node:path';
import { fromRows, transformPoint } from '../../src/geometry/affine';
import { BALL, ballDicom, GREY, phantomToReference } from '../support/ballStudy';
import { cliJson, startView } from '../support/cli';
import { useScratch } from '../support/files';
import { copyOhif, serveSite } from '../support/site';
import { ViewerPage } from '../support/viewerPage';

const STUDY = { PatientID: 'BALL', PatientName: 'Ball^Phantom', StudyInstanceUID: '2.25.1' };
const scratch = useScratch();
let pacs, site, viewer, pluginFolder;

beforeAll(async () => {
  fs.writeFileSync(scratch('ball.dcm'), ballDicom(STUDY));
  pacs = await startView([scratch('ball.dcm'), '--store', scratch('store')]);
  const folder = await copyOhif(
    '3.13.2',
    scratch('site'),
    (json) =>
      `window.config = ({ servicesManager }) => servicesManager && { ...${json}, freehandUs: JSON.parse(localStorage.options ?? 'null') };`,
  );
  pluginFolder = path.join(folder, cliJson('install', folder).pluginUrl);
  site = await serveSite(folder, { pacs: pacs.url });
  viewer = await ViewerPage.launch(site.url);
  await viewer.page.addInitScript(() => {
    localStorage.shownTours = '["basicViewerTour"]';
    localStorage.options ??=
      '{ "method": "nearest", "workers": 1, "memoryLimitMb": 1, "allowSaving": false }';
  });
});

afterAll(async () => {
  await viewer?.close();
  site?.stop();
  await pacs?.stop();
});

const ours = () => viewer.requests.filter((url) => url.includes('/ohif-freehand-us/'));

test('another mode loads only our two small files, and can ask for a volume', async () => {
  await viewer.page.goto(`/viewer?StudyInstanceUIDs=${STUDY.StudyInstanceUID}`);
  await viewer.page.locator('[data-viewportid] .cornerstone-canvas').waitFor();
  const names = ours().map((url) => path.basename(url));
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

test("a command opens our mode, which keeps to the site's options", async () => {
  await viewer.page.evaluate(() => window.commandsManager.runCommand('openFreehandUs'));
  await viewer.volumeShown();
  expect(await viewer.fact('Shown')).toMatch(/^Nearest sample/);
  expect(await viewer.withSession(({ pool }) => pool.workers.length)).toBe(1);
  expect(await viewer.section('Volume').innerText()).toMatch(/too large for memory/);
  expect(await viewer.section('Save').innerText()).toMatch(/switched off/);
  expect(await viewer.panel.getByRole('button', { name: /Store|Download/ }).count()).toBe(0);
});

test('a misspelt option stops the mode, and is explained', async () => {
  await viewer.page.evaluate(() => (localStorage.options = '{ "allowSave": false }'));
  await viewer.page.reload();
  await viewer.page.getByText(/no other entries than .*allowSaving/).waitFor();
  expect(await viewer.panel.count()).toBe(0);
});

test('a damaged plugin leaves the viewer working', async () => {
  fs.writeFileSync(path.join(pluginFolder, 'extension.js'), 'not a script');
  await viewer.page.goto('/');
  await viewer.page.getByRole('cell', { name: 'Ball' }).first().click();
  await viewer.page.getByRole('button', { name: 'Basic Viewer' }).first().waitFor();
  expect(await viewer.page.getByRole('button', { name: 'Freehand' }).count()).toBe(0);
});
