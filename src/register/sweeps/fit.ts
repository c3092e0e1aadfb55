import type { Affine } from '../../geometry/affine';
import type { Evidence, Verdict } from '../verdict';

/** What a method found for one pair of sweeps. */
export interface Fit {
  readonly pose: Affine;
  readonly verdict: Verdict;
  /** The error to allow for in `pose`. Absent if nothing was fitted. */
  readonly uncertaintyMm?: number;
  readonly evidence?: Partial<Evidence>;
  /** For the user: what the images do not determine, even if the fit is trusted. */
  readonly notes: readonly string[];
}
