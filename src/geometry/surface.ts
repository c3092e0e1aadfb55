import { transformPoint, type Affine } from './affine';
import type { Vec3 } from './vector';

/** A closed mesh. Each triangle runs anticlockwise as seen from outside. */
export interface Surface {
  /** x, y and z of each vertex, in millimetres. */
  readonly points: Float64Array;
  /** Three vertex numbers each. */
  readonly triangles: Uint32Array;
}

export const vertexOf = ({ points }: Surface, n: number): Vec3 => [
  points[3 * n],
  points[3 * n + 1],
  points[3 * n + 2],
];

export function moveSurface(surface: Surface, motion: Affine): Surface {
  const points = new Float64Array(surface.points.length);
  for (let n = 0; 3 * n < points.length; n++)
    points.set(transformPoint(motion, vertexOf(surface, n)), 3 * n);
  return { ...surface, points };
}

export type Point2 = readonly [number, number];
/** A closed polygon. Outer boundaries have a positive area, and holes a negative one. */
export type Loop = readonly Point2[];

/** Where the plane at height `z` cuts a surface, in x and y. */
export function sectionAt({ points, triangles }: Surface, z: number): Loop[] {
  const vertexCount = points.length / 3;
  const isAbove = (n: number): boolean => points[3 * n + 2] > z;
  // Each cut triangle leads from one cut edge to another. An edge is named by its two vertices.
  const nextEdges = new Map<number, number[]>();
  for (let at = 0; at < triangles.length; at += 3) {
    let [from, to] = [-1, -1];
    for (let side = 0; side < 3; side++) {
      const a = triangles[at + side];
      const b = triangles[at + ((side + 1) % 3)];
      if (isAbove(a) && !isAbove(b)) from = a * vertexCount + b;
      else if (isAbove(b) && !isAbove(a)) to = b * vertexCount + a;
    }
    if (from >= 0) nextEdges.set(from, [...(nextEdges.get(from) ?? []), to]);
  }
  function crossing(edge: number): Point2 {
    const [a, b] = [3 * Math.floor(edge / vertexCount), 3 * (edge % vertexCount)];
    const t = (z - points[a + 2]) / (points[b + 2] - points[a + 2]);
    return [
      points[a] + t * (points[b] - points[a]),
      points[a + 1] + t * (points[b + 1] - points[a + 1]),
    ];
  }
  const loops: Loop[] = [];
  for (const [start, unvisited] of nextEdges) {
    while (unvisited.length > 0) {
      const loop: Point2[] = [];
      let edge: number | undefined = start;
      do {
        loop.push(crossing(edge));
        edge = nextEdges.get(edge)?.pop();
      } while (edge !== undefined && edge !== start);
      if (loop.length >= 3) loops.push(loop);
    }
  }
  return loops;
}
