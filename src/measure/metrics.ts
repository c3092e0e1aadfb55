import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { column, fromColumns, invert, transformPoint } from '../geometry/affine';
import { voxelMm3, type Volume } from '../geometry/grid';
import { centroidOf, crossingsOf } from '../geometry/loops';
import { moveSurface, sectionAt, vertexOf, type Loop, type Surface } from '../geometry/surface';
import { cross, distance, length, perAxis, subtract, type Vec3 } from '../geometry/vector';
import { coarseRays } from '../segment/star/rays';
import { surfaceOf } from './surface';

export interface Metrics {
  /** By counting voxels. */
  readonly volumeMl: number;
  /** By Yu's sum of elliptical discs. */
  readonly discVolumeMl: number;
  /** From end to end along the principal axes, the longest first. */
  readonly diametersMm: Vec3;
  /** Between the two points of the surface that lie farthest apart. */
  readonly longestMm: number;
  readonly longestEndsMm: readonly [Vec3, Vec3];
  readonly surfaceMm2: number;
  readonly centreMm: Vec3;
}

export interface Shape {
  readonly metrics: Metrics;
  readonly surface: Surface;
}

const DISCS = 20;
/** Enough to tell roughly where the longest diameter lies. */
const SAMPLED_VERTICES = 4000;

/** For each disc, the triangles that cross its middle, so that no section visits them all. */
function slabsOf({ points, triangles }: Surface, discMm: number): Surface[] {
  const slabs = Array.from({ length: DISCS }, (): number[] => []);
  for (let at = 0; at < triangles.length; at += 3) {
    const a = points[3 * triangles[at] + 2] / discMm - 0.5;
    const b = points[3 * triangles[at + 1] + 2] / discMm - 0.5;
    const c = points[3 * triangles[at + 2] + 2] / discMm - 0.5;
    const last = Math.min(DISCS - 1, Math.max(a, b, c) + 1e-6);
    for (let disc = Math.max(0, Math.ceil(Math.min(a, b, c) - 1e-6)); disc <= last; disc++)
      slabs[disc].push(triangles[at], triangles[at + 1], triangles[at + 2]);
  }
  return slabs.map((slab) => ({ points, triangles: Uint32Array.from(slab) }));
}

/** The product of a section's two widths, from outside to outside through its centroid. */
function widthsMm2(section: readonly Loop[]): number {
  const centroid = centroidOf(section);
  const [a, b] = ([0, 1] as const).map((axis) => {
    const crossings = crossingsOf(section, axis, centroid[1 - axis]);
    return crossings.length > 0 ? crossings[crossings.length - 1] - crossings[0] : 0;
  });
  return a * b;
}

function areaMm2({ points, triangles }: Surface): number {
  let twice = 0;
  for (let at = 0; at < triangles.length; at += 3) {
    const a = 3 * triangles[at];
    const b = 3 * triangles[at + 1];
    const c = 3 * triangles[at + 2];
    twice += length(
      cross(
        [points[b] - points[a], points[b + 1] - points[a + 1], points[b + 2] - points[a + 2]],
        [points[c] - points[a], points[c + 1] - points[a + 1], points[c + 2] - points[a + 2]],
      ),
    );
  }
  return twice / 2;
}

/** The vertices that reach farthest each way along a unit vector, and how far apart along it. */
export function extentAlong(
  { points }: Surface,
  [x, y, z]: Vec3,
  every = 1,
): { ends: number[]; spanMm: number } {
  let low = Infinity;
  let high = -Infinity;
  const ends = [0, 0];
  for (let at = 0; at < points.length; at += 3 * every) {
    const along = x * points[at] + y * points[at + 1] + z * points[at + 2];
    if (along < low) {
      low = along;
      ends[0] = at / 3;
    }
    if (along > high) {
      high = along;
      ends[1] = at / 3;
    }
  }
  return { ends, spanMm: high - low };
}

