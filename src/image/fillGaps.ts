import { spacingMmOf, type Volume } from '../geometry/grid';
import { forEachLine } from './lines';

/**
 * Interpolates, in place, the empty voxels (0) that lie between data along an axis. It never
 * extrapolates.
 */
export function fillGaps({ grid, voxels }: Volume<Float32Array>, widestMm: number): void {
  spacingMmOf(grid).forEach((stepMm, axis) => {
    const longest = Math.max(1, Math.floor(widestMm / stepMm));
    forEachLine(grid.size, axis, (first, step) => {
      for (let n = 0, last = -Infinity; n < grid.size[axis]; n++) {
        const to = voxels[first + n * step];
        if (!to) continue;
        if (n - last > 1 && n - last - 1 <= longest) {
          const from = voxels[first + last * step];
          for (let k = last + 1; k < n; k++) {
            voxels[first + k * step] = from + ((to - from) * (k - last)) / (n - last);
          }
        }
        last = n;
      }
    });
  });
}
