// Where the edge truly lies. A scanner blurs the power of the echoes and only then compresses it to
// grey, so halfway in grey is too far into the dark side. Halfway in power is right.
import { clamp, median, quantile } from '../../common/statistics';
import { spacingMmOf, voxelMm3, type Volume } from '../../geometry/grid';
import { add, perAxis, type Vec3 } from '../../geometry/vector';
import { indexAt } from '../../image/connected';
import { boundsOf, crop, widen } from '../../image/crop';
import { depthsMm } from '../../image/depth';
import { shrink } from '../../image/shrink';
import { looksCompressed, powerOfGrey, USUAL_DYNAMIC_RANGE_DB } from './compression';
import { gaussian, shrinkFactors, type Filtered } from './filter';
import type { ClickSettings } from './options';

export interface Edge {
  readonly threshold: number;
  /** The step in grey across the edge, in standard deviations of the filtered speckle. */
  readonly contrast: number;
  /** The compression that was allowed for, or 0. */
  readonly dynamicRangeDb: number;
  /** The index of a voxel in the structure's middle. */
  readonly deepest: Vec3;
}

/** An edge reaches this far to each side, in filter sizes; the greys beside it are read beyond that. */
const [EDGE_REACH, SIDE_REACH] = [2.5, 7];
const POWER_FILTER_MM = 0.5;
/** From the first to the third quartile of a normal distribution, in standard deviations. */
const QUARTILE_SPAN = 1.349;
/** Nearer to either side's grey than this share of the step, speckle would cross the threshold. */
const LEAST_SHARE = 0.25;

const LEVELS = [0.3, 0.4, 0.5, 0.6, 0.7];

const spreadOf = (values: ArrayLike<number>): number =>
  (quantile(values, 0.75) - quantile(values, 0.25)) / QUARTILE_SPAN;

/** The number of voxels within the half-power surface. `shares` run from 0 outside to 1 inside. */
function countWithin(shares: Float32Array, coreCount: number): number {
  const radiusAt = (level: number): number =>
    Math.cbrt(shares.reduce((count, share) => count + Number(share > level), coreCount));
  // One level alone would stick to the voxels of a sharp edge.
  const radius = LEVELS.reduce((sum, level) => sum + radiusAt(level), 0) / LEVELS.length;
  const blur = (radiusAt(0.25) - radiusAt(0.75)) / QUARTILE_SPAN;
  // Blur draws a curved surface inward, by its variance over the radius.
  return (radius + blur ** 2 / radius) ** 3;
}

/** `rough` is a first outline on the grid of `image`. Undefined if it has no surroundings. */
export function findEdge(
  volume: Volume,
  image: Filtered,
  rough: Volume,
  settings: ClickSettings,
): Edge | undefined {
  const spacingMm = spacingMmOf(image.grid);
  const unitMm = Math.max(settings.filterMm, Math.cbrt(voxelMm3(image.grid)));
  const [edgeMm, sideMm] = [EDGE_REACH * unitMm, SIDE_REACH * unitMm];
  const bounds = boundsOf(rough);
  if (!bounds) return undefined;
  const box = widen(
    bounds,
    perAxis((axis) => Math.ceil(sideMm / spacingMm[axis])),
  );
  const greys = crop(image, box).voxels;
  const depths = depthsMm(crop(rough, box), sideMm + unitMm);
  const deepestMm = depths.reduce((a, b) => Math.max(a, b));
  const coreMm = Math.min(edgeMm, 0.6 * deepestMm);

  const factors = shrinkFactors(volume.grid, settings);
  const [first, size] = [box.first, box.size].map((of) =>
    perAxis((axis) => of[axis] * factors[axis]),
  );
  const raw = crop(volume, { first, size });
  const [outer, band, inner]: number[][] = [[], [], []];
  let coreCount = 0;
  depths.forEach((depthMm, at) => {
    if (!greys[at] || depthMm < -sideMm) return;
    if (depthMm >= coreMm) coreCount++;
    if (depthMm <= sideMm) (depthMm >= coreMm ? inner : depthMm > -edgeMm ? band : outer).push(at);
  });
  if (outer.length === 0) return undefined;
  const pick = (offsets: number[], values: Float32Array): Float32Array =>
    new Float32Array(offsets.map((at) => values[at]));
  const [inside, outside] = [pick(inner, greys), pick(outer, greys)];
  const [insideGrey, outsideGrey] = [median(inside), median(outside)];
  const step = insideGrey - outsideGrey;

  const toRaw = (at: number): number => {
    const [x, y, z] = indexAt(at, box.size);
    return x * factors[0] + size[0] * (y * factors[1] + size[1] * z * factors[2]);
  };
  const dynamicRangeDb =
    settings.dynamicRangeDb ??
    (looksCompressed(raw, [inner.map(toRaw), outer.map(toRaw)]) ? USUAL_DYNAMIC_RANGE_DB : 0);
  const toPower = powerOfGrey(dynamicRangeDb);
  const powers = gaussian(shrink(raw, factors, toPower), POWER_FILTER_MM).voxels;
  // Filled gaps have no power of their own.
  powers.forEach((power, at) => (powers[at] = power || toPower(greys[at])));
  const [insidePower, outsidePower] = [inner, outer].map((side) => median(pick(side, powers)));
  const shares = pick(band, powers).map(
    (power) => (power - outsidePower) / (insidePower - outsidePower),
  );
  const bandShare = clamp((countWithin(shares, coreCount) - coreCount) / band.length, 0, 1);
  const matched = quantile(pick(band, greys), step > 0 ? 1 - bandShare : bandShare);
  return {
    threshold:
      outsideGrey + step * clamp((matched - outsideGrey) / step, LEAST_SHARE, 1 - LEAST_SHARE),
    contrast: Math.abs(step) / Math.hypot(spreadOf(inside), spreadOf(outside)),
    dynamicRangeDb,
    deepest: add(box.first, indexAt(depths.indexOf(deepestMm), box.size)),
  };
}
