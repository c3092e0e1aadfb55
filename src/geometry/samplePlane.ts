import { compose, invert } from './affine';
import type { Grid, Volume } from './grid';
import { sampleCovered } from './sample';

type Values = Volume<ArrayLike<number>>;

const mix = (a: number, b: number, share: number): number => a + share * (b - a);

/** For coordinates that are not negative. Where a neighbour is 0, `atGap` gives the value instead. */
function trilinear(
  { voxels, grid: { size } }: Values,
  x: number,
  y: number,
  z: number,
  atGap?: (x: number, y: number, z: number) => number,
): number {
  const i = x | 0;
  const j = y | 0;
  const k = z | 0;
  const right = i + 1 < size[0] ? 1 : 0;
  const down = j + 1 < size[1] ? size[0] : 0;
  const near = i + size[0] * (j + size[1] * k);
  const far = near + (k + 1 < size[2] ? size[0] * size[1] : 0);
  const a = voxels[near];
  const b = voxels[near + right];
  const c = voxels[near + down];
  const d = voxels[near + down + right];
  const e = voxels[far];
  const f = voxels[far + right];
  const g = voxels[far + down];
  const h = voxels[far + down + right];
  if (atGap && !(a && b && c && d && e && f && g && h)) return atGap(x, y, z);
  return mix(
    mix(mix(a, b, x - i), mix(c, d, x - i), y - j),
    mix(mix(e, f, x - i), mix(g, h, x - i), y - j),
    z - k,
  );
}

function sample(
  volume: Values,
  plane: Grid,
  atGap?: Parameters<typeof trilinear>[4],
): Float32Array {
  const m = compose(invert(volume.grid.indexToWorld), plane.indexToWorld);
  const [width, height] = plane.size;
  const [endX, endY, endZ] = volume.grid.size.map((count) => count - 0.5);
  const values = new Float32Array(width * height).fill(NaN);
  for (let v = 0; v < height; v++) {
    for (let u = 0; u < width; u++) {
      const x = m[0] * u + m[4] * v + m[12];
      const y = m[1] * u + m[5] * v + m[13];
      const z = m[2] * u + m[6] * v + m[14];
      if (x < -0.5 || y < -0.5 || z < -0.5 || x >= endX || y >= endY || z >= endZ) continue;
      values[v * width + u] = trilinear(
        volume,
        Math.max(0, x),
        Math.max(0, y),
        Math.max(0, z),
        atGap,
      );
    }
  }
  return values;
}

/** Trilinear, at each pixel of a grid one voxel thick. NaN outside the volume. */
export const samplePlane = (volume: Values, plane: Grid): Float32Array => sample(volume, plane);

/** For ultrasound: NaN also where the nearest voxel is empty, with no dark rim around that. */
export function sampleCoveredPlane(volume: Volume, plane: Grid): Float32Array {
  const [width, height] = volume.grid.size;
  return sample(volume, plane, (x, y, z) => {
    const nearest = Math.round(x) + width * (Math.round(y) + height * Math.round(z));
    return volume.voxels[nearest] ? sampleCovered(volume, x, y, z) : NaN;
  });
}
