// One visit to the viewer, behind a PACS that can be made to fail. The tests follow on from each other.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { text } from '../../src/formats/dicom/dataset';
import { parseDicom } from '../../src/formats/dicom/parse';
import { writeSweepDicom } from '../../src/formats/dicom/writeSweep';
import { readRecordings } from '../../src/formats/recording';
import { describeIf, hasSharedData, sharedPath } from '../support/available';
import { ballDicom, squareCt, untrackedCine } from '../support/ballStudy';
import { startView } from '../support/cli';
import { answer, passOn, startFaultyPacs } from '../support/faultyPacs';
import { inputFiles, useScratch } from '../support/files';
import { calibration, jpegFolder, poseTable, rampFolder } from '../support/frameFolder';
import { isInFan, screenCapture } from '../support/screen';
import { frameAt, range, sweepOf } from '../support/sweeps';
import { ViewerPage } from '../support/viewerPage';

const BALL = { PatientID: 'BALL', PatientName: 'Ball^Phantom', StudyInstanceUID: '2.25.1' };
const CINE = { PatientID: 'CINE', PatientName: 'Cine^Only', StudyInstanceUID: '2.25.2' };
const INSTANCE = /^GET .*\/instances\/[\d.]+$/;
const scratch = useScratch();
const cleanUps = [];
let pacs, viewer, voxelSum;

/** 2100 x 32 x 32 voxels at the spacing that it asks for. */
const longSweep = () =>
  writeSweepDicom(
    sweepOf([...range(210, (n) => frameAt(n, 0.1)), frameAt(209.9, 0.1)], () => 200, {
      width: 32,
      height: 32,
    }),
    { ...BALL, description: 'Long', seriesNumber: 3, spacingMm: 0.1 },
  );

beforeAll(async () => {
  mkdirSync(scratch('pacs'));
  const files = [...squareCt(BALL), ballDicom(BALL), longSweep(), untrackedCine(CINE)];
  const samples = hasSharedData ? ['usmf_untracked', 'reg_per_frame'] : [];
  files.push(
    ...samples.map((name) => readFileSync(sharedPath(`data/dicom-samples/in/${name}.dcm`))),
  );
  files.forEach((bytes, n) => writeFileSync(scratch(`pacs/${n}.dcm`), bytes));
  const sound = await startView([scratch('pacs'), '--store', scratch('store')]);
  cleanUps.push(sound.stop);
  pacs = await startFaultyPacs(sound.dicomweb);
  cleanUps.push(pacs.stop);
  const server = await startView(['--dicomweb', pacs.url]);
  cleanUps.push(server.stop);
  viewer = await ViewerPage.launch(server.url);
  cleanUps.push(viewer.close);
});

afterEach(async () => {
  pacs.faults.clear();
  expect(viewer.errors.splice(0)).toEqual([]);
});

afterAll(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
});

const alert = (hasText) => viewer.page.getByRole('alert').filter({ hasText }).waitFor();
const retry = () => viewer.page.getByRole('button', { name: 'Try again' }).click();
const overVoxels = async (what) => {
  await viewer.volumeShown();
  return viewer.withSession(({ state }, asked) => {
    const { voxels } = state.get().shown.volume;
    return voxels.reduce((a, b) => (asked === 'sum' ? a + b : Math.max(a, b)), 0);
  }, what);
};

/** Holds back the replies to requests for instances, until `release` is called. */
function holdInstances() {
  let release, onAsked;
  const [released, asked] = [
    new Promise((end) => (release = end)),
    new Promise((end) => (onAsked = end)),
  ];
  pacs.faults.set(INSTANCE, passOn({ change: (bytes) => (onAsked(), released.then(() => bytes)) }));
  return { release, asked };
}

