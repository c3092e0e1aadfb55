// Whether a registration to a fixed image is to be trusted. No test rests on a score's own level,
// which differs too much between tissues, scanners and modalities.
import { DISTINCT_POSE_MM } from './peakShape';
import { verdictOf, type Criteria, type Evidence, type Verdict } from './verdict';

export interface RegistrationEvidence extends Evidence {
  /** The root mean square of how far the six halves of the ultrasound, fitted alone, lie from the result. */
  readonly scatterMm: number;
  readonly lc2Score: number;
  /** In standard deviations of LC2 at wrong poses nearby. */
  readonly lc2Prominence: number;
  /** How far the best poses of the two measures lie apart. */
  readonly lc2GapMm: number;
}

const MIN_OVERLAP = 0.25;
/** Shares of the result's score. */
const MAX_RIVAL_SHARE = 0.8;
const MAX_NEARBY_SHARE = 0.9;
const MIN_PROMINENCE = 3;
/** The lead over the rival times LC2's prominence: where one is modest, the other must be clear. */
const MIN_JOINT_EVIDENCE = 0.9;
const CLEAR_PROMINENCE = 5;
const MAX_GAP_MM = 3;
const MAX_UNCERTAINTY_MM = 6;

export const ADVICE: Criteria['advice'] = {
  overlap:
    'Place the ultrasound on the right part of the image, by hand or with landmarks, and run again.',
  structure: 'Sweep over organ borders, vessels or bone, with the probe in full contact.',
  similarity:
    'Check that the image shows this patient and region, then start from a closer placement.',
  distinctness: 'Add a sweep with more structure, or use landmarks.',
  agreement:
    'The tissue may have moved between the images. Sweep with less pressure, or use landmarks near the target.',
};

/** A change of the score by this share is within its noise. */
const SCORE_NOISE = 0.03;
/** The halves and the two measures can share an error, so their disagreement understates it. */
const DISAGREEMENT_FACTOR = 1.5;

/** A peak's width, treating it as a parabola that keeps this share `DISTINCT_POSE_MM` away. */
export const peakWidthMm = (keptShare: number): number =>
  DISTINCT_POSE_MM * Math.sqrt(SCORE_NOISE / Math.max(1e-3, 1 - keptShare));

/** The root mean square error that is seldom exceeded. */
export function uncertaintyMmOf(evidence: RegistrationEvidence): number {
  const { score, nearbyScore, scatterMm, lc2GapMm } = evidence;
  const widthMm = peakWidthMm(nearbyScore / score);
  return Math.hypot(DISAGREEMENT_FACTOR * scatterMm, DISAGREEMENT_FACTOR * lc2GapMm, widthMm);
}

export function judgeRegistration(evidence: RegistrationEvidence, uncertaintyMm: number): Verdict {
  const { overlap, score, rivalScore, nearbyScore, lc2Prominence, lc2GapMm } = evidence;
  const lead = 1 - rivalScore / score;
  const isDistinct = lead >= 1 - MAX_RIVAL_SHARE && lead * lc2Prominence >= MIN_JOINT_EVIDENCE;
  return verdictOf(ADVICE, [
    [
      'overlap',
      overlap >= MIN_OVERLAP,
      `The images overlap by only ${Math.round(100 * overlap)}%.`,
    ],
    [
      'similarity',
      lc2Prominence >= MIN_PROMINENCE,
      'A second measure finds this position little better than those around it.',
    ],
    ['distinctness', isDistinct, 'Another position matches almost as well.'],
    [
      'structure',
      nearbyScore <= MAX_NEARBY_SHARE * score,
      'The images can slide or turn against each other and match almost as well.',
    ],
    [
      'agreement',
      lc2GapMm <= MAX_GAP_MM,
      `A second measure fits best ${lc2GapMm.toFixed(1)} mm from the first.`,
    ],
    [
      'agreement',
      uncertaintyMm <= MAX_UNCERTAINTY_MM,
      `Parts of the ultrasound disagree, which leaves an uncertainty of ${uncertaintyMm.toFixed(1)} mm.`,
    ],
  ]);
}

/** True if the result fits well and fails only because other positions do too. Poor fits never tie. */
export const isTie = ({ lc2Prominence }: RegistrationEvidence, { reasons }: Verdict): boolean =>
  lc2Prominence >= CLEAR_PROMINENCE && reasons.length === 1 && reasons[0].doubt === 'distinctness';
