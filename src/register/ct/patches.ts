import { column, transformPoint, withUnitNormal } from '../../geometry/affine';
import { centroid } from '../../geometry/rigid';
import { dot, type Vec3 } from '../../geometry/vector';
import type { Image } from './images';
import { beamAt } from './views';

/** A small square of a view. Its greys have mean 0 and variance 1. */
interface Patch {
  readonly pointsMm: readonly Vec3[];
  readonly greys: readonly number[];
  readonly beam: Vec3;
  readonly weight: number;
}

export interface Patches {
  /**
   * For the kernel. Each patch is 8 numbers (beam, weight, count of groups, padding), then groups
   * of four samples: their x, their y, their z and their greys.
   */
  readonly packed: Float32Array;
  /** They sum to 1. */
  readonly weights: readonly number[];
  /** The patches are in order along the sweep. The second half begins at this one, and this number. */
  readonly half: { readonly patch: number; readonly offset: number };
}

const SIDE = 8;
const STRIDE = 6;
const STRONG_SHARE = 0.6;
const GROUP = 4;
/** Grey levels. Fainter patches are shadow, fluid or bare speckle. */
const LEAST_DEVIATION = 2;

function cutPatch(coarse: Image, left: number, top: number): Patch | undefined {
  const pointsMm: Vec3[] = [];
  const greys: number[] = [];
  for (let y = top; y < Math.min(top + SIDE, coarse.height); y++) {
    for (let x = left; x < Math.min(left + SIDE, coarse.width); x++) {
      const grey = coarse.greys[y * coarse.width + x];
      if (Number.isNaN(grey)) continue;
      greys.push(grey);
      pointsMm.push(transformPoint(coarse.imageToReference, [x, y, 0]));
    }
  }
  const count = greys.length - (greys.length % GROUP);
  if (count < 0.6 * SIDE * SIDE) return undefined;
  greys.length = pointsMm.length = count;
  const mean = greys.reduce((a, b) => a + b) / count;
  const deviation = Math.sqrt(greys.reduce((sum, grey) => sum + (grey - mean) ** 2, 0) / count);
  if (deviation < LEAST_DEVIATION) return undefined;
  return {
    pointsMm,
    greys: greys.map((grey) => (grey - mean) / deviation),
    beam: beamAt(centroid(pointsMm), coarse.insonations),
    weight: deviation * count,
  };
}

function patchesOf(coarse: Image): Patch[] {
  const starts = (extent: number): number[] => {
    const free = Math.max(0, extent - SIDE);
    const gaps = Math.round(free / STRIDE);
    return Array.from({ length: gaps + 1 }, (_, n) => Math.round((n * free) / (gaps || 1)));
  };
  return starts(coarse.height).flatMap((top) =>
    starts(coarse.width).flatMap((left) => cutPatch(coarse, left, top) ?? []),
  );
}

function packPatches(patches: readonly Patch[]): Patches {
  const total = patches.reduce((sum, { weight }) => sum + weight, 0);
  const weights = patches.map(({ weight }) => weight / total);
  const numbers: number[] = [];
  const half = { patch: patches.length >> 1, offset: 0 };
  patches.forEach(({ pointsMm, greys, beam }, n) => {
    if (n === half.patch) half.offset = numbers.length;
    numbers.push(...beam, weights[n], greys.length / GROUP, 0, 0, 0);
    for (let first = 0; first < greys.length; first += GROUP) {
      for (let axis = 0; axis < 3; axis++) {
        for (let at = first; at < first + GROUP; at++) numbers.push(pointsMm[at][axis]);
      }
      numbers.push(...greys.slice(first, first + GROUP));
    }
  });
  return { packed: Float32Array.from(numbers), weights, half };
}

/** Up to `most` patches, spread over the part of the views that shows the most. */
export function cutPatches(views: readonly Image[], most: number): Patches {
  const all = views.flatMap((view) => patchesOf(view));
  const weights = all.map(({ weight }) => weight).sort((a, b) => b - a);
  const least =
    weights[Math.min(all.length - 1, Math.max(most, Math.floor(STRONG_SHARE * all.length)))];
  const strong = all.filter(({ weight }) => weight >= least);
  const share = Math.min(1, most / strong.length);
  const chosen = strong.filter((_, n) => Math.floor((n + 1) * share) > Math.floor(n * share));
  const normal = column(withUnitNormal(views[0].imageToReference), 2);
  return packPatches(
    chosen.sort((a, b) => dot(a.pointsMm[0], normal) - dot(b.pointsMm[0], normal)),
  );
}
