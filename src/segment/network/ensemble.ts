// Several networks that were fitted to different lesions, and their joint answer for a section.
import { createNetwork, runNetwork, sigmoid, type Network } from './network';
import { unpackWeights } from './packing';
import { ANGLES, INNERMOST, LOG_STEP, RADII } from './section';
import { createWorkspace } from './tensors';

export interface Ensemble {
  readonly network: Network;
  readonly members: readonly Float32Array[];
}

let loaded: Ensemble | undefined;

/** The weights load on first use, so that only a worker holds them. */
export async function loadEnsemble(): Promise<Ensemble> {
  if (loaded) return loaded;
  const { default: texts } = await import('./weights.json');
  const network = createNetwork(createWorkspace());
  const members = texts.map((text) =>
    unpackWeights(text, network.space.floats(network.weightCount)),
  );
  return (loaded = { network, members });
}

export interface SectionBorder {
  /** For each angle, in half strokes. */
  readonly logRadii: Float64Array;
  /** For each angle, about the mean error to expect in that. */
  readonly spreads: Float64Array;
  /** The logit that there is a lesion. */
  readonly presence: number;
}

export function borderIn({ network, members }: Ensemble, features: Float32Array): SectionBorder {
  const chances = new Float32Array(ANGLES * RADII);
  const spreads = new Float64Array(ANGLES);
  let presence = 0;
  for (const weights of members) {
    const answer = runNetwork(network, weights, features);
    for (let cell = 0; cell < chances.length; cell++) {
      const inside = sigmoid(answer.inside[cell]);
      chances[cell] += inside / members.length;
      // Each network's own spread, since the range is calibrated on one network at a time.
      spreads[(cell / RADII) | 0] += (LOG_STEP * inside * (1 - inside)) / members.length;
    }
    presence += answer.presence / members.length;
  }
  const logRadii = new Float64Array(ANGLES).fill(Math.log(INNERMOST));
  for (let angle = 0, cell = 0; angle < ANGLES; angle++) {
    for (let radius = 0; radius < RADII; radius++) {
      const inside = chances[cell++];
      const outside = 1 - inside;
      // Squaring the odds moves the mean toward the median, so that an unlikely far border counts less.
      logRadii[angle] += (LOG_STEP * inside * inside) / (inside * inside + outside * outside);
    }
  }
  return { logRadii, spreads, presence };
}
