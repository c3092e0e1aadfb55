import { invert, transformPoint, transformVector } from '../../geometry/affine';
import type { Volume } from '../../geometry/grid';
import type { Vec3 } from '../../geometry/vector';
import type { Rays } from './rays';

/** The grey levels along each ray, averaged over its cone. */
export interface Profiles {
  /** Between two radii. NaN where too little of that stretch was swept. */
  meanGrey(ray: number, fromMm: number, toMm: number): number;
  /** For each ray, the radius at which the swept region ends. */
  readonly sweptMm: Float64Array;
}

/** Low, since a volume with no hole filling is mostly gaps. */
const MIN_SWEPT_SHARE = 0.2;

/** The cost is the same for any voxel size, and the cone's many samples average the speckle. */
export function sampleProfiles(
  { grid, voxels }: Volume,
  { cones }: Rays,
  centreMm: Vec3,
  reachMm: number,
  bins = 96,
): Profiles {
  const [width, height, depth] = grid.size;
  const stepMm = reachMm / bins;
  const toIndex = invert(grid.indexToWorld);
  const [cx, cy, cz] = transformPoint(toIndex, centreMm).map((index) => index + 0.5);
  // Running sums along each ray, so that any stretch is one subtraction.
  const greys = new Float64Array(cones.length * (bins + 1));
  const counts = new Float64Array(greys.length);
  const sweptMm = new Float64Array(cones.length);
  cones.forEach((cone, ray) => {
    const first = ray * (bins + 1) + 1;
    cone.forEach((direction, n) => {
      const [dx, dy, dz] = transformVector(toIndex, direction);
      for (let bin = 0; bin < bins; bin++) {
        const radiusMm = (bin + (n + 0.5) / cone.length) * stepMm;
        const x = cx + radiusMm * dx;
        const y = cy + radiusMm * dy;
        const z = cz + radiusMm * dz;
        if (x < 0 || y < 0 || z < 0 || x >= width || y >= height || z >= depth) continue;
        const grey = voxels[(x | 0) + width * ((y | 0) + height * (z | 0))];
        if (!grey) continue;
        greys[first + bin] += grey;
        counts[first + bin]++;
      }
    });
    for (let bin = 0, at = first; bin < bins; bin++, at++) {
      const share = counts[at] / cone.length;
      if (share > MIN_SWEPT_SHARE) sweptMm[ray] = (bin + 1) * stepMm;
      greys[at] = greys[at - 1] + greys[at] / cone.length;
      counts[at] = counts[at - 1] + share;
    }
  });

  function sumTo(sums: Float64Array, ray: number, radiusMm: number): number {
    const bin = Math.min(bins - 1e-9, Math.max(0, radiusMm / stepMm));
    const at = ray * (bins + 1) + (bin | 0);
    return sums[at] + (bin - (bin | 0)) * (sums[at + 1] - sums[at]);
  }
  return {
    sweptMm,
    meanGrey(ray, fromMm, toMm) {
      const count = sumTo(counts, ray, toMm) - sumTo(counts, ray, fromMm);
      if (count * stepMm <= MIN_SWEPT_SHARE * (toMm - Math.max(0, fromMm))) return NaN;
      return (sumTo(greys, ray, toMm) - sumTo(greys, ray, fromMm)) / count;
    },
  };
}
