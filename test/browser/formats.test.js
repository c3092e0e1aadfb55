// What only a browser can show of the readers: WebCodecs, the libraries' chunks, and the questions.
import { transformPoint } from '../../src/geometry/affine';
import { describeIf, hasProgram } from '../support/available';
import { launchChromium } from '../support/chromium';
import { startView } from '../support/cli';
import { useScratch } from '../support/files';
import { rampSequence } from '../support/plus';
import { hdf5File } from '../support/hdf5';
import { range } from '../support/sweeps';
import * as scene from '../support/userFiles';
import { ViewerPage } from '../support/viewerPage';
import { writeFileSync } from 'node:fs';
import { attributes } from '../../src/formats/dicom/dataset';
import { encodeDicom } from '../../src/formats/dicom/encode';
import { pixelModule, startSeries } from '../../src/formats/dicom/modules';
import { SOP_CLASS } from '../../src/formats/dicom/uids';
import { textFile } from '../support/frameFolder';

const { COUNT, WIDTH, HEIGHT, calibrationFile, plainTable } = scene;
const scratch = useScratch();
let server, browser, viewer;

beforeAll(async () => {
  writeFileSync(scratch('ramp.mha'), rampSequence());
  server = await startView([scratch('ramp.mha'), '--store', scratch('store')]);
  browser = await launchChromium();
});
afterAll(() => Promise.all([browser?.close(), server?.stop()]));

beforeEach(async () => {
  viewer = await ViewerPage.open(browser, server.url);
  await viewer.page.goto('/freehand-us');
});
afterEach(async () => {
  await viewer.page.close();
  expect(viewer.errors).toEqual([]);
});

async function expectTrueFrames(greyTolerance = 0) {
  await viewer.settled();
  const frames = await viewer.state(({ ultrasound }) =>
    ultrasound.sweeps[0].frames.map(({ pixels, imageToReference }) => ({
      grey: pixels[40],
      imageToReference,
    })),
  );
  expect(
    frames.map(({ imageToReference }) =>
      transformPoint(imageToReference, [4, 2, 0]).map(Math.round),
    ),
  ).toEqual(range(COUNT, scene.trueSpotOf));
  expect(
    Math.max(...frames.map(({ grey }, n) => Math.abs(grey - scene.greyOf(n)))),
  ).toBeLessThanOrEqual(greyTolerance);
}

describeIf(hasProgram('ffmpeg'))('a video', () => {
  test.each([
    ['a.mp4', '-c:v libx264 -crf 10 -pix_fmt yuv420p'],
    ['a.webm', '-c:v libvpx-vp9 -lossless 1 -pix_fmt yuv420p'],
  ])('%s has its greys and its poses', async (name, codec) => {
    await viewer.chooseFiles('Open files…', [
      scene.videoFile(name, codec),
      plainTable(),
      calibrationFile,
    ]);
    await expectTrueFrames(2);
  });

  test.each(['a.mp4', 'a.ts'])('in a DICOM cine, as H.264 in %s, has them too', async (name) => {
    const cine = scene.cineFile('102', name, '-c:v libx264 -crf 10 -pix_fmt yuv420p');
    await viewer.chooseFiles('Open files…', [cine, plainTable(), calibrationFile]);
    await expectTrueFrames(2);
  });

  test('in HEVC opens if this browser can decode it, and is otherwise named', async () => {
    const options = '-vf pad=64:64 -c:v libx265 -x265-params log-level=none -pix_fmt yuv420p';
    const cine = scene.cineFile('107', 'a.mp4', options, [64, 64]);
    const { supported } = await viewer.page.evaluate(() =>
      VideoDecoder.isConfigSupported({ codec: 'hvc1.1.6.L30.B0' }),
    );
    await viewer.chooseFiles('Open files…', [cine, plainTable(), calibrationFile]);
    const outcome = supported ? /12 used/ : /cannot decode.*hevc.*Use the command line/;
    await viewer.page.getByText(outcome).first().waitFor();
  });

  test('that the browser cannot decode is told how to convert it', async () => {
    await viewer.chooseFiles('Open files…', [
      scene.videoFile('a.avi', '-c:v ffv1'),
      plainTable(),
      calibrationFile,
    ]);
    await viewer.alert(/cannot decode.*convert it: ffmpeg/);
  });
});

