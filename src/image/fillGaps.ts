import { spacingMmOf, type Volume } from '../geometry/grid';

/** Goes through memory in order, along `step` lines of `count` voxels at a time. */
function fillAlong(voxels: Float32Array, step: number, count: number, longest: number): void {
  const lasts = new Int32Array(step);
  for (let at = 0; at < voxels.length;) {
    lasts.fill(-1);
    for (let n = 0; n < count; n++) {
      for (let line = 0; line < step; line++, at++) {
        const to = voxels[at];
        if (!to) continue;
        const span = n - lasts[line];
        lasts[line] = n;
        if (span === 1 || span > n || span - 1 > longest) continue;
        const from = voxels[at - span * step];
        for (let k = 1; k < span; k++)
          voxels[at - (span - k) * step] = from + ((to - from) * k) / span;
      }
    }
  }
}

/**
 * Interpolates, in place, the empty voxels (0) that lie between data along an axis. It never
 * extrapolates.
 */
export function fillGaps({ grid, voxels }: Volume<Float32Array>, widestMm: number): void {
  const steps = [1, grid.size[0], grid.size[0] * grid.size[1]];
  spacingMmOf(grid).forEach((stepMm, axis) =>
    fillAlong(voxels, steps[axis], grid.size[axis], Math.max(1, Math.floor(widestMm / stepMm))),
  );
}
