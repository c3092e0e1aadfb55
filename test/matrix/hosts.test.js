// The main job in each kind of site. docs/deployment.md has the table.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { firefox } from 'playwright-core';
import webpack from 'webpack';
import { viewerConfig } from '../../src/server/appConfig';
import { ballOnCt } from '../support/ballOnCt';
import { cliJson, startView } from '../support/cli';
import { useScratch } from '../support/files';
import { copyOhif, serveSite } from '../support/site';
import { ViewerPage } from '../support/viewerPage';
import { doMainJob } from './mainJob';

const PINNED = '3.13.2';
const VERSIONS = ['3.11.1', '3.12.10', PINNED, '3.14.0-beta.6'];
const scratch = useScratch();
const cleanUps = [];
let [count, pacs] = [0];

jest.setTimeout(400_000);

beforeEach(async () => {
  const folder = scratch(`study${++count}`);
  fs.mkdirSync(folder);
  const { sweep, slices, registration } = await ballOnCt();
  [sweep, ...slices, registration(false)].forEach((bytes, n) =>
    fs.writeFileSync(path.join(folder, `${n}.dcm`), bytes),
  );
  // Compressed, so that a codec has to load too.
  execFileSync('dcmcjpls', [path.join(folder, '0.dcm'), path.join(folder, '0.dcm')]);
  pacs = await startView([folder, '--store', scratch(`store${count}`)]);
  cleanUps.push(pacs.stop);
});

afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

async function installed(version, ...flags) {
  const folder = await copyOhif(version, scratch(`site${count}`));
  expect(cliJson('install', folder, ...flags).ohifVersion).toBe(version);
  return folder;
}

async function run(folder, { browser, otherOrigin, ...settings } = {}) {
  const site = await serveSite(folder, { pacs: pacs.url, ...settings });
  cleanUps.push(site.stop);
  const viewer = await ViewerPage.launch(site.url, browser);
  cleanUps.push(viewer.close);
  await doMainJob(viewer, settings.token ? `&token=${settings.token}` : '');
  const origins = viewer.requests.filter((url) => /^http/.test(url)).map((u) => new URL(u).origin);
  const allowed = [site.url, otherOrigin ?? site.url].map((url) => new URL(url).origin);
  expect(new Set(origins)).toEqual(new Set(allowed));
  expect(viewer.errors).toEqual([]);
}

test.each(VERSIONS)('OHIF %s', async (version) => run(await installed(version)));

test.each(VERSIONS)('a merged data source in OHIF %s', async (version) => {
  const [first] = viewerConfig.dataSources;
  const second = {
    ...first,
    sourceName: 'second',
    configuration: { ...first.configuration, name: 'second' },
  };
  const merged = {
    namespace: '@ohif/extension-default.dataSourcesModule.merge',
    sourceName: 'merged',
    configuration: {
      name: 'merged',
      seriesMerge: {
        dataSourceNames: [first.sourceName, 'second'],
        defaultDataSourceName: first.sourceName,
      },
    },
  };
  const config = {
    ...viewerConfig,
    dataSources: [first, second, merged],
    defaultDataSourceName: 'merged',
  };
  const folder = await copyOhif(
    version,
    scratch(`site${count}`),
    () => `window.config = ${JSON.stringify(config)};`,
  );
  cliJson('install', folder);
  await run(folder);
});

test('the plugin under a sub-path', async () => {
  const folder = await installed(PINNED, '--plugin-url', '/add-ons/3d/us');
  fs.cpSync('dist/plugin', path.join(folder, 'add-ons/3d/us'), { recursive: true });
  await run(folder);
});

test('the plugin on another origin', async () => {
  const other = await serveSite('dist', { headers: { 'Access-Control-Allow-Origin': '*' } });
  cleanUps.push(other.stop);
  await run(await installed(PINNED, '--plugin-url', `${other.url}plugin`), {
    otherOrigin: other.url,
  });
});

test('a PACS that demands a token', async () => run(await installed(PINNED), { token: 'secret' }));

test('the content security policy of the docs', async () => {
  const [, lines] = /```csp\n([^`]+)```/.exec(fs.readFileSync('docs/deployment.md', 'utf8'));
  const headers = { 'Content-Security-Policy': lines.replaceAll('\n', ' ') };
  await run(await installed(PINNED), { headers });
});

test('Firefox', async () => {
  const executablePath =
    process.env.FIREFOX ??
    execFileSync('sh', ['-c', 'command -v firefox || command -v firefox-esr']).toString().trim();
  // With no screen, Firefox has no WebGL. Playwright after 1.64 cannot drive Firefox ESR 153.
  const browser = () => firefox.launch({ channel: 'moz-firefox', executablePath, headless: false });
  await run(await installed(PINNED), { browser });
});

test("both entries bundled again by webpack, as OHIF's source build does", async () => {
  const folder = await copyOhif(
    PINNED,
    scratch(`site${count}`),
    (json) =>
      `window.config = async () => { await import('/rebundled/main.js'); return { ...${json}, ...window.linked }; };`,
  );
  const source = scratch('host');
  fs.mkdirSync(path.join(source, 'node_modules'), { recursive: true });
  fs.symlinkSync(process.cwd(), path.join(source, 'node_modules/ohif-freehand-us'));
  fs.writeFileSync(
    path.join(source, 'main.js'),
    `import extension from 'ohif-freehand-us'; import mode from 'ohif-freehand-us/mode';
    window.linked = { extensions: [extension], modes: [mode] };`,
  );
  const output = { path: path.join(folder, 'rebundled'), publicPath: '/' };
  const stats = await promisify(webpack)({
    mode: 'production',
    context: source,
    entry: './main.js',
    output,
  });
  expect(stats.toString('errors-warnings')).toMatch(/compiled successfully$/);
  fs.cpSync('dist', folder, { recursive: true });
  await run(folder);
});
