import type { Contour } from '../formats/dicom/writeStructureSet';
import { column, invert, transformPoint } from '../geometry/affine';
import { signedVoxelMm3, type Grid } from '../geometry/grid';
import { areaOf, withKeyholes } from '../geometry/loops';
import { moveSurface, sectionAt, type Surface } from '../geometry/surface';
import { cross, length } from '../geometry/vector';

/** Smaller loops are where a slice grazes the surface, and some planning systems refuse them. */
const SMALLEST_MM2 = 0.1;

/**
 * Where a grid's slices cut a surface. `isCut` if part of the surface lies beyond the grid.
 * `sliceZs` places uneven slices, as fractional indices of the grid.
 */
export function contoursOn(
  surface: Surface,
  grid: Grid,
  sliceZs = Array.from({ length: grid.size[2] }, (_, z) => z),
): { contours: Contour[]; isCut: boolean } {
  const { size, indexToWorld } = grid;
  const inVoxels = moveSurface(surface, invert(indexToWorld));
  const pixelMm2 = length(cross(column(indexToWorld, 0), column(indexToWorld, 1)));
  const isMirrored = signedVoxelMm3(grid) < 0;
  const heights = inVoxels.points.filter((_, at) => at % 3 === 2).sort();
  const contours: Contour[] = [];
  for (const [slice, z] of sliceZs.entries()) {
    if (!(z >= heights[0] && z <= heights[heights.length - 1])) continue;
    const loops = sectionAt(inVoxels, z)
      .filter((loop) => Math.abs(areaOf(loop)) * pixelMm2 >= SMALLEST_MM2)
      .map((loop) => (isMirrored ? [...loop].reverse() : loop));
    for (const loop of withKeyholes(loops)) {
      contours.push({
        slice,
        pointsMm: loop.map(([x, y]) => transformPoint(indexToWorld, [x, y, z])),
      });
    }
  }
  return {
    contours,
    isCut: inVoxels.points.some((index, at) => index < -1 || index > size[at % 3]),
  };
}
