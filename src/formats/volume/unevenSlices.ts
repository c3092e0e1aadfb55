// Slices at uneven distances, brought to an even grid.
import { InputError } from '../../common/errors';
import { median } from '../../common/statistics';
import { MAX_BYTES } from '../common/limits';
import type { Scalars } from '../raster/scalars';

/** One stray thin gap must not multiply the memory. */
const MAX_SLICES_RATIO = 4;
/** No protocol leaves this much between slices; part of the series is absent. */
const WIDEST_GAP_MM = 20;
const SNAP_VOXELS = 0.02;

/**
 * The z index of each slice in an even grid that spans them. Its step is the finest gap, or a half,
 * third or quarter of it if that puts every slice on a plane of the grid.
 */
export function planEvenSlices(
  heightsMm: readonly number[],
  pixelsPerSlice: number,
  warnings: Set<string>,
): number[] {
  const gapsMm = heightsMm.slice(1).map((mm, at) => mm - heightsMm[at]);
  const [minGapMm, maxGapMm] = [Math.min, Math.max].map((pick) =>
    gapsMm.reduce((a, b) => pick(a, b)),
  );
  const range = `${Number(minGapMm.toFixed(2))} to ${Number(maxGapMm.toFixed(2))} mm apart`;
  if (maxGapMm > Math.max(WIDEST_GAP_MM, 2 * median(gapsMm))) {
    throw new InputError(`The slices lie ${range}, so some are missing. Give the whole series.`);
  }
  const extentMm = heightsMm[heightsMm.length - 1];
  const maxSteps = Math.max(
    gapsMm.length,
    Math.min(MAX_SLICES_RATIO * gapsMm.length, Math.floor(MAX_BYTES / 4 / pixelsPerSlice) - 1),
  );
  const plans = [1, 2, 3, 4].map((parts) => {
    const steps = Math.min(maxSteps, Math.round((parts * extentMm) / minGapMm));
    return heightsMm.map((mm) => {
      const z = (steps * mm) / extentMm;
      return Math.abs(z - Math.round(z)) < SNAP_VOXELS ? Math.round(z) : z;
    });
  });
  const gridZs = plans.find((plan) => plan.every(Number.isInteger)) ?? plans[0];
  const stepMm = Number((extentMm / gridZs[gridZs.length - 1]).toFixed(2));
  const isLoneGap = (mm: number, at: number): boolean =>
    mm > 1.9 * Math.max(gapsMm[at - 1] ?? 0, gapsMm[at + 1] ?? 0);
  warnings.add(
    `The slices are not evenly spaced: they lie ${range}${gapsMm.some(isLoneGap) ? ', and some may be missing' : ''}. ` +
      `They are interpolated to ${stepMm} mm; contours are drawn on the original slices.`,
  );
  return gridZs;
}

/** Linear between the two slices around each plane. A slice that lies on a plane is copied. */
export function resampleSlices(stack: Scalars, gridZs: readonly number[]): Scalars {
  const [area, depth] = [stack.length / gridZs.length, gridZs[gridZs.length - 1] + 1];
  const voxels = new (stack.constructor as new (length: number) => Scalars)(area * depth);
  const isWhole = !(stack instanceof Float32Array || stack instanceof Float64Array);
  for (let z = 0, below = 0; z < depth; z++) {
    while (below < gridZs.length - 2 && gridZs[below + 1] <= z) below++;
    const fraction = (z - gridZs[below]) / (gridZs[below + 1] - gridZs[below]) || 0;
    for (let from = below * area, to = z * area; to < (z + 1) * area; from++, to++) {
      const value = stack[from] + fraction * (stack[from + area] - stack[from]);
      voxels[to] = isWhole ? Math.round(value) : value;
    }
  }
  return voxels;
}
