import type { Criteria } from '../verdict';

export const SWEEP_ALIGNMENTS = ['auto', 'gradient', 'principal-axes'] as const;

/** Tuned on simulated sweeps other than those that docs/sweeps.md reports. */
export const SWEEP_CRITERIA: Criteria = {
  minOverlap: 0.25,
  minScore: 0.4,
  maxRival: 0.8,
  maxNearby: 0.93,
  minVotes: 2,
  maxDriftMm: 3,
  advice: {
    overlap: 'Sweep again so that more of the same tissue is seen, or choose another baseline.',
    structure:
      'Include more structure in both sweeps, such as an organ border or a branching vessel.',
    similarity: 'Check that both sweeps show the same anatomy, or leave this one out.',
    distinctness: 'Include more of the surroundings in both sweeps, or leave this one out.',
    agreement:
      'The tissue may have moved during the sweep. Repeat it in one breath-hold, with even pressure.',
  },
};
