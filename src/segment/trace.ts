// A structure from contours drawn in parallel planes, by shape-based interpolation: the signed
// distance maps of neighbouring planes are blended.
import { InputError } from '../common/errors';
import { fromColumns, invert, transformPoint, type Affine } from '../geometry/affine';
import { allocateVoxels, finestSpacingMm, type Grid, type Volume } from '../geometry/grid';
import { fillLoops } from '../geometry/loops';
import { principalAxes } from '../geometry/moments';
import type { Loop } from '../geometry/surface';
import { perAxis, scale, type Vec3 } from '../geometry/vector';
import { depthsMm } from '../image/depth';
import { resampleMask } from '../image/resample';

const REACH_MM = 40;

interface Section {
  /** In voxels, as are its loops. */
  readonly z: number;
  readonly loops: Loop[];
}

function sectionsOf(contours: readonly Vec3[][]): Section[] {
  const sections: Section[] = [];
  for (const points of [...contours].sort((a, b) => a[0][2] - b[0][2])) {
    const z = points[0][2];
    if (points.some((point) => Math.abs(point[2] - z) > 0.5)) {
      throw new InputError(
        'The contours are not in parallel planes. Draw them all in one view, and do not turn it.',
      );
    }
    if (z - (sections.at(-1)?.z ?? -Infinity) > 0.5) sections.push({ z, loops: [] });
    sections[sections.length - 1].loops.push(points.map(([x, y]) => [x, y]));
  }
  return sections;
}

/** Axes in the plane of the largest contour, one voxel long. */
function axesOf(contours: readonly Vec3[][], stepMm: number): Affine {
  const { axes, centre } = principalAxes(contours.reduce((a, b) => (b.length > a.length ? b : a)));
  const [x, y, z] = axes.map((axis) => scale(axis, stepMm));
  return fromColumns(x, y, z, centre);
}

/** On the lattice of `grid`. Beyond each last contour it closes within half the step between contours. */
export function maskFromContours(contoursMm: readonly Vec3[][], grid: Grid): Volume {
  const stepMm = finestSpacingMm(grid) / 2;
  const axes = axesOf(contoursMm, stepMm);
  const points = contoursMm.flat().map((point) => transformPoint(invert(axes), point));
  const [low, high] = [Math.min, Math.max].map((pick) =>
    perAxis((axis) => points.reduce((end, point) => pick(end, point[axis]), 0)),
  );
  const margin = perAxis((axis) => 2 + (axis < 2 ? 0 : Math.ceil((high[2] - low[2]) / 2)));
  const origin = transformPoint(
    axes,
    perAxis((axis) => low[axis] - margin[axis]),
  );
  const own: Grid = {
    size: perAxis((axis) => Math.ceil(high[axis] - low[axis]) + 2 * margin[axis] + 1),
    indexToWorld: [...axes.slice(0, 12), ...origin, 1],
  };
  const toOwn = invert(own.indexToWorld);
  const sections = sectionsOf(
    contoursMm.map((contour) => contour.map((point) => transformPoint(toOwn, point))),
  );
  if (sections.length < 2)
    throw new InputError(
      'A volume needs contours in at least two planes. Scroll to another slice, and draw one there.',
    );

  const plane: Grid = { ...own, size: [own.size[0], own.size[1], 1] };
  const maps = sections.map(({ loops }) => {
    const voxels = allocateVoxels(plane);
    fillLoops(voxels, own.size[0], loops);
    return depthsMm({ grid: plane, voxels }, REACH_MM);
  });
  const voxels = allocateVoxels(own);
  for (let z = 0; z < own.size[2]; z++) {
    const passed = sections.filter((section) => section.z <= z).length;
    const next = Math.min(sections.length - 1, Math.max(1, passed));
    const t = (z - sections[next - 1].z) / (sections[next].z - sections[next - 1].z);
    const beyond = 2 * Math.max(0, -t, t - 1);
    if (beyond >= 1) continue;
    const share = Math.min(1, Math.max(0, t));
    const depths = maps[next].map((depth, at) => share * depth + (1 - share) * maps[next - 1][at]);
    const minMm = depths.reduce((a, b) => Math.max(a, b)) * (1 - Math.sqrt(1 - beyond ** 2));
    voxels.set(
      depths.map((depth) => Number(depth > minMm)),
      z * depths.length,
    );
  }
  const mask = resampleMask({ grid: own, voxels }, grid);
  if (!mask) throw new InputError('The contours enclose no voxel of the volume. Draw larger ones.');
  return mask;
}
