import { invert, transformPoint, translation, compose } from '../geometry/affine';
import { spacingMmOf, type Grid, type Volume } from '../geometry/grid';
import { distance, perAxis, type Vec3 } from '../geometry/vector';
import { crop, trim } from './crop';

/**
 * The mask with spheres painted (1) or erased (0), on its own lattice. Undefined if nothing is
 * left.
 */
export function paintSpheres(
  mask: Volume,
  centresMm: readonly Vec3[],
  radiusMm: number,
  value: 0 | 1,
): Volume | undefined {
  const [toIndex, spacingMm] = [invert(mask.grid.indexToWorld), spacingMmOf(mask.grid)];
  const centres = centresMm.map((point) => transformPoint(toIndex, point));
  const reach = perAxis((axis) => Math.ceil(radiusMm / spacingMm[axis]) + 1);
  const along = (axis: number): number[] => centres.map((centre) => Math.round(centre[axis]));
  const first = perAxis((axis) => Math.min(0, Math.min(...along(axis)) - reach[axis]));
  const size = perAxis(
    (axis) =>
      Math.max(mask.grid.size[axis], Math.max(...along(axis)) + reach[axis] + 1) - first[axis],
  );
  const painted = crop(mask, { first, size });
  centres.forEach((centre, n) => {
    const corner = perAxis((axis) => Math.round(centre[axis]) - reach[axis] - first[axis]);
    const box: Grid = {
      size: perAxis((axis) => 2 * reach[axis] + 1),
      indexToWorld: compose(painted.grid.indexToWorld, translation(corner)),
    };
    for (let z = 0; z < box.size[2]; z++) {
      for (let y = 0; y < box.size[1]; y++) {
        const row = corner[0] + size[0] * (corner[1] + y + size[1] * (corner[2] + z));
        for (let x = 0; x < box.size[0]; x++) {
          if (painted.voxels[row + x] === value) continue;
          const pointMm = transformPoint(box.indexToWorld, [x, y, z]);
          if (distance(pointMm, centresMm[n]) <= radiusMm) painted.voxels[row + x] = value;
        }
      }
    }
  });
  return trim(painted);
}
