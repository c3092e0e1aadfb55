// What the viewer says of saved work, with a PACS that sometimes fails. test/unit/visit has the rules.
import { readFileSync } from 'node:fs';
import { US_STUDY } from '../support/ballOnCt';
import { ballDicom, ballPlusFiles } from '../support/ballStudy';
import { answer, passOn, startFaultyPacs } from '../support/faultyPacs';
import { releasedVisit } from '../support/memoryArchive';
import { seriesIn, useViewer } from '../support/useViewer';

const [STORE, SEARCH] = [/^POST/, /^GET .*\/series\?includefield=00080070/];
const site = useViewer();

async function start(files, faults = []) {
  const sound = await site.serve(files);
  const pacs = site.own(await startFaultyPacs(sound.dicomweb));
  for (const fault of faults) pacs.faults.set(...fault);
  const viewer = await site.browse(await site.proxyTo(pacs.url));
  await viewer.openStudy(US_STUDY);
  const footer = () => viewer.panel.locator('.fus-footer').innerText();
  return { sound, pacs, viewer, footer };
}

test('a visit of 0.2.0 comes back whole, and a download neither ends a Save nor stands for one', async () => {
  const { pacs, viewer, footer } = await start(releasedVisit('aligned'));
  await viewer.settled();
  await viewer.act('Restore');
  await viewer.stands('Aligned by landmarks, NOT CHECKED');
  await viewer.tab('Measure');
  await viewer.panel.getByText('Key image 1: Across the sweep').waitFor();
  await viewer.act('Show Ellipse');
  await viewer.page.locator('svg text', { hasText: /Mean: 200/ }).waitFor();
  await viewer.act('Delete Outline 1');

  pacs.faults.set(STORE, answer(500));
  await viewer.tab('Save');
  await viewer.expand('Download');
  await viewer.press('All, as DICOM');
  await viewer.downloaded('Save, marked NOT CHECKED');
  await viewer.tab('Measure');
  expect(await footer()).toMatch(/Not saved: Outline 1/);

  let release;
  const released = new Promise((resolve) => (release = resolve));
  pacs.faults.set(STORE, passOn({ change: (bytes) => released.then(() => bytes) }));
  await viewer.press('Save');
  await viewer.press('Save, marked NOT CHECKED');
  await viewer.tab('Save');
  await viewer.expand('Download');
  await viewer.downloaded('Measurements, CSV');
  release();
  await viewer.settled();
  await viewer.tab('View');
  expect(await footer()).toBe('All work is saved.');
  const listed = await viewer.state(({ saves, found }) => [
    saves.length,
    ...found.map((s) => s.seriesUid),
  ]);
  expect(listed).toEqual([2, ...new Set(listed.slice(1))]);

  await viewer.tab('Save');
  await viewer.expand('Open a part');
  await viewer.field('Earlier save').selectOption({ index: 1 });
  await viewer.panel.getByText('This is an earlier save.').waitFor();
  await viewer.settled();
  expect([(await viewer.outlines()).length, await viewer.button('Save').isEnabled()]).toEqual([
    1,
    true,
  ]);
});

test("a failed search is told, another's download is refused, and no work is dropped or filed unasked", async () => {
  const study = { PatientID: 'OWN', PatientName: 'Own^Patient', StudyInstanceUID: US_STUDY };
  const { sound, pacs, viewer } = await start([ballDicom(study)], [[SEARCH, answer(500)]]);
  await viewer.panel.getByText('77 used').waitFor();
  await viewer.tab('Save');
  await viewer.alert(/did not answer the search/);
  expect(await viewer.panel.innerText()).not.toContain('Nothing yet');
  pacs.faults.clear();
  await viewer.act('Try again');
  await viewer.panel.getByText('Nothing yet.').waitFor();
  await viewer.act('Save');

  await viewer.tab('View');
  const bytes = readFileSync('test/released/2bfad70/visits/doppler.zip');
  await viewer.chooseFiles('Open files…', [{ name: 'other.zip', bytes }]);
  await viewer.alert(/another patient/);
  await viewer.tab('Save');
  await viewer.act('Restore');

  const [sequence, config] = ballPlusFiles();
  await viewer.tab('View');
  await viewer.chooseFiles('Open files…', [sequence]);
  await viewer.alert(/calibration/i);
  await viewer.panel.getByLabel('Steady the sweep').check();
  await viewer.chooseFiles('Add poses or calibration…', [config]);
  await viewer.dialog.getByText('Not saved yet: steadying.').waitFor();
  await viewer.act('Go on');

  await viewer.tab('Save');
  await viewer.press('Save');
  await viewer.dialog.getByText('It would be filed under Own Patient (OWN).').waitFor();
  await viewer.act('Cancel');
  expect(await seriesIn(sound, US_STUDY)).toHaveLength(3);
  await viewer.press('Save');
  await viewer.act('Yes, this patient');
  expect(await seriesIn(sound, US_STUDY)).toHaveLength(6);
});
