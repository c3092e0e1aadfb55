import { writeFileSync } from 'node:fs';
import { AlignPage } from '../support/alignPage';
import { describeIf } from '../support/available';
import { ballDicom, squareCt, untrackedCine } from '../support/ballStudy';
import { startView } from '../support/cli';
import { useScratch } from '../support/files';
import { hasOrthanc, startOrthanc } from '../support/orthanc';

const PATIENT = { PatientID: 'BALL', PatientName: 'Ball^Phantom' };
const FILES = [
  ballDicom({ ...PATIENT, StudyInstanceUID: '2.25.1', StudyDescription: 'Tracked' }),
  ...squareCt({ ...PATIENT, StudyInstanceUID: '2.25.2' }),
];
const scratch = useScratch();
let orthanc, server, viewer;

afterEach(async () => {
  const { errors } = viewer;
  await viewer.close();
  await server.stop();
  await orthanc?.stop();
  orthanc = undefined;
  expect(errors).toEqual([]);
});

async function alignRoughly() {
  await viewer.button('Open the CT').click();
  await viewer.stands('Not aligned');
  await viewer.unfold('By hand');
  await viewer.button('Put the ultrasound there').click();
  await viewer.stands('Aligned by hand');
}

describeIf(hasOrthanc)('a real Orthanc', () => {
  test("keeps the alignment in the CT's study, where the sweep's study finds it", async () => {
    orthanc = await startOrthanc();
    for (const file of FILES) await orthanc.add(file);
    server = await startView(['--dicomweb', orthanc.dicomWebUrl]);
    viewer = await AlignPage.launch(server.url);
    await viewer.openStudy('2.25.1');
    await alignRoughly();
    await viewer.button('Store alignment').click();
    await viewer.panel.getByText('Stored in the study of the CT.').waitFor();
    const stored = await viewer.alignment();

    await viewer.page.reload();
    await viewer.button('Restore it').click();
    await viewer.stands('Aligned by hand');
    expect(await viewer.alignment()).toEqual(stored);
  });
});

test("local files give a CT of the patient's other study, and only a download", async () => {
  writeFileSync(scratch('served.dcm'), untrackedCine({ PatientID: 'OTHER' }));
  server = await startView([scratch('served.dcm'), '--store', scratch('store')]);
  viewer = await AlignPage.launch(server.url);
  await viewer.page.goto('/local');
  await viewer.page
    .locator('input[type=file]:not([webkitdirectory])')
    .first()
    .setInputFiles(
      FILES.map((bytes, n) => ({ name: `${n}.dcm`, mimeType: '', buffer: Buffer.from(bytes) })),
    );
  await viewer.enterFromList('Tracked');
  await alignRoughly();
  expect(await viewer.button('Store alignment').count()).toBe(0);
  await viewer.section('Align to CT').getByRole('button', { name: 'Download' }).click();
  await viewer.panel.getByText('In a file, not in the PACS.').waitFor();
});
