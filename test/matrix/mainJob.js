import { BALL_ML, CT_CENTRE, US_CENTRE, US_STUDY } from '../support/ballOnCt';
import { BALL, ballPlusFiles } from '../support/ballStudy';

/** Reconstruct, reslice, measure, edit, render, fuse by a stored registration, save, restore, and start anew. */
export async function doMainJob(viewer, query) {
  await viewer.openStudy(US_STUDY + query);
  await viewer.settled();
  const { enlarged, restored } = await viewer.enlargeAndRestore('us-across');
  expect([enlarged.blobs.length, restored.blobs.length]).toEqual([2, 2]);
  await viewer.choose('Fourth view', 'Free plane');
  await viewer.settled();
  for (const id of ['us-along', 'us-reslice']) {
    const [ball] = await viewer.blobs(id);
    expect(await viewer.diameterMm(id, ball)).toBeCloseTo(BALL.diameterMm, 0);
  }
  await viewer.choose('Fourth view', '3D');
  await viewer.act('Bone');
  expect((await viewer.blobs('us-3d', 30)).length).toBeGreaterThan(0);
  await viewer.choose('Fourth view', 'Recorded frames');
  await viewer.settled();

  await viewer.tab('Measure');
  await viewer.press('Outline');
  await viewer.strokeAcross('us-across', (await viewer.blobs('us-across'))[0]);
  const [found] = await viewer.outlines();
  expect(found.volumeMl / BALL_ML).toBeCloseTo(1, 1);
  await viewer.press('Eraser');
  await viewer.field('Ball size').fill('8');
  await viewer.click('us-across', await viewer.pixelOf('us-across', US_CENTRE));
  await viewer.settled();
  expect((await viewer.outlines())[0].volumeMl / found.volumeMl).toBeCloseTo(7 / 8, 1.5);
  await viewer.page.keyboard.press('Control+z');
  expect(await viewer.outlines()).toEqual([found]);
  await viewer.useTool('Length');
  await viewer.drag('us-across', [100, 100], [200, 100]);

  await viewer.tab('Save');
  await viewer.act('Restore');
  await viewer.stands('Aligned automatically, trusted');
  const [{ x, y }] = await viewer.blobs('fixed-axial', 225, { layers: '.fus-picture' });
  const wanted = await viewer.onScreen('fixed-axial', CT_CENTRE);
  expect(Math.hypot(x - wanted[0], y - wanted[1])).toBeLessThan(2);
  await viewer.act('Save');
  expect(await viewer.panel.getByText('stored', { exact: true }).count()).toBe(8);

  await viewer.act('Restore');
  await viewer.tab('Measure');
  await viewer.act('Show Length');
  await viewer.view('us-across').locator('svg text', { hasText: /mm/ }).waitFor();

  await viewer.page.goto(`/freehand-us?${query}`);
  await viewer.chooseFiles('Open files…', ballPlusFiles());
  await viewer.settled();
  expect(await viewer.blobs('us-across')).toHaveLength(2);
}
