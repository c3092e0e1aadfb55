import type { Volume } from './grid';

/** Trilinear, over the neighbours that are not empty. 0 if all are, or outside the grid. */
export function sampleCovered(
  { grid, voxels }: Volume<ArrayLike<number>>,
  x: number,
  y: number,
  z: number,
): number {
  const [width, height, depth] = grid.size;
  const [x0, y0, z0] = [Math.floor(x), Math.floor(y), Math.floor(z)];
  let sum = 0;
  let total = 0;
  for (let corner = 0; corner < 8; corner++) {
    const i = x0 + (corner & 1);
    const j = y0 + ((corner >> 1) & 1);
    const k = z0 + (corner >> 2);
    if (i < 0 || j < 0 || k < 0 || i >= width || j >= height || k >= depth) continue;
    const value = voxels[i + width * (j + height * k)];
    if (value === 0) continue;
    const weight = (1 - Math.abs(x - i)) * (1 - Math.abs(y - j)) * (1 - Math.abs(z - k));
    sum += weight * value;
    total += weight;
  }
  return total > 1e-6 ? sum / total : 0;
}
