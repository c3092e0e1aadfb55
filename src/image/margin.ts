import { spacingMmOf, type Volume } from '../geometry/grid';
import { perAxis } from '../geometry/vector';
import { trim } from './crop';
import { depthsMm } from './depth';

/** A mask grown, or with a negative margin shrunk, in every direction. Undefined if nothing is left. */
export function withMargin(mask: Volume, marginMm: number): Volume | undefined {
  const spacingMm = spacingMmOf(mask.grid);
  // Distances run between centres, and on a slanting border the nearest lies a little beyond it.
  const limitMm = marginMm + (Math.sign(marginMm) * Math.min(...spacingMm)) / 4;
  const padded = trim(
    mask,
    perAxis((axis) => 1 + Math.max(0, Math.floor(limitMm / spacingMm[axis]))),
  );
  if (!padded) return undefined;
  const depths = depthsMm(padded, Math.abs(limitMm) + 1);
  return trim({ ...padded, voxels: padded.voxels.map((_, at) => Number(depths[at] > -limitMm)) });
}
