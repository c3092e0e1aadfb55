import type { Vec3 } from '../geometry/vector';

/** Visits each line of voxels along an axis, by its first offset and the step between its voxels. */
export function forEachLine(
  size: Vec3,
  axis: number,
  visit: (first: number, step: number) => void,
): void {
  const step = [1, size[0], size[0] * size[1]][axis];
  for (let start = 0; start < size[0] * size[1] * size[2]; start += step * size[axis]) {
    for (let first = start; first < start + step; first++) visit(first, step);
  }
}
