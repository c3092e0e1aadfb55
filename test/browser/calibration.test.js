import { writeFileSync } from 'node:fs';
import { FCAL } from '../../bench/calibrate/realWires';
import { readNamedCalibration } from '../../src/formats/calibrationFile';
import { describeIf, hasSharedData, sharedPath } from '../support/available';
import { ballDicom } from '../support/ballStudy';
import { startView } from '../support/cli';
import { useScratch } from '../support/files';
import { ViewerPage } from '../support/viewerPage';

const at = useScratch();
const plus = (name) => sharedPath('data/pluslibdata', name);

describeIf(hasSharedData)('calibrating in the viewer', () => {
  let server, viewer;
  afterEach(async () => {
    await viewer.close();
    await server.stop();
    expect(viewer.errors).toEqual([]);
  });

  test('a calibration is made, kept, and offered for a recording that has none', async () => {
    // With no file, the command would first simulate its demo.
    writeFileSync(at('ball.dcm'), ballDicom({ PatientID: 'BALL', StudyInstanceUID: '2.25.1' }));
    server = await startView([at('ball.dcm'), '--store', at('store')]);
    viewer = await ViewerPage.launch(server.url);
    const files = [plus(FCAL.validation), plus(FCAL.phantom)];
    await viewer.page.goto('/freehand-us');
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
  });
});
