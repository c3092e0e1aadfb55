import { BALL, GREY } from '../support/ballStudy';

export const STUDY = { PatientID: 'BALL', PatientName: 'Ball^Phantom', StudyInstanceUID: '2.25.1' };

/** From the study's address to true lengths on the volume and on a direct reslice. */
export async function doMainJob(viewer, query = '') {
  await viewer.openStudy(STUDY.StudyInstanceUID + query);
  await viewer.volumeShown();
  await viewer.choose('Show', 'Direct reslice');
  for (const id of ['us-along', 'us-reslice']) {
    const [ball] = await viewer.blobs(id, (GREY.gel + GREY.ball) / 2);
    expect(await viewer.diameterMm(id, ball)).toBeCloseTo(BALL.diameterMm, 0);
  }
}
