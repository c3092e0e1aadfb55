export type Doubt = 'overlap' | 'structure' | 'similarity' | 'distinctness' | 'agreement';

/** Whether an automatic alignment may be applied. */
export interface Verdict {
  readonly trusted: boolean;
  /** Empty when trusted. The most basic comes first. */
  readonly reasons: readonly Reason[];
}

export interface Reason {
  readonly doubt: Doubt;
  /** A sentence for the user. */
  readonly message: string;
  readonly whatToTry: string;
}

/** What a search found out about its result. */
export interface Evidence {
  /** The share of the moving image that lies on data of the fixed one. */
  readonly overlap: number;
  readonly score: number;
  /** The best score of any other peak. */
  readonly rivalScore: number;
  /** From `bestScoreNearby`. */
  readonly nearbyScore: number;
  /** How many independent starts ended at the result. */
  readonly votes: number;
  /** How far the result moves when it is fitted to part of the data. */
  readonly driftMm: number;
}

/** What one similarity measure needs for trust, and its advice on each doubt. */
export interface Criteria {
  readonly minOverlap: number;
  readonly minScore: number;
  /** These two are shares of the result's score. */
  readonly maxRival: number;
  readonly maxNearby: number;
  readonly minVotes: number;
  readonly maxDriftMm: number;
  readonly advice: Record<Doubt, string>;
}

export function untrustedVerdict(
  doubt: Doubt,
  message: string,
  { advice }: Pick<Criteria, 'advice'>,
): Verdict {
  return { trusted: false, reasons: [{ doubt, message, whatToTry: advice[doubt] }] };
}

/** The drop in score that suffices for a near-perfect match: five times the remaining mismatch. */
const clearDrop = (score: number): number => Math.max(0.01, 5 * (1 - score));

const percent = (share: number): string => `${Math.round(100 * share)}%`;

/** Each test states what must hold, so that a NaN fails it. */
export function verdictOf(
  advice: Criteria['advice'],
  tests: readonly [Doubt, boolean, string][],
): Verdict {
  const reasons = tests
    .filter(([, passes]) => !passes)
    .map(([doubt, , message]) => ({ doubt, message, whatToTry: advice[doubt] }));
  return { trusted: reasons.length === 0, reasons };
}

/** For the alignment of sweeps to each other. A test with no evidence does not apply. */
export function judge(
  evidence: Partial<Evidence> & Pick<Evidence, 'overlap' | 'score'>,
  criteria: Criteria,
): Verdict {
  const {
    overlap,
    score,
    rivalScore = 0,
    nearbyScore = 0,
    votes = Infinity,
    driftMm = 0,
  } = evidence;
  return verdictOf(criteria.advice, [
    ['overlap', overlap >= criteria.minOverlap, `The images overlap by only ${percent(overlap)}.`],
    [
      'similarity',
      score >= criteria.minScore,
      'The images match poorly, even at the best position found.',
    ],
    [
      'distinctness',
      rivalScore <= criteria.maxRival * score,
      'Another position matches almost as well.',
    ],
    [
      'structure',
      score - nearbyScore >= Math.min((1 - criteria.maxNearby) * score, clearDrop(score)),
      'The images can slide or turn against each other and match almost as well.',
    ],
    [
      'agreement',
      votes >= criteria.minVotes,
      'Searches from other starts did not find this position again.',
    ],
    [
      'agreement',
      driftMm <= criteria.maxDriftMm,
      `Parts of the sweep fit best up to ${driftMm.toFixed(1)} mm from this position.`,
    ],
  ]);
}
