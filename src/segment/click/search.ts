// Rohling's segmentation: fill gaps, filter, threshold, and keep what is joined to a point.
import { InputError } from '../../common/errors';
import { invert, transformPoint } from '../../geometry/affine';
import type { Grid, Volume } from '../../geometry/grid';
import type { Vec3 } from '../../geometry/vector';
import { crop } from '../../image/crop';
import { boxAround } from '../../image/resample';
import type { WarningCode } from '../warnings';
import { checkRegion, isTube } from './checks';
import { filterVolume, type Filtered } from './filter';
import { bestGrowthStage } from './grow';
import { clickOptionsSchema, type GreyRange, type ClickSettings } from './options';
import { connectedRegion, refineRegion } from './region';
import { findEdge } from './threshold';

/** A filtered volume with a point in it, ready to be thresholded any number of times. */
export interface SeededImage {
  readonly image: Filtered;
  /** An offset into the image. */
  readonly seed: number;
  /** Of the volume. */
  readonly grid: Grid;
  readonly settings: ClickSettings;
  /** From finding the range. */
  readonly warningCodes?: readonly WarningCode[];
  readonly contrast?: number;
}

interface Region {
  /** 1 inside, on a box of the volume's lattice. */
  readonly mask: Volume;
  readonly warningCodes: readonly WarningCode[];
}

/** A weaker step, in deviations of the filtered speckle, could be speckle itself. */
const MIN_CONTRAST = 3;
const CLEAR_CONTRAST = 6;

const offsetOf = ([x, y, z]: readonly number[], { size }: Grid): number =>
  x + size[0] * (y + size[1] * z);

export function prepareSeededImage(
  volume: Volume,
  seedMm: Vec3,
  settings: ClickSettings,
): SeededImage {
  const image = filterVolume(volume, settings);
  const index = transformPoint(invert(image.grid.indexToWorld), seedMm).map(Math.round);
  const seed = offsetOf(index, image.grid);
  if (!index.every((at, axis) => at >= 0 && at < image.grid.size[axis]) || !image.voxels[seed]) {
    throw new InputError(
      'The point lies outside the swept region. Choose one inside the structure.',
      { code: 'OUTSIDE_SWEEP' },
    );
  }
  return { image, seed, grid: volume.grid, settings };
}

/** Finds whether the structure is dark or bright, and the threshold at its edge. */
export function findRange(
  volume: Volume,
  seeded: SeededImage,
): { seeded: SeededImage; range: GreyRange } {
  const { image, seed, settings } = seeded;
  const stage = bestGrowthStage(image, seed, settings);
  const rangeTo = (threshold: number): GreyRange =>
    stage?.isDark ? [1, threshold] : [threshold, 255];
  const edge =
    stage &&
    findEdge(volume, image, connectedRegion(image, seed, rangeTo(stage.threshold)), settings);
  if (!stage || !edge || !Number.isFinite(edge.threshold)) {
    throw new InputError(
      'No dark or bright structure was found around this point within the size limit. Choose a point nearer its middle, raise the limit, or draw a stroke across it.',
      { code: 'NO_REGION' },
    );
  }
  const { threshold, contrast, dynamicRangeDb, deepest } = edge;
  const range = rangeTo(
    (stage.isDark ? Math.min : Math.max)(stage.lastThreshold, Math.round(10 * threshold) / 10),
  );
  // A point near the edge may fall outside the final range.
  const middle = offsetOf(deepest, image.grid);
  const isMiddleIn = image.voxels[middle] >= range[0] && image.voxels[middle] <= range[1];
  return {
    seeded: {
      ...seeded,
      seed: isMiddleIn ? middle : seed,
      settings: { ...settings, dynamicRangeDb },
      contrast,
      warningCodes: [
        ...(contrast < MIN_CONTRAST ? ['faint' as const] : []),
        ...(stage.isLimited ? ['limit' as const] : []),
      ],
    },
    range,
  };
}

/** For a mask that was drawn or edited. `around` is the same box of the volume, widened on each side. */
export function checkDrawn(mask: Volume, around: Volume): WarningCode[] {
  const image = filterVolume(around, clickOptionsSchema.parse({ filter: 'none' }));
  return checkRegion(crop(mask, boxAround(around.grid, mask.grid)), image);
}

/** Undefined if the point itself is out of range. */
export function regionIn(
  { image, seed, grid, warningCodes = [], contrast = Infinity }: SeededImage,
  range: GreyRange,
): Region | undefined {
  const region = connectedRegion(image, seed, range);
  const mask = refineRegion(region, image, range, grid);
  const codes = [...checkRegion(region, image, range), ...warningCodes];
  // Unless it is a vessel, a weak region that runs to the sweep's end was stopped by nothing else.
  if (codes.includes('edge') && contrast < CLEAR_CONTRAST && !isTube(region)) codes.unshift('leak');
  return mask && { mask, warningCodes: [...new Set(codes)] };
}
