import { writeFileSync } from 'node:fs';
import { describeIf } from '../support/available';
import { BALL, ballDicom, untrackedCine } from '../support/ballStudy';
import { startView } from '../support/cli';
import { useScratch } from '../support/files';
import { hasOrthanc, startOrthanc } from '../support/orthanc';
import { ViewerPage } from '../support/viewerPage';

const STUDY = { PatientID: 'BALL', PatientName: 'Ball^Phantom', StudyInstanceUID: '2.25.1' };
const scratch = useScratch();
const cleanUps = [];

afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

async function launch(...args) {
  const server = await startView(args);
  cleanUps.push(server.stop);
  const viewer = await ViewerPage.launch(server.url);
  cleanUps.push(viewer.close);
  return viewer;
}

async function expectBall(viewer) {
  await viewer.volumeShown();
  const [ball] = await viewer.blobs('us-along');
  expect(await viewer.diameterMm('us-along', ball)).toBeCloseTo(BALL.diameterMm, 0);
  expect(await viewer.fact('Frames')).toMatch(/^77 used, 4 skipped/);
  expect(viewer.errors).toEqual([]);
}

describeIf(hasOrthanc)('a real Orthanc', () => {
  test('gives the sweep in one request, after a refusal that is explained', async () => {
    const orthanc = await startOrthanc();
    cleanUps.push(orthanc.stop);
    await orthanc.add(ballDicom(STUDY));
    const viewer = await launch('--dicomweb', orthanc.dicomWebUrl);
    await viewer.page.route('**/instances/*', (route) => route.fulfill({ status: 503 }));
    await viewer.openStudy(STUDY.StudyInstanceUID);
    await expect(viewer.volumeShown()).rejects.toThrow('HTTP status 503');

    await viewer.page.unrouteAll();
    viewer.requests.length = 0;
    await viewer.page.getByRole('button', { name: 'Try again' }).click();
    await expectBall(viewer);
    expect(viewer.requests.filter((url) => url.includes('/instances/'))).toHaveLength(1);
  });
});

test("OHIF's route for local files", async () => {
  writeFileSync(scratch('served.dcm'), untrackedCine({ PatientID: 'OTHER' }));
  const viewer = await launch(scratch('served.dcm'), '--store', scratch('store'));
  await viewer.page.goto('/local');
  const file = {
    name: 'ball.dcm',
    mimeType: 'application/dicom',
    buffer: Buffer.from(ballDicom(STUDY)),
  };
  await viewer.page.locator('input[type=file]:not([webkitdirectory])').first().setInputFiles(file);
  await viewer.enterFromList('Ball');
  await expectBall(viewer);
  expect(viewer.requests.filter((url) => url.includes('/dicomweb/'))).toEqual([]);
});
