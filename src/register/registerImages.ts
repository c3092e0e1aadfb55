import { IDENTITY, type Affine } from '../geometry/affine';
import type { Job } from '../workers/job';
import { alignToCt } from './ct/alignToCt';
import { digestsOf } from './digest';
import type { ImagePair } from './images';
import type { Check, Registration } from './registration';
import type { Evidence } from './verdict';

export const SEARCHES = ['near', 'everywhere'] as const;

export interface RegistrationRequest extends ImagePair {
  /** `usToFixed` to begin from. */
  readonly start?: Affine;
  /** By default `near` if there is a start or the images overlap as they lie. */
  readonly search?: (typeof SEARCHES)[number];
}

export interface RegistrationResult {
  /** The best position found. Apply it with `afterCheck`, which heeds its verdict. */
  readonly registration: Registration & { readonly check: Check };
  /** Other places that fit about as well, best first. With any, the result is not trusted. */
  readonly alternatives: readonly Registration[];
  readonly search: (typeof SEARCHES)[number];
  /** Where a `near` search began. */
  readonly start?: Affine;
  /** Absent if there was nothing to search. */
  readonly evidence?: Evidence;
}

/** Registers the ultrasound rigidly to the fixed image, and says whether to trust the result. */
export async function registerImages(
  request: RegistrationRequest,
  job: Job,
): Promise<RegistrationResult> {
  const { moving, fixed, start = IDENTITY } = request;
  const found = await alignToCt(moving.sweeps ?? [], fixed, { start }, job);
  const check = { ...found.verdict, judged: digestsOf(request) };
  return {
    registration: { usToFixed: found.usToCt, method: 'automatic', check },
    alternatives: [],
    search: 'near',
    start,
    evidence: found.evidence,
  };
}
