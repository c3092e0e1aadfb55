/** The kinds of geometry that is legal, but far more likely a mistake. */
export const DOUBT_KINDS = [
  'mirrored',
  'scaled',
  'skew',
  'pixel-size',
  'small-positions',
  'leap',
  'calibration',
  'slow-poses',
  'frame-numbers',
  'heart',
  'comes-back',
] as const;

export type DoubtKind = (typeof DOUBT_KINDS)[number];

export interface Doubt {
  readonly kind: DoubtKind;
  /** Whole sentences that name the likely cause, and no file. */
  readonly message: string;
}

/** For a volume made from an untracked cine. It fits the 79 letters that NIfTI has for a note. */
export const APPROXIMATE_VOLUME =
  'APPROXIMATE: the probe was not tracked, so lengths across frames are estimates.';
