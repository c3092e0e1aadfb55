// A plan's structures in the Measure tab, and what Save then gives a planning system.
import { unzipSync } from 'fflate';
import { items, text } from '../../src/formats/dicom/dataset';
import { parseDicom } from '../../src/formats/dicom/parse';
import { readVolume } from '../../src/formats/volume/readVolume';
import { distance } from '../../src/geometry/vector';
import { ballOnCt, CT_STUDY, US_STUDY } from '../support/ballOnCt';
import { planSetOn, TARGET } from '../support/planSet';
import { blobOf } from '../support/shapes';
import { seriesIn, useViewer } from '../support/useViewer';

const site = useViewer();

test("an outline starts from the plan's, gets a margin and an approval, and joins the plan's in a new set", async () => {
  const { sweep, slices, registration } = await ballOnCt();
  const server = await site.serve([
    sweep,
    ...slices,
    registration(false),
    planSetOn(slices, { bodyPoints: 4000 }),
  ]);
  const viewer = await site.open(server, US_STUDY);
  await viewer.act('Restore');
  await viewer.tab('Align');
  await viewer.choose('Its contours', 'Plan');
  await viewer.settled();
  await viewer.tab('Measure');
  await viewer.expand("The plan's structures");
  await viewer.press('Copy Far');
  await viewer.alert('Far lies outside the ultrasound');
  await viewer.act('Copy Target');
  await viewer.expand('For the plan');
  await viewer.choose('Compare with', 'Target');
  await viewer.panel.getByText(/Dice (0\.99|1\.00); centres 0\.0 mm apart/).waitFor();
  await viewer.field('Your name').fill('Approver');
  await viewer.act('Approve');
  await viewer.field('Margin').fill('2');
  await viewer.act('Add it as an outline');
  await viewer.choose('ROI type', 'PTV');

  await viewer.tab('Save');
  await viewer.expand('Options');
  await viewer.panel.getByLabel("Include the plan's structures").check();
  await viewer.act('Save');
  expect(await seriesIn(server, CT_STUDY)).toEqual(
    expect.arrayContaining([
      'RTSTRUCT Plan',
      'RTSTRUCT Plan and Ultrasound: Target US, Target US +2 mm',
    ]),
  );
  await viewer.expand('Download');
  const set = parseDicom(
    unzipSync((await viewer.downloaded('All, as DICOM')).bytes)['structureSet.dcm'],
  );
  const observed = (name) =>
    items(set, 'RTROIObservationsSequence').map((item) => text(item, name));
  expect(observed('RTROIInterpretedType')).toEqual([
    'GTV',
    'EXTERNAL',
    'ORGAN',
    'ISOCENTER',
    'GTV',
    'PTV',
  ]);
  expect(
    observed('ROIObservationDescription')
      .slice(4)
      .map((words) => words.includes('Approved by Approver')),
  ).toEqual([true, false]);
  await viewer.panel.getByLabel('On the grid of the CT').check();
  const mask = await readVolume([await viewer.downloaded('Mask')]);
  expect([mask.grid.size, distance(blobOf(mask).centreMm, TARGET.centreMm) < 0.3]).toEqual([
    [60, 56, 24],
    true,
  ]);
  await viewer.tab('Measure');
  await viewer.expand('For the plan');
});
