// The viewer's other data sources and its sign-in, in a stock OHIF.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { numbers, text } from '../../src/formats/dicom/dataset';
import { parseDicom } from '../../src/formats/dicom/parse';
import { viewerConfig } from '../../src/server/appConfig';
import { ballDicom, squareCt } from '../support/ballStudy';
import { launchChromium } from '../support/chromium';
import { cliJson, startView } from '../support/cli';
import { useScratch } from '../support/files';
import { BEHAVIOURS, startMockArchive } from '../support/mockArchive';
import { copyOhif, serveSite } from '../support/site';
import { ViewerPage } from '../support/viewerPage';

const STUDY = { PatientID: 'BALL', PatientName: 'Ball^Phantom', StudyInstanceUID: '2.25.1' };
const FILES = [ballDicom(STUDY), ...squareCt(STUDY)];
const scratch = useScratch();
let pacs, archive, folder, site, browser, context;

const source = (sourceName, kind, configuration) => ({
  namespace: `@ohif/extension-default.dataSourcesModule.${kind}`,
  sourceName,
  configuration: { name: sourceName, ...configuration },
});
const [{ configuration: dicomweb }] = viewerConfig.dataSources;
const dataSources = [
  ...viewerConfig.dataSources,
  source('json', 'dicomjson'),
  source('proxy', 'dicomwebproxy'),
];

beforeAll(async () => {
  folder = await copyOhif(
    '3.13.2',
    scratch('site'),
    (json) =>
      `window.config = { ...${json}, dataSources: ${JSON.stringify(dataSources)}, oidc: JSON.parse(localStorage.oidc ?? 'null') ?? undefined };`,
  );
  cliJson('install', folder);
  const paths = FILES.map((_, at) => path.join(folder, `${at}.dcm`));
  paths.forEach((name, at) => writeFileSync(name, FILES[at]));
  pacs = await startView([...paths, '--store', scratch('store')]);
  archive = await startMockArchive(new URL(pacs.url).origin);
  site = await serveSite(folder, { pacs: archive.url });
  browser = await launchChromium();
});

afterAll(() => Promise.all([browser?.close(), site?.stop(), archive?.stop(), pacs?.stop()]));

beforeEach(async () => {
  Object.assign(archive, { behaviour: BEHAVIOURS.sound, sent: [] });
  context = await browser.newContext({ baseURL: site.url, viewport: { width: 1440, height: 900 } });
});
afterEach(() => context.close());

async function open(address) {
  const viewer = new ViewerPage(browser, await context.newPage());
  await viewer.page.goto(address);
  await viewer.settled();
  expect(await viewer.fact('Frames')).toMatch(/^77 used/);
  return viewer;
}

const stores = () => archive.sent.filter((each) => each.path === '/dicomweb/studies').length;

async function expectSaved(viewer) {
  const before = stores();
  await viewer.tab('Save');
  await viewer.act('Save');
  await viewer.panel.getByText('stored', { exact: true }).first().waitFor();
  expect(stores()).toBeGreaterThan(before);
}

test('a dicomjson source lists the CT, and saves as a download', async () => {
  const instances = FILES.map((file, at) => {
    const dataset = parseDicom(file);
    const valuesOf = (keywords, read) =>
      keywords.split(' ').map((keyword) => [keyword, read(dataset, keyword)]);
    const metadata = Object.fromEntries([
      ...valuesOf(
        'StudyInstanceUID SeriesInstanceUID SOPInstanceUID SOPClassUID Modality SeriesDescription FrameOfReferenceUID',
        text,
      ),
      ...valuesOf(
        'Rows Columns NumberOfFrames BitsAllocated SamplesPerPixel',
        (...where) => numbers(...where)[0],
      ),
    ]);
    return { metadata, url: `dicomweb:${site.url}${at}.dcm` };
  });
  const series = [instances.slice(0, 1), instances.slice(1)].map((own) => {
    const { SeriesInstanceUID, Modality, SeriesDescription } = own[0].metadata;
    return { SeriesInstanceUID, Modality, SeriesDescription, instances: own };
  });
  writeFileSync(
    path.join(folder, 'study.json'),
    JSON.stringify({ studies: [{ ...STUDY, series }] }),
  );
  const viewer = await open(`/freehand-us/json?url=${site.url}study.json`);
  await viewer.tab('Align');
  await viewer.panel
    .getByText(/Square/)
    .first()
    .waitFor({ state: 'attached' });
  await viewer.tab('Save');
  await viewer.panel.getByText(/As a download/).waitFor();
  expect(await viewer.page.getByRole('alert').count()).toBe(0);
  expect(viewer.errors).toEqual([]);
});

test('openFreehandUs keeps the address that a dicomwebproxy source needs', async () => {
  writeFileSync(
    path.join(folder, 'servers.json'),
    JSON.stringify({ servers: { dicomWeb: [dicomweb] } }),
  );
  const viewer = new ViewerPage(browser, await context.newPage());
  await viewer.page.goto(`/viewer/proxy?url=${site.url}servers.json&studyInstanceUIDs=2.25.1`);
  await viewer.page.locator('[data-cy="viewport-pane"]').first().waitFor();
  await viewer.page.evaluate(() =>
    window.commandsManager.runCommand('openFreehandUs', { StudyInstanceUID: '2.25.1' }),
  );
  await viewer.settled();
  expect(await viewer.fact('Frames')).toMatch(/^77 used/);
});

/** An OpenID provider that signs anyone in as one user, with a new token each time. */
async function startProvider() {
  let issued = 0;
  const server = http.createServer((request, response) => {
    const { pathname, searchParams } = new URL(request.url, url);
    const exp = Math.floor(Date.now() / 1000) + 3600;
    const claims = Buffer.from(
      JSON.stringify({ iss: url, sub: 'ann', aud: 'viewer', exp }),
    ).toString('base64url');
    const json = (body) =>
      response
        .writeHead(200, { 'Access-Control-Allow-Origin': '*', 'Content-Type': 'application/json' })
        .end(JSON.stringify(body));
    if (pathname === '/token')
      return json({
        access_token: `token${++issued}`,
        token_type: 'Bearer',
        expires_in: 3600,
        id_token: `e30.${claims}.x`,
      });
    if (pathname !== '/authorize')
      return json({
        issuer: url,
        authorization_endpoint: `${url}/authorize`,
        token_endpoint: `${url}/token`,
      });
    const Location = `${searchParams.get('redirect_uri')}?code=1&state=${searchParams.get('state')}`;
    response.writeHead(302, { Location }).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  return { url, stop: () => server.close().closeAllConnections() };
}

test('work outlives an expired token, once the user has signed in in another tab', async () => {
  const provider = await startProvider();
  const oidc = [
    {
      authority: provider.url,
      client_id: 'viewer',
      response_type: 'code',
      scope: 'openid',
      redirect_uri: '/callback',
    },
  ];
  await context.addInitScript((json) => void (localStorage.oidc = json), JSON.stringify(oidc));
  try {
    const viewer = await open('/freehand-us?StudyInstanceUIDs=2.25.1');
    await context.route('**/dicomweb/**', (route) =>
      route.request().headers().authorization === 'Bearer token1'
        ? route.fulfill({ status: 401 })
        : route.continue(),
    );
    await viewer.tab('Save');
    await viewer.press('Save');
    await viewer.alert(/Sign in again in another tab/);
    const other = await context.newPage();
    await other.goto('/');
    await other.getByRole('cell', { name: /Ball/ }).first().waitFor();
    await viewer.page.bringToFront();
    await expectSaved(viewer);
  } finally {
    provider.stop();
  }
});
