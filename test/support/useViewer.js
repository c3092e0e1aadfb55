import { mkdirSync, writeFileSync } from 'node:fs';
import { launchChromium } from './chromium';
import { startView } from './cli';
import { useScratch } from './files';
import { ViewerPage } from './viewerPage';

/**
 * One browser for the file, and for each test a server, a store and a page of its own. After each test
 * it checks that the page threw nothing and asked no other address. SCREENSHOTS names a folder for
 * each test's last screen.
 */
export function useViewer() {
  const scratch = useScratch();
  const [cleanUps, viewers] = [[], []];
  let [browser, count] = [undefined, 0];

  afterEach(async () => {
    const ended = viewers.splice(0);
    for (const { viewer } of ended) {
      await viewer.keepScreen(expect.getState().currentTestName.replace(/\W+/g, '-').slice(0, 40));
      await viewer.page.close();
    }
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
    for (const { viewer, url } of ended) {
      expect(viewer.errors).toEqual([]);
      expect(viewer.requests.filter((to) => /^http/.test(to) && !to.startsWith(url))).toEqual([]);
    }
  });
  afterAll(() => browser?.close());

  /** Stops a server after the test. */
  const own = (server) => (cleanUps.push(server.stop), server);

  /** Of these DICOM files' bytes, or with none of the demo study. */
  async function serve(files) {
    const folder = scratch(`files${++count}`);
    mkdirSync(folder);
    files?.forEach((bytes, n) => writeFileSync(`${folder}/${n}.dcm`, bytes));
    return own(await startView([...(files ? [folder] : []), '--store', `${folder}-store`]));
  }

  async function browse({ url }) {
    browser ??= await launchChromium();
    const viewer = await ViewerPage.open(browser, url);
    await viewer.page.addInitScript(() => (localStorage.shownTours = '["basicViewerTour"]'));
    viewers.push({ viewer, url });
    return viewer;
  }

  /** The study with this UID, or the only one, with its picture drawn. */
  async function open(server, studyUid) {
    const viewer = await browse(server);
    await (studyUid ? viewer.openStudy(studyUid) : viewer.page.goto(server.openUrl));
    await viewer.settled();
    return viewer;
  }

  return {
    scratch,
    own,
    serve,
    browse,
    open,
    proxyTo: async (dicomwebUrl) => own(await startView(['--dicomweb', dicomwebUrl])),
  };
}

/** The modality and description of each series that a server holds of a study, by series number. */
export async function seriesIn({ dicomweb }, studyUid) {
  const rows = await (await fetch(`${dicomweb}/studies/${studyUid}/series`)).json();
  const valueOf = (row, tag) => row[tag]?.Value?.[0];
  return rows
    .sort((a, b) => valueOf(a, '00200011') - valueOf(b, '00200011'))
    .map((row) => `${valueOf(row, '00080060')} ${valueOf(row, '0008103E')}`);
}
