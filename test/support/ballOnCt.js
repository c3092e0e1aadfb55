// The ball of ballStudy.js, as a CT in another study of the same patient shows it.
import { writeCtSeries } from '../../src/formats/dicom/writeCt';
import { writeRegistration } from '../../src/formats/dicom/writeRegistration';
import { readRecordings } from '../../src/recording/readRecordings';
import { readVolume } from '../../src/formats/volume/readVolume';
import { compose, invert, rotation, transformPoint, translation } from '../../src/geometry/affine';
import { axisAlignedGrid } from '../../src/geometry/grid';
import { digestsOf } from '../../src/register/digest';
import { BALL, ballDicom, phantomToReference } from './ballStudy';
import { ball, ballMl, draw } from './shapes';

export const PATIENT = { PatientName: 'Müller^Zoë=山田^太郎', PatientID: 'BALL-1' };
export const [US_STUDY, CT_STUDY] = ['2.25.1', '2.25.2'];
export const BALL_ML = ballMl(BALL.diameterMm / 2);
export const US_CENTRE = transformPoint(phantomToReference, BALL.centreMm);
export const CT_CENTRE = [12.3, -40.6, -101.4];
const usToCt = compose(
  translation(CT_CENTRE),
  rotation([3, 1, -2], 40),
  invert(phantomToReference),
);

/** The files of the sweep and the CT, and a function that gives their true registration. */
export async function ballOnCt() {
  const sweep = ballDicom({ ...PATIENT, StudyInstanceUID: US_STUDY });
  const grid = axisAlignedGrid([60, 56, 24], [-10, -62, -120], [0.8, 0.8, 1.5]);
  const voxels = Int16Array.from(
    draw(grid, ball(CT_CENTRE, BALL.diameterMm / 2)).voxels,
    (inside) => 200 * inside,
  );
  const slices = writeCtSeries(
    { grid, voxels },
    { ...PATIENT, StudyInstanceUID: CT_STUDY, description: 'Ball CT' },
  );
  const named = (files) => files.map((bytes) => ({ name: '', bytes }));
  const [ct, series] = [await readVolume(named(slices)), await readRecordings(named([sweep]))];
  const sources = {
    fixed: { frameOfReferenceUid: ct.frameOfReferenceUid, series: [ct] },
    moving: { frameOfReferenceUid: series[0].sweep.frameOfReferenceUid, series },
  };
  const registration = (untrusted) =>
    writeRegistration({
      registration: {
        usToFixed: usToCt,
        method: 'automatic',
        judged: digestsOf({ moving: { sweeps: [series[0].sweep] }, fixed: ct }),
        status: untrusted ? 'untrusted' : 'trusted',
      },
      sources,
      modality: 'CT',
    });
  return { sweep, slices, registration };
}