describe('a PACS', () => {
  test('that lists one series a page still gives the sweep', async () => {
    pacs.faults.set(
      /\/series(\?|$)/,
      passOn({ address: (url) => `${url}${url.includes('?') ? '&' : '?'}limit=1` }),
    );
    await viewer.openStudy(BALL.StudyInstanceUID);
    await viewer.panel.getByRole('option', { name: 'Long' }).waitFor({ state: 'attached' });
    voxelSum = await overVoxels('sum');
    expect(await viewer.fact('Frames')).toMatch(/^77 used/);
  });

  test.each([
    ['401', answer(401), /status 401.*Sign in/],
    ['500', answer(500), /status 500/],
    ['with nothing', answer(204), /reply is empty/],
    ['with no parts', answer(200, '--b--', 'multipart/related; boundary=b'), /sent 0 of 1 files/],
    ['with a login page', answer(200, '<p>Sign in', 'text/html'), /web page/],
    ['in part', passOn({ status: 206 }), /only a part/],
    ['cut short', passOn({ change: (bytes) => bytes.subarray(0, 9000) }), /cut short/],
    [
      'by hanging up',
      (response) => response.writeHead(200).write('-', () => response.destroy()),
      /connection failed/,
    ],
    [
      'with another patient',
      answer(200, ballDicom(CINE), 'application/dicom'),
      /other images than were asked for/,
    ],
  ])('that answers %s is explained, and the open volume stays', async (_, fault, message) => {
    pacs.faults.set(INSTANCE, fault);
    await viewer.choose('Sweep', 'Long');
    await alert(message);
    expect(await viewer.fact('Frames')).toMatch(/^77 used/);
    expect(await viewer.view('us-across').count()).toBe(1);
  });

  test('that is slow is said to be, and can be waited for', async () => {
    const { release } = holdInstances();
    await retry();
    await viewer.page.getByText('The PACS is slow to answer').waitFor();
    release();
    await viewer.volumeShown();
    expect(await viewer.fact('Frames')).toMatch(/^211 used/);
  });
});

describe('a volume', () => {
  test('longer than a texture is shown at a stated coarser spacing', async () => {
    await viewer.panel.getByText(/Shown at 0.11 mm: at 0.1 mm .* graphics card/).waitFor();
    expect(await viewer.fact('Voxels')).toBe('30 × 30 × 1910 at 0.11 mm');
    expect(await viewer.blobs('us-along')).toHaveLength(1);
  });

  test('whose memory is refused is shown at a stated coarser spacing', async () => {
    await viewer.page.evaluate(() => {
      const Real = Uint8Array;
      window.Uint8Array = new Proxy(Real, {
        construct(_, parameters) {
          if (parameters[0] !== 30 * 30 * 1910) return new Real(...parameters);
          window.Uint8Array = Real;
          throw new RangeError('Array buffer allocation failed');
        },
      });
    });
    await viewer.button('Reconstruct').click();
    await viewer.panel.getByText(/Shown at 0.14 mm: .* too large for memory/).waitFor();
  });
});

test('a worker that dies is explained, and the next job is right', async () => {
  await viewer.choose('Sweep', 'Ball sweep');
  await viewer.volumeShown();
  const worker = viewer.page.workers().find((each) => each.url().includes('/freehand-us/'));
  await worker.evaluate(() => {
    self.postMessage = () => self.reportError(new Error('made to fail'));
  });
  await viewer.button('Reconstruct').click();
  await alert(/A worker stopped/);
  await retry();
  expect(await overVoxels('sum')).toBe(voxelSum);
});

test('lost graphics are explained, and come back as they were', async () => {
  await viewer.useTool('us-across', 'Zoom');
  await viewer.drag('us-across', [60, 280], [60, 300]);
  await viewer.useTool('us-across', 'Length');
  await viewer.drag('us-across', [100, 100], [200, 100]);
  const label = () => viewer.view('us-across').locator('svg text', { hasText: /mm/ }).textContent();
  const [[before], length] = [await viewer.blobs('us-across'), await label()];
  await viewer.loseAndRestoreGraphics('us-across');
  const [after] = await viewer.blobs('us-across');
  expect(after.diameter).toBeCloseTo(before.diameter, 0);
  expect(await label()).toBe(length);
});

test("a change of study in mid-job shows nothing of the first patient's", async () => {
  const questions = [];
  viewer.page.on('dialog', (dialog) => (questions.push(dialog.message()), dialog.accept()));
  const { release, asked } = holdInstances();
  await viewer.choose('Sweep', 'Long');
  await asked;
  // The length that was drawn above.
  expect(questions).toEqual([expect.stringMatching(/^Not saved yet/)]);
  pacs.faults.clear();
  // As by the browser's history, which keeps the mode on screen.
  await viewer.page.evaluate((uid) => {
    history.pushState({}, '', `?StudyInstanceUIDs=${uid}`);
    dispatchEvent(new PopStateEvent('popstate'));
  }, CINE.StudyInstanceUID);
  await viewer.panel.getByRole('option', { name: 'Plain cine' }).waitFor({ state: 'attached' });
  release();
  await alert(/Tracking is missing/);
  const held = await viewer.withSession(({ state }) => [
    state.get().study.PatientID,
    state.get().recordings,
    state.get().shown,
  ]);
  expect(held).toEqual(['CINE', [], undefined]);
  expect(await viewer.view('us-across').count()).toBe(0);
});

