// Visits of one patient as DICOM volumes: the same uneven tissue, tracked in unrelated coordinates.
import { between, seededRandom } from '../../src/common/random';
import { joinBytes } from '../../src/formats/common/bytes';
import { writeEnhancedVolume } from '../../src/formats/dicom/writeUsVolume';
import { compose, invert, transformPoint, translation } from '../../src/geometry/affine';
import { moveVolume } from '../../src/geometry/grid';
import { rigidMotion } from '../../src/geometry/rigid';
import { distance } from '../../src/geometry/vector';
import { smoothNoise } from '../../src/simulate/noise';
import { cubeGrid, draw } from './shapes';

const FOLLOWED = { PatientName: 'Follow^Up', PatientID: 'F-1' };
/** In the tissue. The first grows, and the second does not. */
const CENTRES = [
  [-8, 2, 0],
  [11, -6, 5],
];
export const STILL_RADIUS_MM = 4;

/** With no radius it shows other tissue, which nothing can align. */
export function followUpVisit(n, StudyDate, radiusMm, patient = FOLLOWED) {
  const random = seededRandom(n);
  const sweepToTissue = rigidMotion([n, -n, 1], [2 * n, 3, -2 * n], [0, 0, 0]);
  const sweepToTracker = translation([100 * n, 40, -70 * n]);
  const [radiiMm, tissueSeed] = radiusMm ? [[radiusMm, STILL_RADIUS_MM], 1] : [[0, 0], 20];
  const volume = draw(cubeGrid(51.2, 0.8), (place) => {
    const point = transformPoint(sweepToTissue, place);
    const noiseAt = (mm) => smoothNoise(tissueSeed + mm, ...point.map((at) => at / mm + 50));
    const isInside = CENTRES.some((centre, at) => distance(point, centre) < radiiMm[at]);
    return (isInside ? 30 : 130 + 45 * noiseAt(7) + 30 * noiseAt(3)) * between(random, 0.9, 1.1);
  });
  const identity = { ...patient, StudyDate, StudyInstanceUID: `2.25.${n}` };
  const { files } = writeEnhancedVolume(moveVolume(volume, sweepToTracker), {
    identity,
    frameOfReferenceUid: `2.25.10${n}`,
    description: 'Volume',
    method: 'Drawn.',
    sources: [],
    record: {},
  });
  const toTracker = compose(sweepToTracker, invert(sweepToTissue));
  const strokes = CENTRES.map(([x, y, z], at) =>
    [-1, 1].map((sign) => transformPoint(toTracker, [x + sign * radiiMm[at], y, z])),
  );
  return { identity, bytes: joinBytes(files[0]), strokes };
}
