import { voxelMm3, type Grid, type Volume } from '../../geometry/grid';
import { takeConnected } from '../../image/connected';
import { boundsOf, crop, trim, widen } from '../../image/crop';
import { gridAround, resample } from '../../image/resample';
import type { Filtered } from './filter';
import type { GreyRange } from './options';

/** Holes up to this size are speckle, and are filled. */
const SPECKLE_HOLE_MM3 = 20;

/** Added to each voxel's margin within the range, since 0 means empty. */
const ON_EDGE = 512;

/** The connected parts of a mask, as offsets. It clears the mask. */
export function takeParts({ grid, voxels }: Volume): number[][] {
  const parts = [];
  for (let at = voxels.indexOf(1); at >= 0; at = voxels.indexOf(1, at)) {
    parts.push(takeConnected(voxels, grid.size, at));
  }
  return parts;
}

/** Clears the mask, as `takeParts` does. */
export const largestPart = (mask: Volume): number[] =>
  takeParts(mask).reduce((most, part) => (part.length > most.length ? part : most), []);

/** The voxels in range that are joined to the seed, as a mask on the image's grid. */
export function connectedRegion(
  { grid, voxels }: Filtered,
  seed: number,
  [lowest, highest]: GreyRange,
): Volume {
  const mask = new Uint8Array(voxels.length);
  for (let at = 0; at < mask.length; at++) {
    if (voxels[at] > 0 && voxels[at] >= lowest && voxels[at] <= highest) mask[at] = 1;
  }
  const part = takeConnected(mask, grid.size, seed);
  mask.fill(0);
  for (const at of part) mask[at] = 1;
  return { grid, voxels: mask };
}

/**
 * A region of the filtered image, on the finer lattice of the volume that it came from, cropped.
 * The boundary falls where the interpolated image leaves the range.
 */
export function refineRegion(
  region: Volume,
  image: Filtered,
  range: GreyRange,
  grid: Grid,
): Volume | undefined {
  const bounds = boundsOf(region);
  if (!bounds) return undefined;
  const box = widen(bounds, [2, 2, 2]);
  const [inside, greys] = [crop(region, box).voxels, crop(image, box)];
  const [lowest, highest] = [
    range[0] > 1 ? range[0] : -ON_EDGE,
    range[1] < 255 ? range[1] : ON_EDGE,
  ];
  // Interpolating the greys would put voxels in range wherever too dark meets too bright.
  const margins = greys.voxels.map(
    (grey) => grey && ON_EDGE + Math.min(grey - lowest, highest - grey),
  );
  const outside = { grid: greys.grid, voxels: inside.map((voxel) => 1 - voxel) };
  // The first part holds the box's corner, and so is no hole.
  for (const [n, part] of takeParts(outside).entries()) {
    const isSpeckle = n > 0 && part.length * voxelMm3(image.grid) < SPECKLE_HOLE_MM3;
    for (const at of part) {
      if (isSpeckle) margins[at] = ON_EDGE + 1;
      // Other regions in range are no part of this one.
      else if (margins[at] >= ON_EDGE) margins[at] = 0;
    }
  }
  // Interpolation may round a value at the very end of the range out of it.
  const fine = resample(
    { grid: greys.grid, voxels: margins },
    gridAround(greys.grid, grid),
    (margin) => Number(margin > ON_EDGE - 1e-4),
  );
  // One stray voxel would spoil a diameter.
  for (const at of largestPart(fine)) fine.voxels[at] = 1;
  return trim(fine);
}
