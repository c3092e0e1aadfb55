// What version 0.1.0 stored, in today's viewer.
import { readFileSync } from 'node:fs';
import { toRows } from '../../src/geometry/affine';
import { distance } from '../../src/geometry/vector';
import { inputFiles } from '../support/files';
import { ctOfRegistration, released } from '../support/released';
import { useViewer } from '../support/useViewer';

const read = (name) => readFileSync(released(name));
const { calls } = JSON.parse(read('interface.json'));
const site = useViewer();

test('its sweep, registration, segmentation, structure set, volumes and tracker profile open', async () => {
  const names = ['sweep', 'registration', 'segmentation.seg', 'structure-set', 'volume'];
  const slices = inputFiles(released('slices')).map(({ bytes }) => bytes);
  const viewer = await site.open(
    await site.serve([
      ...names.map((name) => read(`${name}.dcm`)),
      ...slices,
      ...ctOfRegistration(),
    ]),
  );
  expect(await viewer.fact('Frames')).toMatch(/^57 used, 3 skipped/);
  await viewer.act('Restore');
  await viewer.stands('Aligned by landmarks, NOT CHECKED');
  expect(toRows(await viewer.usToFixed())).toEqual(
    calls.landmarks.figures.usToCt.map((value) => expect.closeTo(value, 6)),
  );

  async function openSeries(modality) {
    await viewer.tab('Save');
    await viewer.expand('Open a part');
    const [label] = await viewer
      .field('Series')
      .getByText(new RegExp(`^${modality}:`))
      .allTextContents();
    await viewer.choose('Series', label);
    await viewer.settled();
  }
  await openSeries('RTSTRUCT');
  const outlines = await viewer.outlines();
  expect(outlines.map(({ image }) => image)).toEqual(['ultrasound', 'ultrasound']);
  expect(outlines[0].volumeMl).toBeCloseTo(3.546, 3);
  for (const { centreMm } of outlines)
    expect(distance(centreMm, calls.volume.figures.centreMm)).toBeLessThan(0.5);

  for (const modality of ['US', 'MR']) {
    await openSeries(modality);
    expect(await viewer.state(({ finished }) => finished.grid.size[0])).toBeGreaterThan(60);
    await openSeries('SEG');
    expect(await viewer.outlines()).toMatchObject([{ volumeMl: expect.closeTo(3.546, 3) }]);
  }

  await viewer.page.evaluate(
    (profile) => localStorage.setItem('freehand-us.trackerProfile', profile),
    `${read('tracker-profile.json')}`,
  );
  await viewer.tab('View');
  await viewer.press('Check the tracker…');
  await viewer.dialog.getByText('trained on 1 clean and 1 disturbed').waitFor();
});