test('an HDF5 file opens', async () => {
  const file = await hdf5File('scan.h5', {
    frames: { data: new Uint8Array(scene.allPixels()), shape: [COUNT, HEIGHT, WIDTH] },
    tforms: { data: Float64Array.from(range(COUNT, scene.probeRows).flat()), shape: [COUNT, 4, 4] },
  });
  await viewer.chooseFiles('Open files…', [file, calibrationFile]);
  await expectTrueFrames();
});

test("the panel asks for a table's columns, then for its angles' order, and shows the path", async () => {
  const poses = scene.table('', (n) => [...scene.placeOf(n), 90, 0, 90]);
  await viewer.chooseFiles('Open files…', [...scene.pictures(), poses, calibrationFile]);
  await viewer.dialog.getByRole('cell', { name: '42', exact: true }).waitFor();
  await viewer.dialog.getByText('One more question follows.').waitFor();
  await viewer.press('Open', viewer.dialog);
  await viewer.dialog.getByText(/the probe travels 22.* in 12 frames/).waitFor();
  await viewer.press('Open', viewer.dialog);
  await viewer.panel.getByRole('dialog').waitFor({ state: 'detached' });
  await expectTrueFrames();
});

test('doubtful geometry is asked about, and stays on screen once accepted', async () => {
  const skewed = textFile('calibration.txt', '1 0.17 0 3 0 0.985 0 0 0 0 1 0 0 0 0 1');
  await viewer.chooseFiles('Open files…', [...scene.pictures(), plainTable(), skewed]);
  await viewer.dialog.getByLabel('Pixel size (mm)').fill('0.5');
  await viewer.dialog.getByText('One more question follows.').waitFor();
  await viewer.press('Open', viewer.dialog);
  await viewer.dialog.getByText(/80 degrees apart/).waitFor();
  await viewer.dialog.getByText(/the probe travels/).waitFor();
  await viewer.press('Open', viewer.dialog);
  await viewer.settled();
  await viewer.panel.getByText(/80 degrees apart/).waitFor();
});

test("a CT's two phases are offered, and the chosen one is opened", async () => {
  const series = startSeries(SOP_CLASS.ct, 'CT', { description: 'Liver' });
  const slices = range(8, (n) => ({
    name: `${n}.dcm`,
    bytes: encodeDicom({
      ...series.instance(n + 1),
      ...pixelModule([4, 4], 'uint8', [Uint8Array.from(range(16), (at) => 100 * (n >> 2) + at)]),
      ...attributes({
        AcquisitionNumber: 1 + (n >> 2),
        ImagePositionPatient: [0, 0, n % 4],
        ImageOrientationPatient: [1, 0, 0, 0, 1, 0],
        PixelSpacing: [1, 1],
      }),
    }),
  }));
  await viewer.chooseFiles('Open files…', [...scene.pictures(), plainTable(), calibrationFile]);
  await viewer.settled();
  await viewer.tab('Align');
  await viewer.chooseFiles('Open an image from files…', slices);
  await viewer.dialog.waitFor();
  await viewer.press('CT, Liver, acquisition 2, 4 images', viewer.dialog);
  await viewer.panel.getByText('CT: Liver (2)').waitFor({ state: 'attached' });
  expect(await viewer.state(({ fixed }) => [fixed.voxels[0], fixed.options.stack])).toEqual([
    100, 2,
  ]);
});

test('an old browser is told which are new enough', async () => {
  await viewer.page.addInitScript(() => delete AbortSignal.any);
  await viewer.page.reload();
  await viewer.page.getByText(/too old.*Firefox 124/).waitFor();
});
