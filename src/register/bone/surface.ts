// The CT's bone, as each voxel's distance to its surface and that surface's normal.
import { clamp } from '../../common/statistics';
import {
  compose,
  fromColumns,
  invert,
  transformPoint,
  transformVector,
  type Affine,
} from '../../geometry/affine';
import type { Box } from '../../geometry/box';
import { voxelCount, type Volume } from '../../geometry/grid';
import { cross, normalize, scale, subtract, type Vec3 } from '../../geometry/vector';
import { boneKernel } from '../../kernels/bone';
import { createArena } from '../../kernels/instantiate';
import type { Job } from '../../workers/job';
import { cropField, hounsfieldTable, type Field } from '../field';
import { freeField, resampleCrop } from '../resampleField';
import type { FixedImage } from '../images';

/** Four signed bytes a voxel: the distance in eighths of a voxel, negative inside, and the normal. */
export interface Surface extends Volume<Int8Array> {
  readonly spacingMm: number;
}

/** The share of each voxel that is bone, and the spacing to resample it to. */
export interface BoneCrop {
  readonly field: Field;
  readonly spacingMm: number;
  /** How many voxels from the bone an echo is still drawn to it; at most 15. */
  readonly reach: number;
}

/** Above most tissue with contrast, and below a thin cortex that the scanner has blurred. */
const BONE_HU = [100, 400];
const BONE_SHARE = hounsfieldTable((hu) =>
  clamp((hu - BONE_HU[0]) / (BONE_HU[1] - BONE_HU[0]), 0, 1),
);
/** A cortex is thinner than a coarse voxel, so less of one need be bone. */
const levelAt = (spacingMm: number): number => Math.min(0.5, 0.6 / spacingMm);
const INNER_REACH = 4;

export async function cropBone(
  ct: FixedImage,
  box: Box,
  { spacingMm, reach }: Omit<BoneCrop, 'field'>,
  job: Job,
): Promise<BoneCrop> {
  return { field: await cropField(ct, box, spacingMm, job.signal, BONE_SHARE), spacingMm, reach };
}

/** Runs in a worker, and frees the crop. */
export function surfaceOf(crop: BoneCrop): Surface {
  const { field, spacingMm, reach: outerReach } = resampleCrop(crop);
  const { grid, voxels } = field;
  const [[width, height, depth], count] = [grid.size, voxelCount(grid)];
  const level = levelAt(spacingMm);
  const kernel = boneKernel();
  const { exports } = kernel;
  const { reserve, copyIn } = createArena(kernel);
  // The kernels look one slice and one row beyond each end.
  const pad = (): number => reserve(4 * width * (height + 2));
  const [, values, , distances] = [pad(), copyIn(voxels), pad(), reserve(4 * count), pad()];
  freeField(field);
  const [toBone, toTissue] = [outerReach, INNER_REACH].map((reach, isInner) => {
    const squares = reserve(count);
    exports.distanceAlongRows(values, squares, height * depth, width, level, 1 - isInner);
    exports.spreadDistance(squares, distances, depth, height, width, reach);
    exports.spreadDistance(distances, squares, 1, depth, width * height, reach);
    return squares;
  });
  exports.signedDistance(values, toBone, toTissue, distances, width, height, count, level);
  exports.packSurface(distances, values, width, height, count, outerReach);
  return {
    grid,
    spacingMm,
    voxels: new Int8Array(kernel.memoryUpTo(0), values, 4 * count).slice(),
  };
}

/** Axes at a point, with z along a unit normal. */
export function axesAt(pointMm: Vec3, normal: Vec3): Affine {
  const across = normalize(cross(normal, Math.abs(normal[0]) < 0.7 ? [1, 0, 0] : [0, 1, 0]));
  return fromColumns(across, cross(normal, across), normal, pointMm);
}

/** Points of the surface about `gapMm` apart, each as axes with z outward, to the surface's voxels. */
export function sitesOn({ grid, voxels, spacingMm }: Surface, gapMm: number): Affine[] {
  const [width, height, depth] = grid.size;
  const worldToIndex = invert(grid.indexToWorld);
  const cell = Math.max(1, Math.round(gapMm / spacingMm));
  const taken = new Set<number>();
  const sites: Affine[] = [];
  for (let k = 1; k < depth - 1; k++) {
    for (let j = 1; j < height - 1; j++) {
      for (let i = 1, at = 4 * (1 + width * (j + height * k)); i < width - 1; i++, at += 4) {
        if (voxels[at] < 0 || voxels[at] > 8) continue;
        const outward: Vec3 = [voxels[at + 1], voxels[at + 2], voxels[at + 3]];
        const sizes = outward.map(Math.abs);
        const axis = sizes.indexOf(Math.max(...sizes));
        // A cell may hold several sides of a thin bone.
        const side = 2 * axis + Number(outward[axis] > 0);
        const key =
          side +
          6 *
            (Math.floor(i / cell) + width * (Math.floor(j / cell) + height * Math.floor(k / cell)));
        if (sizes[axis] < 60 || taken.has(key)) continue;
        taken.add(key);
        const normal = normalize(transformVector(grid.indexToWorld, outward));
        const voxelMm = transformPoint(grid.indexToWorld, [i, j, k]);
        const pointMm = subtract(voxelMm, scale(normal, (spacingMm * voxels[at]) / 8));
        sites.push(compose(worldToIndex, axesAt(pointMm, normal)));
      }
    }
  }
  return sites;
}
