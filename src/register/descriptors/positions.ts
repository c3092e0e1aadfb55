// Where in the fixed image the ultrasound could lie.
import { seededRandom } from '../../common/random';
import { invert, toRows, transformPoint, transformVector } from '../../geometry/affine';
import { spacingMmOf } from '../../geometry/grid';
import { distance, length, scale, type Vec3 } from '../../geometry/vector';
import { indexAt } from '../../image/connected';
import { CHANNELS, TISSUE, type Descriptors } from './describe';

/** In voxels: the ball whose tissue gives the inward direction. */
const NORMAL_RADIUS = 4;
/** On a trunk, about 4 mm apart. */
const MAX_SKIN_POSITIONS = 24_000;

/** The indices of all voxels in `ball`, or without one of all tissue voxels. */
export function tissuePositions(
  { grid, voxels }: Descriptors,
  ball?: { centreMm: Vec3; reachMm: number },
): Int16Array {
  const [width, height, depth] = grid.size;
  const [i, j, k] = ball ? transformPoint(invert(grid.indexToWorld), ball.centreMm) : [0, 0, 0];
  const reach = ball ? ball.reachMm / spacingMmOf(grid)[0] : Infinity;
  const found: number[] = [];
  for (let z = 0, at = TISSUE; z < depth; z++) {
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++, at += CHANNELS) {
        if ((ball || voxels[at]) && (x - i) ** 2 + (y - j) ** 2 + (z - k) ** 2 <= reach * reach)
          found.push(x, y, z);
      }
    }
  }
  return Int16Array.from(found);
}

/** 1 for air that can be reached from the edge of its own slice, which leaves out lungs and bowel. */
function outsideAir({ grid, voxels }: Descriptors): Uint8Array {
  const [width, height, depth] = grid.size;
  const outside = new Uint8Array(width * height * depth);
  const stack: number[] = [];
  for (let first = 0; first < outside.length; first += width * height) {
    // The grid has an empty rim, so its first voxel is outside and joined to all of the edge.
    stack.push(first);
    for (let at = stack.pop(); at !== undefined; at = stack.pop()) {
      if (
        at < first ||
        at >= first + width * height ||
        outside[at] ||
        voxels[CHANNELS * at + TISSUE]
      )
        continue;
      outside[at] = 1;
      stack.push(at - width, at + width, at - 1, at + 1);
    }
  }
  return outside;
}

/** The outer surface of the body, with the inward direction at each of its voxels. */
export function skinPositions(descriptors: Descriptors): {
  indices: Int16Array;
  normals: Float32Array;
} {
  const { size, indexToWorld } = descriptors.grid;
  const outside = outsideAir(descriptors);
  const [row, slice] = [size[0], size[0] * size[1]];
  const steps = [-NORMAL_RADIUS, -NORMAL_RADIUS / 2, 0, NORMAL_RADIUS / 2, NORMAL_RADIUS];
  const ball = steps
    .flatMap((x) => steps.flatMap((y) => steps.map((z): Vec3 => [x, y, z])))
    .filter((offset) => distance(offset, [0, 0, 0]) <= 1.25 * NORMAL_RADIUS);
  const indexToNormal = toRows(invert(indexToWorld));
  // The body goes on past the first and last slices, so their faces are no skin.
  const [lowest, highest] = [2, size[2] - 3];
  const surface: number[] = [];
  for (let at = lowest * slice; at < (highest + 1) * slice; at++) {
    if (outside[at]) continue;
    const isEnd = at < (lowest + 1) * slice || at >= highest * slice;
    const touchesAir =
      outside[at - 1] ||
      outside[at + 1] ||
      outside[at - row] ||
      outside[at + row] ||
      (!isEnd && (outside[at - slice] || outside[at + slice]));
    if (touchesAir) surface.push(at);
  }
  const [indices, normals]: number[][] = [[], []];
  const random = seededRandom(1);
  for (const at of surface) {
    if (random() * surface.length > MAX_SKIN_POSITIONS) continue;
    const index = indexAt(at, size);
    const offsetSum: [number, number, number] = [0, 0, 0];
    let inside = 0;
    for (const [x, y, z] of ball) {
      const k = Math.min(highest, Math.max(lowest, index[2] + z));
      if (outside[index[0] + x + row * (index[1] + y) + slice * k] !== 0) continue;
      offsetSum[0] += x;
      offsetSum[1] += y;
      offsetSum[2] += z;
      inside++;
    }
    // Skip thin objects, such as a couch top or an immobilisation mask.
    if (inside < 0.35 * ball.length || length(offsetSum) < 0.1 * NORMAL_RADIUS * ball.length)
      continue;
    const normal = transformVector(indexToNormal, offsetSum);
    indices.push(...index);
    normals.push(...scale(normal, 1 / length(normal)));
  }
  return { indices: Int16Array.from(indices), normals: Float32Array.from(normals) };
}
