import { vertexOf, type Surface } from '../../geometry/surface';
import { cross, normalize, subtract } from '../../geometry/vector';
import { utf8, viewOf } from '../common/bytes';

const [HEADER_BYTES, FACET_BYTES] = [84, 50];

/** Binary STL in millimetres. 3D Slicer reads the axes from the header. */
export function writeStl(surfaces: readonly Surface[]): Uint8Array {
  const count = surfaces.reduce((sum, { triangles }) => sum + triangles.length / 3, 0);
  const bytes = new Uint8Array(HEADER_BYTES + FACET_BYTES * count);
  const view = viewOf(bytes);
  bytes.set(utf8('ohif-freehand-us, millimetres, SPACE=LPS'));
  view.setUint32(HEADER_BYTES - 4, count, true);
  let start = HEADER_BYTES;
  for (const surface of surfaces) {
    for (let at = 0; at < surface.triangles.length; at += 3, start += FACET_BYTES) {
      const [a, b, c] = [0, 1, 2].map((corner) =>
        vertexOf(surface, surface.triangles[at + corner]),
      );
      const normal = normalize(cross(subtract(b, a), subtract(c, a)));
      [...normal, ...a, ...b, ...c].forEach((value, n) =>
        view.setFloat32(start + 4 * n, value || 0, true),
      );
    }
  }
  return bytes;
}
