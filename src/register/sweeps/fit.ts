import type { Affine } from '../../geometry/affine';
import type { Evidence, Verdict } from '../verdict';

/** What either method found for one pair of sweeps. */
export interface Fit {
  readonly pose: Affine;
  readonly verdict: Verdict;
  readonly evidence?: Partial<Evidence>;
  /** What the images leave open, although the fit may be trusted. */
  readonly notes: readonly string[];
}
