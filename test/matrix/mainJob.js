import { BALL_ML, CT_CENTRE, US_CENTRE, US_STUDY } from '../support/ballOnCt';
import { BALL, GREY } from '../support/ballStudy';

/** Reconstruct, reslice, measure, edit, fuse with the CT by a stored registration, and save. */
export async function doMainJob(viewer, query) {
  await viewer.openStudy(US_STUDY + query);
  await viewer.volumeShown();
  const { enlarged, restored } = await viewer.enlargeAndRestore('us-across');
  expect([enlarged.blobs.length, restored.blobs.length]).toEqual([2, 2]);
  await viewer.choose('Show', 'Direct reslice');
  for (const id of ['us-along', 'us-reslice']) {
    const [ball] = await viewer.blobs(id, (GREY.gel + GREY.ball) / 2);
    expect(await viewer.diameterMm(id, ball)).toBeCloseTo(BALL.diameterMm, 0);
  }

  await viewer.button('Outline by a click').click();
  const middle = await viewer.pixelOf('us-across', US_CENTRE);
  const [found] = await viewer.changed(() => viewer.click('us-across', middle));
  expect(found.volumeMl / BALL_ML).toBeCloseTo(1, 1.5);
  await viewer.button('Eraser').click();
  await viewer.section('Measure').getByLabel('Ball size').fill('8');
  const [hollow] = await viewer.changed(() => viewer.click('us-across', middle));
  expect(hollow.volumeMl / found.volumeMl).toBeCloseTo(7 / 8, 1.5);

  await viewer.button('Restore it').click();
  await viewer.stands('Aligned by landmarks');
  const [[x, y], wanted] = [
    (await viewer.outlineIn('ct-axial')).middle,
    await viewer.onScreen('ct-axial', CT_CENTRE),
  ];
  expect(Math.hypot(x - wanted[0], y - wanted[1])).toBeLessThan(2);

  await viewer.button('Store in the PACS').click();
  await viewer.section('Save').getByText('stored', { exact: true }).nth(2).waitFor();
}
