import type { Affine } from '../geometry/affine';
import type { BoneEvidence } from './bone/fitBone';
import type { Motion } from './bone/peak';
import { ADVICE, type RegistrationEvidence } from './judge';
import { untrustedVerdict, type Doubt, type Verdict } from './verdict';

/** The figures behind a verdict: those of soft tissue, of bone, or of both. */
export interface SearchEvidence extends Partial<RegistrationEvidence> {
  /** Present if the result is the fit to bone. */
  readonly bone?: BoneEvidence & { readonly undetermined: readonly Motion[] };
}

/** What a search found. Poses take the ultrasound's coordinates about its middle to the fixed image's. */
export interface Finding {
  readonly pose?: Affine;
  readonly verdict: Verdict;
  readonly uncertaintyMm?: number;
  readonly evidence?: SearchEvidence;
  /** Other poses that fit about as well, best first. */
  readonly ties: readonly Affine[];
}

export const nothingFound = (doubt: Doubt, message: string): Finding => ({
  verdict: untrustedVerdict(doubt, message, { advice: ADVICE }),
  ties: [],
});
