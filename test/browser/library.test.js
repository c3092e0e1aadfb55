// The library as the package gives it, in Node and in a bundled page, beside the other two shells.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import webpack from 'webpack';
import { readVolume } from '../../src/formats/volume/readVolume';
import { toRows } from '../../src/geometry/affine';
import { cliJson } from '../support/cli';
import { inputFiles } from '../support/files';
import { releasedVisit } from '../support/memoryArchive';
import { serveSite } from '../support/site';
import { seriesIn, useViewer } from '../support/useViewer';

const site = useViewer();
const { scratch } = site;
const PACKAGE = scratch('node_modules/ohif-freehand-us');
const run = (program, ...args) => execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe' });
const sha1 = (bytes) => [...createHash('sha1').update(bytes).digest()];
const [earlier, sweep] = releasedVisit('sweeps');

beforeAll(() => {
  const [{ filename }] = JSON.parse(
    run('npm', 'pack', '--json', '--pack-destination', scratch('')),
  );
  mkdirSync(PACKAGE, { recursive: true });
  run('tar', '-xzf', scratch(filename), '-C', PACKAGE, '--strip-components=1');
});

test("the example writes a whole visit, which we restore and OHIF's own viewer shows", async () => {
  cliJson('simulate', '-o', scratch('in'));
  const printed = run(
    process.execPath,
    `${PACKAGE}/examples/visit.mjs`,
    scratch('in'),
    scratch('out'),
  );
  expect(Number(/Nodule:.*?([\d.]+) ml/s.exec(printed)[1])).toBeCloseTo(0.96, 0.4);
  expect(readdirSync(scratch('out'))).toEqual(
    expect.arrayContaining(
      ['volume', 'segmentation', 'report', 'registration', 'structureSet', 'manifest'].map(
        (name) => `${name}.dcm`,
      ),
    ),
  );

  const files = inputFiles(scratch('in'), scratch('out')).filter(
    ({ name }) => !/^(doppler|sweep-[23])/.test(name),
  );
  const server = await site.serve(files.map(({ bytes }) => bytes));
  const viewer = await site.open(server);
  await viewer.act('Restore');
  await viewer.stands('Aligned automatically, trusted');
  // Node cannot draw the pages, which hold no work.
  expect(await viewer.panel.getByText('Not saved').count()).toBe(0);

  const studyUid = new URL(server.openUrl).searchParams.get('StudyInstanceUIDs');
  expect(await seriesIn(server, studyUid)).toContain('SR Ultrasound measurements');
  const { page } = viewer;
  await page.goto(`/viewer?StudyInstanceUIDs=${studyUid}`);
  // The host throws if its first viewport is replaced while that still loads the image to start with.
  await page.waitForFunction(() =>
    window.cornerstone?.getEnabledElements()[0]?.viewport.getCornerstoneImage?.(),
  );
  await page
    .locator('[data-cy^="study-browser-thumbnail"]', { hasText: 'Ultrasound measurements' })
    .dblclick();
  const pane = page.locator('[data-cy="viewport-pane"]');
  await pane.getByText('Derived ultrasound volume').waitFor();
  await pane
    .locator('svg text', { hasText: /Volume/ })
    .first()
    .waitFor();
});

/** Runs in Node and in the page. */
async function withLibrary({ createEngine }, [first, second], seedMm) {
  const engine = createEngine();
  const reconstructed = await engine.reconstruct(await engine.open([second]), { steady: true });
  const visit = await engine.outline((await engine.align(reconstructed, [first])).visit, {
    seedMm,
  });
  const restored = await engine.restore([first, second, ...(await engine.write(visit))]);
  const { volume, alignment, outlines } = engine.describe(restored);
  engine.close();
  return {
    voxels: [...new Uint8Array(await crypto.subtle.digest('SHA-1', volume.voxels))],
    usToFixed: alignment.usToFixed,
    status: alignment.status,
    figures: [outlines[0].volumeMl, outlines[0].longestMm].map((value) => value.toFixed(4)),
  };
}

async function inBundledPage(seedMm) {
  const entry = scratch('page.js');
  writeFileSync(
    entry,
    "import * as library from 'ohif-freehand-us/engine'; window.library = library;",
  );
  const output = { path: scratch('page') };
  const stats = await promisify(webpack)({ mode: 'none', entry, output });
  expect([...stats.compilation.errors, ...stats.compilation.warnings]).toEqual([]);
  writeFileSync(
    scratch('page/index.html'),
    '<meta charset="utf-8"><script src="main.js"></script>',
  );
  const { page } = await site.browse(site.own(await serveSite(scratch('page'))));
  await page.goto('/');
  const files = `${JSON.stringify([earlier, sweep].map((bytes) => [...bytes]))}.map((bytes) => new File([Uint8Array.from(bytes)], 'sweep.dcm'))`;
  return page.evaluate(`(${withLibrary})(window.library, ${files}, [${seedMm}])`);
}

test('the viewer, the command line and the library give the same voxels, matrix and figures', async () => {
  const viewer = await site.open(await site.serve([earlier, sweep]), '2.25.12');
  await viewer.panel.getByLabel('Steady the sweep').check();
  await viewer.settled();
  await viewer.tab('Measure');
  await viewer.expand('Other ways');
  await viewer.press('By a click');
  await viewer.click('us-across', await viewer.pixelOf('us-across', [18, 18, 18]));
  await viewer.settled();
  await viewer.tab('Align');
  await viewer.press('Align');
  await viewer.stands('Aligned automatically, trusted');
  const { voxels, seedMm, metrics } = await viewer.state(({ ultrasound, outlines: [outline] }) => ({
    voxels: [...ultrasound.volume.voxels],
    seedMm: outline.click.seedMm,
    metrics: outline.metrics,
  }));
  const figuresOf = ({ volumeMl, longestMm }) =>
    [volumeMl, longestMm].map((value) => value.toFixed(4));
  const shown = {
    voxels: sha1(Uint8Array.from(voxels)),
    usToFixed: toRows(await viewer.usToFixed()).map((value) => expect.closeTo(value, 6)),
    status: 'trusted',
    figures: figuresOf(metrics),
  };

  const files = [earlier, sweep].map((bytes, n) => ({ name: scratch(`${n}.dcm`), bytes }));
  for (const { name, bytes } of files) writeFileSync(name, bytes);
  const [prior, own, volume] = [files[0].name, files[1].name, scratch('volume.dcm')];
  cliJson('reconstruct', own, '--steady', '--axes', 'sweep', '-o', volume);
  const { usToFixed, status } = cliJson('register', own, '--steady', '--prior', prior);
  expect({
    voxels: sha1((await readVolume(inputFiles(volume))).voxels),
    ...{ usToFixed, status },
    figures: figuresOf(cliJson('measure', volume, '--seed', seedMm)),
  }).toEqual(shown);

  const script = `import * as library from 'ohif-freehand-us/engine'; import { readFileSync } from 'node:fs';
    const files = ${JSON.stringify([prior, own])}.map((name) => ({ name, bytes: readFileSync(name) }));
    console.log(JSON.stringify(await (${withLibrary})(library, files, [${seedMm}])));`;
  writeFileSync(scratch('main.mjs'), script);
  expect(JSON.parse(run(process.execPath, scratch('main.mjs')))).toEqual(shown);
  expect(await inBundledPage(seedMm)).toEqual(shown);
});
