import { spacingMmOf, voxelCount, voxelMm3, type Grid, type Volume } from '../../geometry/grid';
import { perAxis, type Vec3 } from '../../geometry/vector';
import { fillGaps } from '../../image/fillGaps';
import { medianCovered } from '../../image/median';
import { shrink } from '../../image/shrink';
import { smoothCovered } from '../../image/smooth';
import type { ClickSettings } from './options';

/** Wider gaps hide too much, and count as the edge of the swept region. */
const WIDEST_GAP_MM = 2;
/** A filtered image needs no voxels much finer than its filter. */
const VOXEL_PER_FILTER = 0.8;
/** Above this many voxels the image is shrunk further, for speed. */
const MANY_VOXELS = 4e6;

export type Filtered = Volume<Float32Array>;

export function shrinkFactors(grid: Grid, { filter, filterMm }: ClickSettings): Vec3 {
  const spacingMm = spacingMmOf(grid);
  const wantedMm = filter === 'none' ? 0 : VOXEL_PER_FILTER * filterMm;
  const [near, coarse] = [Math.round, Math.ceil].map((round) =>
    perAxis((axis) => Math.max(1, round(wantedMm / spacingMm[axis] - 1e-6))),
  );
  return voxelCount(grid) / (near[0] * near[1] * near[2]) > MANY_VOXELS ? coarse : near;
}

export function gaussian(image: Filtered, sigmaMm: number): Filtered {
  const voxels = sigmaMm / Math.cbrt(voxelMm3(image.grid));
  return smoothCovered(image, Math.max(1, Math.round(2 * voxels ** 2)));
}

/** Fills gaps and filters, on a grid that may be coarser than the volume's. */
export function filterVolume(volume: Volume, settings: ClickSettings): Filtered {
  const { filter, filterMm } = settings;
  const image = shrink(volume, shrinkFactors(volume.grid, settings));
  fillGaps(image, WIDEST_GAP_MM);
  if (filter !== 'median') return filter === 'none' ? image : gaussian(image, filterMm);
  const radius = (Math.sqrt(3) * filterMm) / Math.cbrt(voxelMm3(image.grid)) - 0.5;
  return medianCovered(image, Math.max(1, Math.round(radius)));
}
