import { spacingMmOf, type Volume } from '../geometry/grid';
import { forEachLine } from './lines';

/**
 * The signed distance transform of a mask: positive inside, negative outside, and at most `reachMm`
 * either way.
 */
export function depthsMm({ grid, voxels }: Volume, reachMm: number): Float32Array {
  const squares = new Float32Array(voxels.length).fill(reachMm ** 2);
  spacingMmOf(grid).forEach((stepMm, axis) => {
    const count = grid.size[axis];
    const [before, labels] = [new Float32Array(count), new Uint8Array(count)];
    forEachLine(grid.size, axis, (first, step) => {
      for (let n = 0; n < count; n++) {
        before[n] = squares[first + n * step];
        labels[n] = voxels[first + n * step];
      }
      for (let n = 0; n < count; n++) {
        let best = before[n];
        for (let k = 1, square = stepMm ** 2; square < best; square = (++k * stepMm) ** 2) {
          if (n - k >= 0)
            best = Math.min(best, square + (labels[n - k] === labels[n] ? before[n - k] : 0));
          if (n + k < count)
            best = Math.min(best, square + (labels[n + k] === labels[n] ? before[n + k] : 0));
        }
        squares[first + n * step] = best;
      }
    });
  });
  return squares.map((square, at) => (voxels[at] ? 1 : -1) * Math.sqrt(square));
}
