import { crossingSweeps, JUDGED_PIXELS } from '../../bench/calibrate/crossing';
import { FCAL } from '../../bench/calibrate/realWires';
import { readNamedCalibration } from '../../src/formats/transforms/calibrationFile';
import { compose, fromRows, invert, toRows } from '../../src/geometry/affine';
import { separationMm } from '../../src/geometry/rigid';
import { describeIf, hasSharedData, sharedPath } from '../support/available';
import { ballDicom } from '../support/ballStudy';
import { configFile, sequenceFile } from '../support/plus';
import { useViewer } from '../support/useViewer';

const site = useViewer();
const plus = (name) => sharedPath('data/pluslibdata', name);

async function startPage() {
  // With no file, the command would first simulate its demo.
  const viewer = await site.browse(await site.serve([ballDicom({})]));
  await viewer.page.goto('/freehand-us');
  return viewer;
}

test('two crossing sweeps that are open improve their own calibration and lag', async () => {
  const { inputs, truth } = crossingSweeps(1, { tiltDeg: 30, lagMs: 40 });
  const probeToImage = invert(inputs.imageToProbe);
  const sweeps = inputs.recordings.map(({ width, height, frames }, n) => ({
    ...sequenceFile({
      size: [width, height],
      pixels: Buffer.concat(frames.map(({ pixels }) => pixels)),
      frames: frames.map(({ imageToReference, timeS }) => ({
        ProbeToReferenceTransform: toRows(compose(imageToReference, probeToImage)).join(' '),
        Timestamp: timeS,
      })),
    }),
    name: `sweep${n}.mha`,
  }));
  const rough = configFile({ ImageToProbe: toRows(inputs.imageToProbe).join(' ') });
  const viewer = await startPage();
  await viewer.chooseFiles('Open files…', [...sweeps, rough]);
  await viewer.settled();
  await viewer.press('Calibrate the probe…');
  await viewer.press('Crossing sweeps');
  await viewer.press('Calibrate');
  await viewer.dialog.getByText('The calibration passed its checks.').waitFor();
  const { imageToProbe, lagMs } = readNamedCalibration(
    (await viewer.downloaded('Download for PLUS')).bytes,
  );
  expect(separationMm(fromRows(imageToProbe), truth, JUDGED_PIXELS)).toBeLessThan(0.5);
  expect(Math.abs(Math.abs(lagMs) - 40)).toBeLessThan(10);
  await viewer.act('Use for the open recording');
  expect(await viewer.state(({ recordings }) => recordings[0].lagMs)).toBe(lagMs);
});

describeIf(hasSharedData)('on the real wire phantom', () => {
  test('a calibration is made, kept, and offered for a recording that has none', async () => {
    const viewer = await startPage();
    const files = [plus(FCAL.validation), plus(FCAL.phantom)];
    await viewer.press('Calibrate the probe…');
    await viewer.chooseFiles('Add files…', files);
    await viewer.press('Calibrate');
    await viewer.dialog.getByText('The calibration passed its checks.').waitFor();
    expect(await viewer.fact('Error')).toMatch(/^0\.5\d mm, 103 \/ 103 frames$/);
    await viewer.dialog.getByText(/^9 dots/).waitFor();

    await viewer.field('Name').fill('<b>L14</b>');
    await viewer.field('Depth setting').fill('45');
    await viewer.press('Keep in this browser');
    const { bytes } = await viewer.downloaded('Download for PLUS');
    expect(readNamedCalibration(bytes)).toMatchObject({
      name: '<b>L14</b>',
      depthMm: 45,
      imageSize: [820, 616],
    });

    await viewer.page.reload();
    await viewer.chooseFiles('Open files…', files);
    const offer = viewer.page.getByRole('button', {
      name: 'Use the calibration <b>L14</b>, 45 mm',
    });
    await offer.waitFor();
    await offer.click();
    await viewer.settled();
    expect(await viewer.fact('Frames')).toBe('103 used, 0 skipped');
    expect(await viewer.field('Recording').innerText()).toContain('<b>L14<_b>.xml');

    await viewer.press('Calibrate the probe…');
    const kept = () => viewer.dialog.getByText('<b>L14</b>').count();
    await viewer.press('Delete <b>L14</b>');
    await viewer.press('Cancel');
    expect(await kept()).toBe(1);
    await viewer.press('Delete <b>L14</b>');
    await viewer.press('Delete it');
    await expect(
      viewer.dialog.getByText('Kept in this browser').waitFor({ state: 'detached' }),
    ).resolves.toBeUndefined();
  });
});
