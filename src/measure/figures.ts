import { fromColumns, invert, transformPoint } from '../geometry/affine';
import { voxelMm3, type Volume } from '../geometry/grid';
import { centroidOf, crossingsOf } from '../geometry/loops';
import { principalAxes } from '../geometry/moments';
import { moveSurface, sectionAt, vertexOf, type Loop, type Surface } from '../geometry/surface';
import { cross, length, perAxis, subtract, type Vec3 } from '../geometry/vector';
import { indexAt } from '../image/connected';
import { surfaceOf } from './surface';

export interface Figures {
  /** By counting voxels. */
  readonly volumeMl: number;
  /** By Yu's sum of elliptical discs. */
  readonly discVolumeMl: number;
  /** From end to end along the principal axes, the longest first. */
  readonly diametersMm: Vec3;
  readonly surfaceMm2: number;
  readonly centreMm: Vec3;
}

export interface Shape {
  readonly figures: Figures;
  readonly surface: Surface;
}

const DISCS = 20;
/** Enough to find the axes by. */
const MOST_POINTS = 100_000;

/** The product of a section's two widths, from outside to outside through its centroid. */
function widthsMm2(section: readonly Loop[]): number {
  const centroid = centroidOf(section);
  const [a, b] = ([0, 1] as const).map((axis) => {
    const crossings = crossingsOf(section, axis, centroid[1 - axis]);
    return crossings.length > 0 ? crossings[crossings.length - 1] - crossings[0] : 0;
  });
  return a * b;
}

function areaMm2(surface: Surface): number {
  let twice = 0;
  for (let at = 0; at < surface.triangles.length; at += 3) {
    const [a, b, c] = [0, 1, 2].map((corner) => vertexOf(surface, surface.triangles[at + corner]));
    twice += length(cross(subtract(b, a), subtract(c, a)));
  }
  return twice / 2;
}

/** Of a mask that is 1 inside and holds at least one voxel. */
export function shapeOf(mask: Volume): Shape {
  const { grid, voxels } = mask;
  const count = voxels.reduce((sum, voxel) => sum + voxel, 0);
  const every = Math.ceil(count / MOST_POINTS);
  const points: Vec3[] = [];
  for (let at = 0, seen = 0; at < voxels.length; at++) {
    if (voxels[at] && seen++ % every === 0)
      points.push(transformPoint(grid.indexToWorld, indexAt(at, grid.size)));
  }
  const { centre, axes } = principalAxes(points);
  const surface = surfaceOf(mask);
  // With the long axis as z.
  const upright = moveSurface(surface, invert(fromColumns(axes[1], axes[2], axes[0], centre)));
  const endAlong = (axis: number, pick: typeof Math.min): number =>
    upright.points.reduce(
      (end, value, at) => (at % 3 === axis ? pick(end, value) : end),
      upright.points[axis] ?? 0,
    );
  const extentsMm = perAxis((axis) => endAlong(axis, Math.max) - endAlong(axis, Math.min));
  const [startMm, discMm] = [endAlong(2, Math.min), extentsMm[2] / DISCS];
  let sumMm2 = 0;
  for (let disc = 0; disc < DISCS; disc++)
    sumMm2 += widthsMm2(sectionAt(upright, startMm + (disc + 0.5) * discMm));
  const descending = [...extentsMm].sort((a, b) => b - a);
  return {
    surface,
    figures: {
      volumeMl: (count * voxelMm3(grid)) / 1000,
      discVolumeMl: ((Math.PI / 4) * discMm * sumMm2) / 1000,
      diametersMm: perAxis((n) => descending[n]),
      surfaceMm2: areaMm2(surface),
      centreMm: centre,
    },
  };
}
