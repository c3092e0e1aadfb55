// Lumpy lesions of known shape, set into real ultrasound by scaling its grey levels.
import { between, normal, seededRandom, type Random } from '../../src/common/random';
import { clamp } from '../../src/common/statistics';
import { invert, transformPoint } from '../../src/geometry/affine';
import { spacingMmOf, voxelMm3, type Volume } from '../../src/geometry/grid';
import { add, cross, dot, length, normalize, perAxis } from '../../src/geometry/vector';
import { scale, subtract, type Vec3 } from '../../src/geometry/vector';
import { indexAt } from '../../src/image/connected';
import { crop } from '../../src/image/crop';
import { boxAround } from '../../src/image/resample';
import type { Stroke } from '../../src/segment/stroke/fit';

export const SETTINGS = ['plain', 'vessel', 'shadow', 'enhancement', 'cut', 'mixed'] as const;

interface LesionPlan {
  /** Times the grey level of the tissue. */
  readonly echo: number;
  readonly setting?: (typeof SETTINGS)[number];
  readonly radiiMm?: readonly [number, number];
  /** Scales the same lesion, at the same place. */
  readonly growth?: number;
  readonly blurMm?: number;
  /** Only the slice through its middle is made. */
  readonly isSlice?: boolean;
}

interface PlantedLesion {
  readonly volume: Volume;
  /** On the volume's grid. */
  readonly truth: Volume;
  readonly stroke: Stroke;
  borderToward(direction: Vec3): Vec3;
}

const STROKE_ERROR_MM = 0.7;
/** Darker tissue is shadow or fluid, where no lesion could be seen. */
const DARKEST_TISSUE = 30;

export const randomDirection = (random: Random): Vec3 => normalize(perAxis(() => normal(random)));

/** A place with swept tissue all around it. */
function choosePlace({ grid, voxels }: Volume, reachMm: number, random: Random): Vec3 {
  const toIndex = invert(grid.indexToWorld);
  const greyAt = (pointMm: Vec3): number => {
    const [x, y, z] = transformPoint(toIndex, pointMm).map(Math.round);
    const isInGrid = [x, y, z].every((index, axis) => index >= 0 && index < grid.size[axis]);
    return isInGrid ? voxels[x + grid.size[0] * (y + grid.size[1] * z)] : 0;
  };
  for (;;) {
    const index = perAxis((axis) => random() * grid.size[axis]);
    const centreMm = transformPoint(grid.indexToWorld, index);
    const greys = Array.from({ length: 100 }, () =>
      greyAt(add(centreMm, scale(randomDirection(random), reachMm * Math.cbrt(random())))),
    ).sort((a, b) => a - b);
    if (greys[0] > 0 && greys[50] >= DARKEST_TISSUE && greys[50] < 150) return centreMm;
  }
}

export function plantLesion(tissue: Volume, seed: number, plan: LesionPlan): PlantedLesion {
  const { echo, setting = 'plain', radiiMm = [6, 8], growth = 1, blurMm = 0.25 } = plan;
  const random = seededRandom(seed);
  const plainMm = between(random, ...radiiMm);
  const sizeMm = growth * plainMm;
  const centreMm = choosePlace(tissue, 1.6 * plainMm, random);
  const [long, beam, along] = [0, 1, 2].map(() => randomDirection(random));
  const stretch = between(random, 0, 0.3);
  const lumps = Array.from({ length: 8 }, () => ({
    toward: randomDirection(random),
    height: between(random, -0.2, 0.25),
  }));
  const radiusAt = (direction: Vec3): number =>
    lumps.reduce(
      (sum, { toward, height }) => sum + height * Math.exp(7 * (dot(direction, toward) - 1)),
      1 + stretch * (dot(direction, long) ** 2 - 1 / 3),
    ) * sizeMm;
  const borderToward = (direction: Vec3): Vec3 =>
    add(centreMm, scale(direction, radiusAt(direction)));

  const toIndex = invert(tissue.grid.indexToWorld);
  const reach = spacingMmOf(tissue.grid).map((stepMm) => Math.ceil((3.5 * plainMm) / stepMm));
  if (plan.isSlice) reach[2] = 0;
  const middle = transformPoint(toIndex, centreMm);
  const volume = crop(tissue, {
    first: perAxis((axis) => Math.round(middle[axis]) - reach[axis]),
    size: perAxis((axis) => 2 * reach[axis] || 1),
  });
  const truth = new Uint8Array(volume.voxels.length);
  const within = (depthMm: number): number => 1 / (1 + Math.exp(-depthMm / (0.6 * blurMm)));
  const vesselAxis = normalize(cross(beam, long));
  volume.voxels.forEach((grey, at) => {
    const point = transformPoint(volume.grid.indexToWorld, indexAt(at, volume.grid.size));
    const offset = subtract(point, centreMm);
    const depth = dot(offset, beam);
    if (!grey || (setting === 'cut' && depth > 0.6 * sizeMm)) return (volume.voxels[at] = 0);
    const awayMm = length(offset) || 1e-6;
    const depthMm = awayMm > 2 * sizeMm ? -9 : radiusAt(scale(offset, 1 / awayMm)) - awayMm;
    truth[at] = Number(depthMm > 0);
    let [inside, outside] = [echo, 1];
    if (setting === 'mixed' && depth > 0) inside = echo < 1 ? 1.7 : 0.5;
    if (setting === 'vessel') {
      const fromAxis = cross(subtract(offset, scale(beam, radiusAt(beam) + 1.5)), vesselAxis);
      outside = 1 + (Math.min(echo, 0.4) - 1) * within(2.5 - length(fromAxis));
    }
    if ((setting === 'shadow' || setting === 'enhancement') && depth > 0) {
      const behind = within(0.7 * sizeMm - length(cross(offset, beam)));
      outside = 1 + behind * (setting === 'shadow' ? -0.65 : 0.6);
    }
    const gain = outside + (inside - outside) * within(depthMm);
    volume.voxels[at] = clamp(Math.round(grey * gain), 1, 255);
  });

  // A stroke is drawn where both ends can be seen.
  const across = setting === 'plain' ? along : normalize(cross(along, beam));
  const [from, to] = [across, scale(across, -1)].map((direction) =>
    add(borderToward(direction), scale(randomDirection(random), STROKE_ERROR_MM * random())),
  );
  return { volume, truth: { ...volume, voxels: truth }, stroke: [from, to], borderToward };
}

const countOf = ({ voxels }: Volume): number => voxels.reduce((sum, voxel) => sum + voxel, 0);

/** `mask` must be a box of the truth's lattice. */
export function compareMasks(
  mask: Volume,
  truth: Volume,
): { dice: number; volumeError: number; trueMl: number } {
  const same = crop(truth, boxAround(mask.grid, truth.grid)).voxels;
  const shared = mask.voxels.reduce((sum, voxel, at) => sum + (voxel & same[at]), 0);
  const [found, real] = [countOf(mask), countOf(truth)];
  return {
    dice: (2 * shared) / (found + real),
    volumeError: found / real - 1,
    trueMl: (real * voxelMm3(truth.grid)) / 1000,
  };
}