/** Takes the longest extents over many directions, then measures each again along its own chord. */
function longestChord(surface: Surface): [Vec3, Vec3] {
  const chordAlong = (direction: Vec3, every?: number): [Vec3, Vec3] => {
    const [from, to] = extentAlong(surface, direction, every).ends;
    return [vertexOf(surface, from), vertexOf(surface, to)];
  };
  const longestFirst = (a: [Vec3, Vec3], b: [Vec3, Vec3]): number =>
    distance(...b) - distance(...a);
  let chords = coarseRays()
    .directions.filter(([, , z]) => z > 0)
    .map((direction) =>
      chordAlong(direction, Math.ceil(surface.points.length / 3 / SAMPLED_VERTICES)),
    );
  for (const kept of [8, 4, 2])
    chords = chords
      .sort(longestFirst)
      .slice(0, kept)
      .map(([from, to]) => chordAlong(subtract(to, from)));
  return chords.sort(longestFirst)[0];
}

/** The count of a mask's voxels, with their centre and principal axes in the world. */
function momentsOf({ grid, voxels }: Volume): {
  count: number;
  centre: Vec3;
  axes: readonly Vec3[];
} {
  const [width, height, depth] = grid.size;
  // Sums of the products of 1, x, y and z.
  const sums = [0, 1, 2, 3].map(() => [0, 0, 0, 0]);
  for (let z = 0, at = 0; z < depth; z++) {
    for (let y = 0; y < height; y++) {
      let [n, sumX, sumXX] = [0, 0, 0];
      for (let x = 0; x < width; x++, at++) {
        if (!voxels[at]) continue;
        n++;
        sumX += x;
        sumXX += x * x;
      }
      if (n === 0) continue;
      const means = [sumX / n, y, z, 1];
      for (let i = 0; i < 4; i++) for (let j = 0; j < 4; j++) sums[i][j] += n * means[i] * means[j];
      sums[0][0] += sumXX - sumX ** 2 / n;
    }
  }
  const count = sums[3][3];
  const mean = perAxis((axis) => sums[axis][3] / count);
  const ofIndices = [0, 1, 2].map((i) => perAxis((j) => sums[i][j] / count - mean[i] * mean[j]));
  const steps = new Matrix([0, 1, 2].map((axis) => [...column(grid.indexToWorld, axis)]));
  const covariance = steps
    .transpose()
    .mmul(new Matrix(ofIndices.map((row) => [...row])))
    .mmul(steps);
  // In rising order of their eigenvalues.
  const { eigenvectorMatrix } = new EigenvalueDecomposition(covariance, { assumeSymmetric: true });
  const [long, middle] = [2, 1].map((n) => perAxis((row) => eigenvectorMatrix.get(row, n)));
  const centre = transformPoint(grid.indexToWorld, mean);
  return { count, centre, axes: [long, middle, cross(long, middle)] };
}

/** Of a mask that is 1 inside and holds at least one voxel. */
export function shapeOf(mask: Volume): Shape {
  const { count, centre, axes } = momentsOf(mask);
  const surface = surfaceOf(mask);
  const extents = axes.map((axis) => extentAlong(surface, axis));
  // With the long axis as z, from its start.
  const start = vertexOf(surface, extents[0].ends[0]);
  const upright = moveSurface(surface, invert(fromColumns(axes[1], axes[2], axes[0], start)));
  const discMm = extents[0].spanMm / DISCS;
  const sumMm2 = slabsOf(upright, discMm).reduce(
    (sum, slab, disc) => sum + widthsMm2(sectionAt(slab, (disc + 0.5) * discMm)),
    0,
  );
  const descending = extents.map(({ spanMm }) => spanMm).sort((a, b) => b - a);
  const longestEndsMm = longestChord(surface);
  return {
    surface,
    metrics: {
      volumeMl: (count * voxelMm3(mask.grid)) / 1000,
      discVolumeMl: ((Math.PI / 4) * discMm * sumMm2) / 1000,
      diametersMm: perAxis((n) => descending[n]),
      longestMm: distance(...longestEndsMm),
      longestEndsMm,
      surfaceMm2: areaMm2(surface),
      centreMm: centre,
    },
  };
}
