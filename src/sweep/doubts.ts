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
] as const;

export type DoubtKind = (typeof DOUBT_KINDS)[number];

export interface Doubt {
  readonly kind: DoubtKind;
  /** Whole sentences that name the likely cause, and no file. */
  readonly message: string;
}
