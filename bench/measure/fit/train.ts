// Fits one network by AdamW, on examples that are made afresh for each step.
import { normal, type Random } from '../../../src/common/random';
import { createNetwork, runNetwork, sigmoid } from '../../../src/segment/network/network';
import type { Answer, Network } from '../../../src/segment/network/network';
import { ANGLES, LOG_RADII, RADII } from '../../../src/segment/network/section';
import { createWorkspace } from '../../../src/segment/network/tensors';
import { createGradient } from './gradient';

export interface Example {
  readonly features: Float32Array;
  /** For each cell, its share within the outline. Absent where there is no lesion. */
  readonly inside?: Float32Array;
}

const BATCH = 4;
const [RATE, WARM_STEPS, DECAY] = [2.5e-3, 100, 0.08];
const [MOMENTUM, SQUARE_MOMENTUM] = [0.9, 0.99];
const PRESENCE_WEIGHT = 0.04;
const AREAS = LOG_RADII.map((logRadius) => Math.exp(2 * logRadius));

/** Of the cross-entropy. Cells count by their area, as a share of the lesion's, as they do in Dice. */
function slopesOf(answer: Answer, { inside }: Example): Answer {
  const slopes = new Float32Array(answer.inside.length);
  if (inside) {
    let area = 0;
    for (let cell = 0; cell < slopes.length; cell++) area += inside[cell] * AREAS[cell % RADII];
    for (let cell = 0; cell < slopes.length; cell++) {
      const weight = Math.min(AREAS[cell % RADII] / area, 0.6 / ANGLES);
      slopes[cell] = weight * (sigmoid(answer.inside[cell]) - inside[cell]);
    }
  }
  // Examples with no lesion are few, so each counts more.
  const chance = sigmoid(answer.presence);
  return { inside: slopes, presence: PRESENCE_WEIGHT * (inside ? chance - 1 : 5 * chance) };
}

export function randomWeights(network: Network, random: Random): Float32Array {
  const weights = network.space.floats(network.weightCount);
  for (const { first, firstBias, input, sources } of network.layers) {
    const deviation = Math.sqrt(1.5 / (9 * input.channels * sources.length ** 2));
    for (let at = first; at < firstBias; at++) weights[at] = deviation * normal(random);
  }
  return weights;
}

export function train(nextExample: () => Example, examples: number, random: Random): Float32Array {
  const network = createNetwork(createWorkspace());
  const weights = randomWeights(network, random);
  const gradient = createGradient(network, weights);
  const [means, squares] = [0, 1].map(() => new Float32Array(weights.length));
  const steps = Math.ceil(examples / BATCH);
  for (let step = 1; step <= steps; step++) {
    gradient.restart();
    for (let n = 0; n < BATCH; n++) {
      const example = nextExample();
      gradient.add(slopesOf(runNetwork(network, weights, example.features), example));
    }
    const rate = RATE * Math.min(step / WARM_STEPS, 1, (1.4 * (steps - step)) / steps);
    const unbias = 1 / (1 - SQUARE_MOMENTUM ** step);
    for (let at = 0; at < weights.length; at++) {
      // The offset keeps the means of unused weights from becoming denormal, which is slow.
      const slope = gradient.sums[at] + 1e-15;
      means[at] += (1 - MOMENTUM) * (slope - means[at]);
      squares[at] += (1 - SQUARE_MOMENTUM) * (slope * slope - squares[at]);
      weights[at] -=
        rate * (means[at] / (Math.sqrt(unbias * squares[at]) + 1e-7) + DECAY * weights[at]);
    }
  }
  return weights.slice();
}
