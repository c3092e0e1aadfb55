import type { Standard } from '../verdict';

/** Set on simulated sweeps other than those that docs/alignment.md reports. */
export const CT_STANDARD: Standard = {
  leastOverlap: 0.6,
  leastScore: 0.28,
  leastLead: 0.06,
  mostRival: 0.86,
  mostNearby: 0.94,
  leastVotes: 3,
  mostDriftMm: 4,
  advice: {
    overlap:
      'Place the ultrasound on the right part of the CT, by hand or with landmarks, and run again.',
    structure: 'Sweep over organ borders, vessels or bone, with the probe in full contact.',
    similarity:
      'Check that the CT shows this patient and region, then start from a closer placement.',
    distinctness:
      'Start from a closer placement, add a sweep with more structure, or use landmarks.',
    agreement:
      'The tissue may have moved since the CT. Sweep with less pressure, or use landmarks near the target.',
  },
};