describe('importing', () => {
  const add = (files) => viewer.importFiles(files, 'Add poses or calibration…');

  test("gives the study's cine its poses, then its calibration, then a lag", async () => {
    await add([poseTable(range(5, (n) => [n / 10, 0, 0, n, 1, 0, 0, 0]))]);
    await alert(/ImageToProbe is missing/);
    await add([calibration(1)]);
    await viewer.volumeShown();
    await viewer.panel.getByText(/No pixel size is given/).waitFor();
    await viewer.panel.getByLabel('Tracker lag').fill('50');
    await viewer.button('Read again with this lag').click();
    await viewer.volumeShown();
    expect(await viewer.fact('Frames')).toMatch(/^4 used, 1 skipped/);
  });

  test('takes a folder of frames, and shows the chain', async () => {
    mkdirSync(scratch('ramp'));
    for (const { name, bytes } of rampFolder()) writeFileSync(scratch('ramp', name), bytes);
    const choosing = viewer.page.waitForEvent('filechooser');
    await viewer.button('Folder…').click();
    await (await choosing).setFiles(scratch('ramp'));
    await viewer.panel.getByRole('option', { name: 'ramp' }).waitFor({ state: 'attached' });
    expect(await overVoxels('most')).toBe(10 + 100 + 19);
    await viewer.unfold('Poses and mask');
    expect(await viewer.fact('Poses')).toBe('ImageToProbe → ProbeToReference');
  });

  test('shows the mask that was found, and takes a correction', async () => {
    await viewer.importFiles([screenCapture(isInFan)]);
    expect(await overVoxels('most')).toBeLessThan(255);
    await viewer.unfold('Poses and mask');
    expect(await viewer.fact('Mask')).toBe('found in the frames');
    await viewer.button('Keep all').click();
    expect(await overVoxels('most')).toBe(255);
    await viewer.button('As opened').click();
    await viewer.volumeShown();
    await viewer.panel.locator('[data-field=far]').dragTo(viewer.panel.locator('.fus-mask'));
    await viewer.button('Apply the mask').click();
    expect(await viewer.fact('Mask')).toBe('set by you');

    const downloading = viewer.page.waitForEvent('download');
    await viewer.button('Download DICOM').click();
    const [{ sweep }] = await readRecordings(inputFiles(await (await downloading).path()));
    // The fan now ends at the picture's middle.
    expect([70, 80].map((row) => sweep.mask[200 * row + 100])).toEqual([1, 0]);
  });

  test('reports a store that the PACS lists as failed, and can store again', async () => {
    const failed = { '00081198': { Value: [{ '00081197': { Value: [0xa700] } }] } };
    pacs.faults.set(/^POST/, answer(202, JSON.stringify(failed), 'application/dicom+json'));
    await viewer.button('Store in study').click();
    await alert(/did not store it \(failure reason A700\).*download/);
    pacs.faults.clear();
    await retry();
    await viewer.panel.getByText('Stored in this study.').waitFor();
  });
});

describeIf(hasSharedData)("other people's files", () => {
  test('JPEG frames are imported', async () => {
    await viewer.importFiles(jpegFolder());
    await viewer.volumeShown();
    expect(await viewer.fact('Frames')).toBe('30 used, 0 skipped');
  });

  test('a water-tank recording gives the lag, and another file the reason why not', async () => {
    const measure = (files) => viewer.importFiles(files, 'Measure it in a water tank…');
    await measure([calibration(1)]);
    await viewer.section('Recording').getByRole('alert').waitFor();
    const tank = (part) => sharedPath(`data/pluslibdata/WaterTankBottomTranslation${part}.igs.mha`);
    await measure(inputFiles(tank('VideoBuffer'), tank('TrackerBuffer-trimmed')));
    await viewer.button('Read again with this lag').waitFor();
    expect(Number(await viewer.panel.getByLabel('Tracker lag').inputValue())).toBeCloseTo(-65, -1);
  });

  test("a study's cine is placed by its per-frame registration", async () => {
    const cine = parseDicom(readFileSync(sharedPath('data/dicom-samples/in/usmf_untracked.dcm')));
    await viewer.openStudy(text(cine, 'StudyInstanceUID'));
    await viewer.volumeShown();
    await viewer.unfold('Poses and mask');
    expect(await viewer.fact('Poses')).toBe('Spatial Registration, frame by frame');
  });
});
