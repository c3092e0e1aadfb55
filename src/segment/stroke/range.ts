// How far a lesion's volume may be off.
import { meanRadiusMm, nearnessToAny, type FoundBorder } from '../star/star';
import type { BorderFit } from './fit';

/**
 * The range's half width in log volume is `LEAST` plus `PER_SPREAD` times the border's mean spread.
 * They are set so that it holds the truth for 80 to 90% of real lesions that the networks have not seen.
 */
const [LEAST, PER_SPREAD] = [0.06, 3.7];

/** A margin that was added to the border is itself unsure. */
const PER_MARGIN = 0.7;
/** At a border point the error falls by this share, and less so over this angle around it. */
const [POINT_GAIN, POINT_RADIANS] = [0.5, 0.6];

/** The volume may be this many times larger or smaller. */
export function rangeFactorOf(
  border: FoundBorder,
  { borderPointsMm, marginMm = 0 }: BorderFit,
): number {
  const { radiiMm, spreads } = border;
  const nearness = nearnessToAny(border, borderPointsMm, POINT_RADIANS);
  const errors = spreads.map((spread, ray) => spread * (1 - POINT_GAIN * nearness[ray]));
  // Each ray counts by the volume that it holds.
  const cubes = radiiMm.map((radiusMm) => radiusMm ** 3);
  const spread =
    cubes.reduce((sum, cube, ray) => sum + cube * errors[ray], 0) / cubes.reduce((a, b) => a + b);
  const margin = Math.abs(marginMm) / meanRadiusMm(radiiMm);
  return Math.exp(LEAST + PER_SPREAD * spread + PER_MARGIN * margin);
}
