// A physicist's way through a treatment fraction.
import { writeRoomCalibration } from '../../src/formats/transforms/roomFile';
import { translation } from '../../src/geometry/affine';
import {
  fractionSweep,
  ISOCENTRE_MM,
  planningFiles,
  REFERENCE_TO_ROOM,
  TARGET_MM,
} from '../support/fractions';
import { seriesIn, useViewer } from '../support/useViewer';

const site = useViewer();

test('the shift is given at the isocentre, follows the hand, and is approved, saved and restored', async () => {
  const { slices, simulation, structures, planOf, registrationOf } = await planningFiles();
  // The phantom lies 2 mm to the right and 4 mm too high, and its target has moved 3 mm to its head.
  const today = fractionSweep('HFS', translation([2, 0, 4]), [0, 0, 3]);
  const plan = planOf('HFS', [ISOCENTRE_MM, TARGET_MM]);
  const server = await site.serve([
    ...slices,
    simulation,
    structures,
    plan,
    registrationOf(),
    today,
  ]);
  const viewer = await site.open(server, '2.25.910');
  async function couchMm() {
    const parts = [...(await viewer.fact('Couch')).matchAll(/([\d.]+) mm \w+ \(([+−])/g)];
    return parts.map(([, mm, sign]) => (sign === '+' ? +mm : -mm));
  }
  const about = (all) => all.map((mm) => expect.closeTo(mm, 0.2));

  await viewer.tab('Align');
  const choices = await viewer.field('Align to').locator('option').allInnerTexts();
  await viewer.choose(
    'Align to',
    choices.find((text) => /Simulation/.test(text)),
  );
  await viewer.act('Align');
  await viewer.choose('Plan', 'The plan');
  await viewer.dialog.getByRole('button', { name: /^Beam 1/ }).click();
  await viewer.settled();
  await viewer.panel.getByText(/No shift\. It is not known how the patient was set up/).waitFor();
  await viewer.press('Rooms…');
  const bytes = Buffer.from(writeRoomCalibration(REFERENCE_TO_ROOM, new Date()));
  await viewer.chooseFiles('Open a room calibration…', [{ name: 'Linac 2.txt', bytes }]);
  await viewer.dialog.getByText('In use: Linac 2').waitFor();
  await viewer.press('Close');
  expect(await couchMm()).toEqual(about([-2, 0, -4]));

  await viewer.choose('Align on', 'Far');
  await viewer.alert(/"Far" lies outside/);
  await viewer.choose('Align on', 'Target');
  await viewer.stands('Aligned on Target, trusted');
  expect(await couchMm()).toEqual(about([-2, -3, -4]));
  expect(await viewer.fact('Target')).toMatch(/Moved (2\.[89]|3\.[012]) mm against/);

  await viewer.field('Your name').fill('Doe');
  await viewer.act('Approve');
  expect(await viewer.fact('Approved')).toMatch(/^Doe, /);
  await viewer.expand('By hand');
  await viewer.field('Shift x').fill('1');
  await viewer.act('Move by these');
  await viewer.stands('Aligned by hand, NOT CHECKED');
  const [nudged, fitted] = [await couchMm(), [-2, -3, -4]];
  expect(Math.hypot(...nudged.map((mm, axis) => mm - fitted[axis]))).toBeCloseTo(1, 0.2);
  expect(await viewer.panel.getByText('Approved', { exact: true }).count()).toBe(0);
  await viewer.undo();
  expect(await couchMm()).toEqual(about(fitted));
  const report = await viewer.downloaded('Download the report');
  expect(report.name).toBe('alignment-FX-1-2026-03-10.html');
  expect(`${report.bytes}`).toMatch(/Couch: [^]*Approved by: Doe/);

  await viewer.tab('Save');
  await viewer.act('Save');
  expect(await seriesIn(server, '2.25.910')).toContain('OT Alignment report');
  await viewer.page.reload();
  await viewer.settled();
  await viewer.act('Restore');
  await viewer.tab('Align');
  await viewer.stands('Aligned on Target, trusted');
  await viewer.settled();
  expect([await couchMm(), await viewer.fact('Approved')]).toEqual([
    about(fitted),
    expect.stringMatching(/^Doe/),
  ]);
  expect(await viewer.field('Align on').locator('option').allInnerTexts()).toContain('Far');
  await viewer.press('Fractions…');
  await viewer.dialog
    .getByRole('row', { name: /^2026-03-10 (1\.[89]|2\.[012]) -[34]\.\d [23]\.\d/ })
    .waitFor();
  await viewer.press('Close');
});
