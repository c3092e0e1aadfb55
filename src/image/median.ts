import type { Volume } from '../geometry/grid';
import { forEachLine } from './lines';

/** The median of the grey levels in a cube around each voxel. Empty voxels (0) stay out of it. */
export function medianCovered(
  { grid, voxels }: Volume<Float32Array>,
  radius: number,
): Volume<Float32Array> {
  const [width, height, depth] = grid.size;
  const greys = new Uint8ClampedArray(voxels);
  const medians = new Float32Array(voxels.length);
  const counts = new Int32Array(256);
  forEachLine(grid.size, 0, (first) => {
    const [y, z] = [(first / width) % height, Math.floor(first / width / height)];
    const rows: number[] = [];
    for (let k = Math.max(0, z - radius); k <= Math.min(depth - 1, z + radius); k++) {
      for (let j = Math.max(0, y - radius); j <= Math.min(height - 1, y + radius); j++) {
        rows.push(width * (j + height * k));
      }
    }
    // The histogram slides along the row, and the median moves only as far as it must.
    let [total, below, middle] = [0, 0, 1];
    const count = (x: number, change: number): void => {
      if (x < 0 || x >= width) return;
      for (const row of rows) {
        const grey = greys[row + x];
        if (!grey) continue;
        counts[grey] += change;
        total += change;
        if (grey < middle) below += change;
      }
    };
    counts.fill(0);
    for (let x = -radius; x < width; x++) {
      count(x + radius, 1);
      count(x - radius - 1, -1);
      if (x < 0 || !greys[first + x]) continue;
      while (2 * below >= total) below -= counts[--middle];
      while (2 * (below + counts[middle]) < total) below += counts[middle++];
      medians[first + x] = middle;
    }
  });
  return { grid, voxels: medians };
}
