// Whether a registration to a fixed image is to be trusted. No test rests on a score's own level,
// which differs too much between tissues, scanners and modalities.
import type { Criteria, Evidence, Verdict } from './verdict';
import { verdictOf } from './verdict';

export interface RegistrationEvidence extends Evidence {
  /** The root mean square of how far the six halves of the ultrasound, fitted alone, lie from the result. */
  readonly scatterMm: number;
  readonly lc2Score: number;
  /** In standard deviations of LC2 at wrong poses nearby. */
  readonly lc2Prominence: number;
  /** How far the best poses of the two measures lie apart. */
  readonly lc2GapMm: number;
}

const LEAST_OVERLAP = 0.4;
/** Shares of the result's score. */
export const MOST_RIVAL = 0.75;
const MOST_NEARBY = 0.9;
const LEAST_PROMINENCE = 3.5;
const MOST_GAP_MM = 3;
const MOST_UNCERTAINTY_MM = 6;

export const ADVICE: Criteria['advice'] = {
  overlap:
    'Place the ultrasound on the right part of the image, by hand or with landmarks, and run again.',
  structure: 'Sweep over organ borders, vessels or bone, with the probe in full contact.',
  similarity:
    'Check that the image shows this patient and region, then start from a closer placement.',
  distinctness: 'Choose between the places, add a sweep with more structure, or use landmarks.',
  agreement:
    'The tissue may have moved between the images. Sweep with less pressure, or use landmarks near the target.',
};

/** `spacingMm` is that of the coarser image, or of the finest level if that is coarser still. */
export function uncertaintyMmOf(
  { scatterMm, lc2GapMm }: RegistrationEvidence,
  spacingMm: number,
): number {
  return Math.hypot(scatterMm, lc2GapMm, 0.5 * spacingMm);
}

export function judgeRegistration(evidence: RegistrationEvidence, uncertaintyMm: number): Verdict {
  const { overlap, score, rivalScore, nearbyScore, lc2Prominence, lc2GapMm } = evidence;
  return verdictOf(ADVICE, [
    [
      'overlap',
      overlap >= LEAST_OVERLAP,
      `The images overlap by only ${Math.round(100 * overlap)}%.`,
    ],
    [
      'similarity',
      lc2Prominence >= LEAST_PROMINENCE,
      'A second measure finds this position little better than those around it.',
    ],
    ['distinctness', rivalScore <= MOST_RIVAL * score, 'Another position matches almost as well.'],
    [
      'structure',
      nearbyScore <= MOST_NEARBY * score,
      'The images can slide or turn against each other and match almost as well.',
    ],
    [
      'agreement',
      lc2GapMm <= MOST_GAP_MM,
      `A second measure fits best ${lc2GapMm.toFixed(1)} mm from the first.`,
    ],
    [
      'agreement',
      uncertaintyMm <= MOST_UNCERTAINTY_MM,
      `Parts of the ultrasound disagree, which leaves an uncertainty of ${uncertaintyMm.toFixed(1)} mm.`,
    ],
  ]);
}
