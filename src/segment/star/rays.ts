// Evenly spread directions. A star-shaped border is one radius along each.
import { normalize, type Vec3 } from '../../geometry/vector';

export interface Rays {
  readonly directions: readonly Vec3[];
  /** For each ray, the rays that adjoin it. */
  readonly neighbours: readonly (readonly number[])[];
  /** For each ray, finer directions that fill its cone. */
  readonly cones: readonly (readonly Vec3[])[];
}

/** In mean angles between rays. This takes in about six. */
const NEIGHBOUR_REACH = 1.4;
const FINE_DIRECTIONS = 6400;

/** A Fibonacci lattice, in which every direction stands for the same solid angle. */
function spreadDirections(count: number): Vec3[] {
  return Array.from({ length: count }, (_, n) => {
    const z = 1 - (2 * n + 1) / count;
    const [radius, angle] = [Math.sqrt(1 - z * z), n * Math.PI * (3 - Math.sqrt(5))];
    return [radius * Math.cos(angle), radius * Math.sin(angle), z];
  });
}

const meanAngle = (count: number): number => Math.sqrt((4 * Math.PI) / count);

/** Visits the rays within `reach` mean angles of a unit vector. */
function forRaysNear(
  directions: readonly Vec3[],
  to: Vec3,
  reach: number,
  visit: (ray: number, cosine: number) => void,
): void {
  const count = directions.length;
  const angle = reach * meanAngle(count);
  const minCosine = Math.cos(angle);
  // The lattice is sorted by z, so only a band of it can be near.
  const last = Math.min(count - 1, ((1 - to[2] + angle) * count) / 2);
  for (let ray = Math.max(0, Math.floor(((1 - to[2] - angle) * count) / 2)); ray <= last; ray++) {
    const own = directions[ray];
    const cosine = own[0] * to[0] + own[1] * to[1] + own[2] * to[2];
    if (cosine > minCosine) visit(ray, cosine);
  }
}

export function nearestRay(directions: readonly Vec3[], to: Vec3): number {
  let [nearest, best] = [0, -1];
  forRaysNear(directions, to, 1, (ray, cosine) => {
    if (cosine <= best) return;
    nearest = ray;
    best = cosine;
  });
  return nearest;
}

function lazily<Value>(create: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= create());
}

function createRays(count: number): Rays {
  const directions = spreadDirections(count);
  const neighbours = directions.map((direction, own) => {
    const near: number[] = [];
    forRaysNear(directions, direction, NEIGHBOUR_REACH, (ray) => ray !== own && near.push(ray));
    return near;
  });
  const cones = directions.map((): Vec3[] => []);
  for (const fine of spreadDirections(FINE_DIRECTIONS))
    cones[nearestRay(directions, fine)].push(fine);
  return { directions, neighbours, cones };
}

export const coarseRays = lazily(() => createRays(160));
export const fineRays = lazily(() => createRays(640));

/** Each value averaged with those of the adjoining rays. */
export function averageWithNeighbours({ neighbours }: Rays, values: Float64Array): Float64Array {
  return values.map((own, ray) => {
    let sum = own;
    for (const other of neighbours[ray]) sum += values[other];
    return sum / (1 + neighbours[ray].length);
  });
}

/** Cells along the side of each face of the cube map. */
const CELLS = 20;
const SIDE = CELLS + 1;

/** For each node of a cube map, the fine rays near it and their weights. */
const cubeMapWeights = lazily(() => {
  const { directions } = fineRays();
  const variance = (0.5 * meanAngle(directions.length)) ** 2;
  return Array.from({ length: 6 * SIDE * SIDE }, (_, node) => {
    const face = Math.floor(node / SIDE ** 2);
    const point: [number, number, number] = [0, 0, 0];
    point[face >> 1] = face & 1 ? -1 : 1;
    point[((face >> 1) + 1) % 3] = (2 * (node % SIDE)) / CELLS - 1;
    point[((face >> 1) + 2) % 3] = (2 * (Math.floor(node / SIDE) % SIDE)) / CELLS - 1;
    const [rays, weights]: number[][] = [[], []];
    forRaysNear(directions, normalize(point), 1.5, (ray, cosine) => {
      rays.push(ray);
      weights.push(Math.exp((cosine - 1) / variance));
    });
    return { rays, weights };
  });
});

type OverDirections = (x: number, y: number, z: number) => number;

/** Values on the fine rays, for any direction. A cube map makes this cheap enough for every voxel. */
export function interpolateRays(values: ArrayLike<number>): OverDirections {
  const table = new Float64Array(6 * SIDE * SIDE);
  cubeMapWeights().forEach(({ rays, weights }, node) => {
    let total = 0;
    for (let n = 0; n < rays.length; n++) {
      table[node] += weights[n] * values[rays[n]];
      total += weights[n];
    }
    table[node] /= total;
  });
  function onFace(axis: number, main: number, a: number, b: number): number {
    const perUnit = CELLS / 2 / (Math.abs(main) || 1);
    const u = a * perUnit + CELLS / 2;
    const v = b * perUnit + CELLS / 2;
    const i = Math.min(CELLS - 1, u | 0);
    const j = Math.min(CELLS - 1, v | 0);
    const at = i + SIDE * (j + SIDE * (2 * axis + (main < 0 ? 1 : 0)));
    const near = table[at] + (u - i) * (table[at + 1] - table[at]);
    const far = table[at + SIDE] + (u - i) * (table[at + SIDE + 1] - table[at + SIDE]);
    return near + (v - j) * (far - near);
  }
  return (x, y, z) => {
    if (x * x >= y * y && x * x >= z * z) return onFace(0, x, y, z);
    return y * y >= z * z ? onFace(1, y, z, x) : onFace(2, z, x, y);
  };
}
