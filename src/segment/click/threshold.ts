// Places the threshold at the true edge. A scanner blurs the echoes' power and only then compresses
// it to grey, so halfway in grey lies too far into the dark side. Halfway in power is used.
import { clamp, median, quantile } from '../../common/statistics';
import { spacingMmOf, voxelMm3, type Volume } from '../../geometry/grid';
import { add, perAxis, type Vec3 } from '../../geometry/vector';
import { indexAt, takeConnected } from '../../image/connected';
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
const MIN_SHARE = 0.25;

/** Beyond this many deviations from its side's middle, a value is a wall or a neighbour, not speckle. */
const OUTLIER_DEVIATIONS = 4;

const spreadOf = (values: ArrayLike<number>): number =>
  (quantile(values, 0.75) - quantile(values, 0.25)) / QUARTILE_SPAN;

/**
 * How many of the band's voxels are inside, from the sum of their powers. Blur keeps that sum and
 * speckle averages out of it. A count of voxels past a level would not do: speckle is stronger on the
 * bright side, and so crosses the level more often from there.
 */
function countInside(band: Float32Array, inner: Float32Array, outer: Float32Array): number {
  const ends = [inner, outer].flatMap((side) =>
    [-1, 1].map((sign) => median(side) + sign * OUTLIER_DEVIATIONS * spreadOf(side)),
  );
  const [lowest, highest] = [Math.min(...ends), Math.max(...ends)];
  const [mixed, inside, outside] = [band, inner, outer].map(
    (powers) =>
      powers.reduce((sum, power) => sum + clamp(power, lowest, highest), 0) / powers.length,
  );
  return band.length * clamp((mixed - outside) / (inside - outside), 0, 1);
}

/** The share of the way from outside to inside at which a falling count reaches `wanted`. */
function findShare(countAt: (share: number) => number, wanted: number): number {
  let [low, high] = [MIN_SHARE, 1 - MIN_SHARE];
  for (let halving = 0; halving < 8; halving++) {
    const middle = (low + high) / 2;
    if (countAt(middle) > wanted) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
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
  const wanted =
    coreCount + countInside(pick(band, powers), pick(inner, powers), pick(outer, powers));
  const deepest = depths.indexOf(deepestMm);
  // Only what is joined to the middle will be kept, with its holes filled, so only that is counted.
  const countAt = (share: number): number => {
    const isIn = new Uint8Array(greys.length);
    for (const at of band) isIn[at] = Number((greys[at] - outsideGrey) / step > share);
    for (let at = 0; at < isIn.length; at++) if (greys[at] && depths[at] >= coreMm) isIn[at] = 1;
    return takeConnected(isIn, box.size, deepest).length;
  };
  return {
    threshold: outsideGrey + step * findShare(countAt, wanted),
    contrast: Math.abs(step) / Math.hypot(spreadOf(inside), spreadOf(outside)),
    dynamicRangeDb,
    deepest: add(box.first, indexAt(deepest, box.size)),
  };
}
