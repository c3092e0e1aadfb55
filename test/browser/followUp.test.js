// Compare, the history and the findings page.
import { outlineAcross } from '../../src/measure/outline';
import { newVisit, readUltrasound } from '../../src/visit/open';
import { withOutline } from '../../src/visit/outline';
import { reconstructVisit } from '../../src/visit/reconstruct';
import { saveVisit } from '../../src/visit/save';
import { followUpVisit } from '../support/followUp';
import { blobFiles, memoryArchive } from '../support/memoryArchive';
import { useJob } from '../support/pool';
import { seriesIn, useViewer } from '../support/useViewer';

const [site, job] = [useViewer(), useJob(1)];
const NOTE = '<b>Soft</b> 結節';

async function outlinedFiles({ bytes, strokes }) {
  const archive = memoryArchive([bytes]);
  const read = await readUltrasound({ files: blobFiles([bytes]) }, job);
  let visit = await reconstructVisit(newVisit(read), job);
  for (const stroke of strokes)
    visit = withOutline(visit, await outlineAcross(visit.ultrasound.volume, stroke, job));
  await saveVisit(visit, { ...archive, lastSeriesNumber: 0, onSaved() {} }, job);
  return archive.instances.map((instance) => instance.bytes);
}

test('Compare carries every lesion over, or changes nothing; the findings are printed and stored', async () => {
  const server = await site.serve([
    ...(await outlinedFiles(followUpVisit(1, '20240101', 4))),
    followUpVisit(2, '20250101', 5.5).bytes,
    followUpVisit(3, '20260101').bytes,
  ]);
  const viewer = await site.open(server, '2.25.3');
  const work = () => viewer.state(({ images, outlines }) => [images.length, outlines.length]);
  await viewer.tab('Measure');
  await viewer.press('Compare');
  await viewer.alert(/2024-01-01 cannot be aligned/);
  expect(await work()).toEqual([0, 0]);

  await viewer.openStudy('2.25.2');
  await viewer.settled();
  await viewer.tab('Measure');
  await viewer.act('Compare');
  await viewer.panel
    .getByText(/^Since last visit \(2024-01-01\): volume \+1\d\d%.*doubling/)
    .waitFor();
  await viewer.panel.getByText(/no measurable change/).waitFor();
  expect(await viewer.panel.getByRole('table', { name: 'Visits' }).innerText()).toMatch(
    /2024-01-01\s+0\.2\d.*2025-01-01\s+0\.[67]\d/s,
  );
  for (const date of ['2024-01-01', '2025-01-01'])
    expect(await viewer.page.locator('.fus-title', { hasText: date }).count()).toBe(3);

  await viewer.expand('Side, site and note');
  await viewer.choose('Side', 'Left');
  await viewer.field('Note').fill(NOTE);
  await viewer.page.keyboard.press('Enter');
  const page = `${(await viewer.downloaded('Findings')).bytes}`;
  expect(page).toMatch(/Outline 1 \(left\).*&#60;b&#62;Soft.*結節/s);
  await viewer.act('Save');
  expect(await seriesIn(server, '2.25.2')).toContain('OT Ultrasound findings');

  await viewer.page.reload();
  await viewer.settled();
  await viewer.act('Restore');
  await viewer.tab('Measure');
  expect(`${(await viewer.downloaded('Findings')).bytes}`.replace(/<svg.*?<\/svg>/g, '')).toBe(
    page.replace(/<svg.*?<\/svg>/g, ''),
  );
});
