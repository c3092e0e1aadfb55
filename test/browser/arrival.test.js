// A sweep that is reconstructed while it is downloaded.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { seededRandom } from '../../src/common/random';
import { writeSweepDicom } from '../../src/formats/dicom/writeSweep';
import { readRecordings } from '../../src/recording/readRecordings';
import { reconstruct } from '../../src/reconstruct/reconstruct';
import { splitRecording } from '../../src/sweep/split';
import { describeIf, hasSharedData, sharedPath } from '../support/available';
import { startFaultyPacs } from '../support/faultyPacs';
import { useJob } from '../support/pool';
import { frameAt, range, sweepOf } from '../support/sweeps';
import { useViewer } from '../support/useViewer';

const STUDY = { PatientID: 'SLOW', PatientName: 'Slow^Network', StudyInstanceUID: '2.25.1' };
const INSTANCE = /^GET .*\/instances\/[\d.]+$/;
const [site, job] = [useViewer(), useJob()];

function speckle() {
  const random = seededRandom(2);
  const poses = range(80, (n) => frameAt(0.5 * n, 0.3));
  return sweepOf(poses, () => 40 + 200 * random(), { width: 250, height: 250 });
}

async function planeShows(viewer) {
  const plane = viewer.page.getByRole('img', { name: 'The first plane' });
  await viewer.page.waitForFunction(
    (canvas) =>
      canvas
        .getContext('2d')
        .getImageData(0, 0, canvas.width, canvas.height)
        .data.filter((value, at) => at % 4 === 0 && value > 20).length > 1000,
    await plane.elementHandle(),
  );
  if (process.env.SCREENSHOTS)
    await viewer.page.screenshot({ path: `${process.env.SCREENSHOTS}/arriving.png` });
}

/** The PACS sends 60% of the sweep, and the rest after `midway`. The volume must be as from the whole file. */
async function openSlowly(sweep, midway) {
  const bytes = writeSweepDicom(sweep, { ...STUDY, description: 'Sweep' });
  const pacs = site.own(await startFaultyPacs(new URL((await site.serve([bytes])).url).origin));
  const viewer = await site.browse(await site.proxyTo(`${pacs.url}/dicomweb`));
  let sendRest;
  pacs.faults.set(INSTANCE, async (response, sound) => {
    const { type, bytes: reply } = await sound();
    const sent = Math.round(0.6 * reply.length);
    response.writeHead(200, { ...type, 'Content-Length': reply.length });
    response.write(reply.subarray(0, sent));
    sendRest = () => response.end(reply.subarray(sent));
  });
  await viewer.openStudy(STUDY.StudyInstanceUID);
  await midway(viewer);
  sendRest();
  await viewer.settled();

  const [recording] = await readRecordings([{ name: '', bytes }]);
  const { volume } = await reconstruct(splitRecording(recording.sweep), { axes: 'sweep' }, job);
  const shown = await viewer.state(async ({ ultrasound }) => ({
    wasBuiltEarly: ultrasound.seconds === undefined,
    digest: [...new Uint8Array(await crypto.subtle.digest('SHA-1', ultrasound.volume.voxels))],
  }));
  const digest = [...createHash('sha1').update(volume.voxels).digest()];
  expect(shown).toEqual({ wasBuiltEarly: true, digest });
}

test('a plane shows before the last byte', () => openSlowly(speckle(), planeShows));

describeIf(hasSharedData)('real images', () => {
  test('a liver, whose fan of frames meets in every plane, gets the same volume', async () => {
    const name = sharedPath('data/imfusion/liver_sweep.igs.mha');
    const [{ sweep }] = await readRecordings([{ name, bytes: readFileSync(name) }]);
    await openSlowly(sweep, ({ page }) =>
      page.waitForFunction(() => document.querySelector('.fus-start progress')?.position > 0.5),
    );
  });
});
