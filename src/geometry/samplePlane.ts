import { compose, invert } from './affine';
import type { Grid, Volume } from './grid';
import { sampleCovered } from './sample';

/** Trilinear, at each pixel of a grid one voxel thick. NaN outside the volume. */
function sample(
  volume: Volume<ArrayLike<number>>,
  plane: Grid,
  zeroIsEmpty: boolean,
): Float32Array {
  const { voxels, grid } = volume;
  const m = compose(invert(grid.indexToWorld), plane.indexToWorld);
  const [width, height] = plane.size;
  const [lastX, lastY, lastZ] = grid.size.map((count) => count - 1);
  const [row, slice] = [grid.size[0], grid.size[0] * grid.size[1]];
  const values = new Float32Array(width * height).fill(NaN);
  for (let v = 0; v < height; v++) {
    for (let u = 0; u < width; u++) {
      let x = m[0] * u + m[4] * v + m[12];
      let y = m[1] * u + m[5] * v + m[13];
      let z = m[2] * u + m[6] * v + m[14];
      if (x < -0.5 || y < -0.5 || z < -0.5) continue;
      if (x >= lastX + 0.5 || y >= lastY + 0.5 || z >= lastZ + 0.5) continue;
      if (
        zeroIsEmpty &&
        voxels[((x + 0.5) | 0) + row * ((y + 0.5) | 0) + slice * ((z + 0.5) | 0)] === 0
      )
        continue;
      if (x < 0) x = 0;
      if (y < 0) y = 0;
      if (z < 0) z = 0;
      const i = x | 0,
        j = y | 0,
        k = z | 0;
      const at = i + row * j + slice * k;
      const di = i < lastX ? 1 : 0,
        dj = j < lastY ? row : 0,
        dk = k < lastZ ? slice : 0;
      const a = voxels[at],
        b = voxels[at + di],
        c = voxels[at + dj],
        d = voxels[at + dj + di];
      const e = voxels[at + dk],
        f = voxels[at + dk + di],
        g = voxels[at + dk + dj],
        h = voxels[at + dk + dj + di];
      if (zeroIsEmpty && !(a && b && c && d && e && f && g && h)) {
        values[v * width + u] = sampleCovered(volume as Volume, x, y, z);
        continue;
      }
      const fx = x - i,
        fy = y - j;
      const near = (a + fx * (b - a)) * (1 - fy) + (c + fx * (d - c)) * fy;
      const far = (e + fx * (f - e)) * (1 - fy) + (g + fx * (h - g)) * fy;
      values[v * width + u] = near + (z - k) * (far - near);
    }
  }
  return values;
}

export const samplePlane = (volume: Volume<ArrayLike<number>>, plane: Grid): Float32Array =>
  sample(volume, plane, false);

/** For ultrasound: NaN also where it is empty, with no dark rim around that. */
export const sampleCoveredPlane = (volume: Volume, plane: Grid): Float32Array =>
  sample(volume, plane, true);
