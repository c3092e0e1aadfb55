// Signs that a region is not the whole of one structure.
import { median } from '../../common/statistics';
import { transformPoint } from '../../geometry/affine';
import { spacingMmOf, type Volume } from '../../geometry/grid';
import { principalAxes } from '../../geometry/moments';
import { indexAt } from '../../image/connected';
import { boundsOf, crop, widen } from '../../image/crop';
import { depthsMm } from '../../image/depth';
import type { WarningCode } from '../warnings';
import type { Filtered } from './filter';
import { roundnessOf } from './grow';
import type { GreyRange } from './options';
import { largestPart, takeParts } from './region';

/** Below that of a tube ten times as long as wide, so that vessels pass. */
const MIN_ROUNDNESS = 0.4;
/** With this share of its surface on unswept voxels, a region has leaked. Half a ball has a third. */
const MAX_OPEN_SHARE = 0.45;
/** With the range narrowed by the first share, a well-bounded region loses less than the second. */
const [NARROWING, MAX_LOSS] = [0.15, 0.35];
/**
 * A neck is thinner than the first share of the region's thickness, and leads to a lobe of the
 * second share of its core.
 */
const [NECK_SHARE, LOBE_SHARE] = [0.35, 0.03];
const BODY_REACH_MM = 8;

/** The faces between a mask and other tissue, and those toward empty voxels. It needs a margin. */
function countFaces(
  { grid, voxels }: Volume,
  greys: ArrayLike<number>,
): { closed: number; open: number } {
  const steps = [1, grid.size[0], grid.size[0] * grid.size[1]].flatMap((step) => [step, -step]);
  const faces = { closed: 0, open: 0 };
  for (let at = 0; at < voxels.length; at++) {
    if (!voxels[at]) continue;
    for (const step of steps) if (!voxels[at + step]) faces[greys[at + step] ? 'closed' : 'open']++;
  }
  return faces;
}

function hasNeck(region: Volume): boolean {
  const depths = depthsMm(region, BODY_REACH_MM);
  const deepestMm = depths.reduce((a, b) => Math.max(a, b));
  const neckMm = Math.max(NECK_SHARE * deepestMm, ...spacingMmOf(region.grid));
  const cores = region.voxels.map((_, at) => Number(depths[at] > neckMm));
  const [largest, next] = takeParts({ grid: region.grid, voxels: cores })
    .map((part) => part.length)
    .sort((a, b) => b - a);
  return next > LOBE_SHARE * largest;
}

/** A tube is at least this many times as long as wide. */
const TUBE_LENGTH = 2.5;
/** Enough to tell a region's shape. */
const SAMPLED_VOXELS = 2000;

export function isTube(region: Volume): boolean {
  const { size, indexToWorld } = region.grid;
  const voxels = largestPart(region);
  const every = Math.ceil(voxels.length / SAMPLED_VOXELS);
  const pointsMm = Array.from(
    voxels.filter((_, n) => n % every === 0),
    (at) => transformPoint(indexToWorld, indexAt(at, size)),
  );
  const [long, middle] = principalAxes(pointsMm).spreads;
  return long > TUBE_LENGTH * middle;
}

/** Whether a slightly narrower range would cut much of the region off. */
function isThresholdSensitive(
  { grid, voxels }: Volume,
  greys: Float32Array,
  range: GreyRange,
): boolean {
  const inside = greys.filter((_, at) => voxels[at]);
  const typical = median(inside);
  const [lowest, highest] = range.map((end) =>
    end <= 1 || end >= 255 ? end : end + NARROWING * (typical - end),
  );
  const narrower = voxels.map((voxel, at) =>
    Number(voxel && greys[at] >= lowest && greys[at] <= highest),
  );
  return largestPart({ grid, voxels: narrower }).length < (1 - MAX_LOSS) * inside.length;
}

/** `whole` is a mask on the grid of `image`. One that was drawn or edited has no range. */
export function checkRegion(whole: Volume, image: Filtered, range?: GreyRange): WarningCode[] {
  const bounds = boundsOf(whole);
  if (!bounds) return [];
  const box = widen(bounds, [1, 1, 1]);
  const [region, greys] = [crop(whole, box), crop(image, box).voxels];
  const { closed, open } = countFaces(region, greys);
  const count = region.voxels.reduce((sum, voxel) => sum + voxel, 0);
  const leaks =
    open > MAX_OPEN_SHARE * (closed + open) ||
    roundnessOf(count, closed + open) < MIN_ROUNDNESS ||
    (range && isThresholdSensitive(region, greys, range)) ||
    hasNeck(region);
  return [...(leaks ? ['leak' as const] : []), ...(open > 0 ? ['edge' as const] : [])];
}
