import { column, transformVector, type Affine } from '../geometry/affine';
import { centroid } from '../geometry/rigid';
import { cross, length, normalize } from '../geometry/vector';

const ADVICE = [
  'Rock the probe from side to side within the image plane, and twist it about the beam, by 20 degrees or more each way.',
  'Tilt the probe forward and back, and rock it from side to side, by 20 degrees or more each way.',
  'Tilt the probe forward and back, and twist it about the beam, by 20 degrees or more each way.',
];

/**
 * How to move the probe. An offset along an image axis is observable only when that axis rotates,
 * so the advice is to rotate the one that rotated least.
 */
export function rotationAdvice(probeToReference: readonly Affine[], imageToProbe: Affine): string {
  const [right, down] = [column(imageToProbe, 0), column(imageToProbe, 1)];
  const steadiness = [right, down, cross(right, down)].map((axis) =>
    length(centroid(probeToReference.map((pose) => transformVector(pose, normalize(axis))))),
  );
  return ADVICE[steadiness.indexOf(Math.max(...steadiness))];
}
