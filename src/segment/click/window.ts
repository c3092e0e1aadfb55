// A large volume is searched only around the point, since filtering all of a liver takes many seconds.
import { invert, transformPoint } from '../../geometry/affine';
import { spacingMmOf, voxelCount, type Volume } from '../../geometry/grid';
import { perAxis, type Vec3 } from '../../geometry/vector';
import { crop } from '../../image/crop';
import { boxAround, clip } from '../../image/resample';

/** In radii of a ball as large as the size limit. */
const FIRST_REACH = 1.5;
const LEAST_REACH_MM = 40;
/** The filter and the search for the edge look this far around a region. */
const ROOM_MM = 4;

/** Calls `outline` with ever more of the volume, until its mask stays clear of where that was cut. */
export function inGrowingWindow<Result extends { readonly mask: Volume }>(
  volume: Volume,
  seedMm: Vec3,
  limitMl: number,
  outline: (part: Volume) => Result,
): Result {
  const { grid } = volume;
  const seed = transformPoint(invert(grid.indexToWorld), seedMm).map(Math.round);
  const inVoxels = (mm: number): Vec3 => perAxis((axis) => Math.ceil(mm / spacingMmOf(grid)[axis]));
  const [radiusMm, room] = [Math.cbrt((750 * limitMl) / Math.PI), inVoxels(ROOM_MM)];
  for (let reachMm = Math.max(LEAST_REACH_MM, FIRST_REACH * radiusMm); ; reachMm *= 2) {
    const reach = inVoxels(reachMm);
    const box = clip(
      {
        first: perAxis((axis) => seed[axis] - reach[axis]),
        size: perAxis((axis) => 2 * reach[axis] + 1),
      },
      grid,
    );
    if (!(4 * box.size[0] * box.size[1] * box.size[2] < voxelCount(grid))) return outline(volume);
    const result = outline(crop(volume, box));
    const { first, size } = boxAround(result.mask.grid, grid);
    const isClear = [0, 1, 2].every((axis) => {
      const [start, end] = [box.first[axis], box.first[axis] + box.size[axis]];
      return (
        (start === 0 || first[axis] >= start + room[axis]) &&
        (end === grid.size[axis] || first[axis] + size[axis] <= end - room[axis])
      );
    });
    if (isClear) return result;
  }
}
