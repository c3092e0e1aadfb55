import { quat, vec3 } from 'gl-matrix';
import { between, normal, seededRandom } from '../../src/common/random';

const turn = (axis, radians) => quat.setAxisAngle([], vec3.normalize([], axis), radians);

/**
 * Pose tables of a sensor slid and spun on the three faces of a tilted box. The noise is the RMS along
 * and about each of the tracker's axes. `bendMm` is the field's error 100 mm from the faces' middles.
 */
export function planeTables({
  seed = 1,
  noiseMm = [0.2, 0.32, 0.21],
  noiseDeg = [0.32, 0.26, 0.2],
  mount = turn([1, 2, 3], 1),
  bendMm = 0,
  twistDeg = 0,
  count = 1500,
  halfMm = [100, 100],
} = {}) {
  const random = seededRandom(seed);
  const faces = [turn([0, 0, 1], 0), turn([1, 0, 0], Math.PI / 2), turn([0, 1, 0], Math.PI / 2)];
  return faces.map((face) => {
    const faceToTracker = quat.multiply([], turn([3, -1, 2], 0.6), face);
    const rows = Array.from({ length: count }, (_, at) => {
      const [u, v] = halfMm.map((half) => between(random, -half, half));
      const onFace = [u, v, (bendMm * (u * u + v * v)) / 1e4];
      const position = vec3
        .transformQuat([], onFace, faceToTracker)
        .map((mm, axis) => mm + 300 + noiseMm[axis] * normal(random));
      const wobble = noiseDeg.map((deg) => (deg * normal(random) * Math.PI) / 180);
      const [x, y, z, w] = [
        turn(wobble, Math.hypot(...wobble)),
        faceToTracker,
        turn([1, 0, 0], (twistDeg * u * Math.PI) / 18_000),
        turn([0, 0, 1], between(random, -3, 3)),
        mount,
      ].reduce((a, b) => quat.multiply([], a, b));
      return [at / 60, ...position, w, x, y, z].map((value) => value.toFixed(6)).join();
    });
    return ['time,x,y,z,qw,qx,qy,qz', ...rows].join('\n');
  });
}
