// A small U-Net on a polar section through a lesion. `bench/measure/fit` fits its weights.
import { ANGLES, FEATURES, RADII } from './section';
import { addConvolution, addMeanRow, addressOf, addResized, createTensor, pad } from './tensors';
import type { Tensor, Workspace } from './tensors';

interface LayerPlan {
  /** How many times the section's size is halved. */
  readonly level: number;
  readonly channels: number;
  /** The layers whose outputs are resized and summed to make its input. -1 is the section. */
  readonly sources: readonly number[];
  readonly addsMeanRow?: boolean;
}

/** Each layer is a 3 x 3 convolution and a rectifier. The last two give the answers. */
const PLAN: readonly LayerPlan[] = [
  { level: 0, channels: 16, sources: [-1] },
  { level: 1, channels: 16, sources: [0] },
  { level: 2, channels: 24, sources: [1] },
  { level: 2, channels: 24, sources: [2] },
  { level: 3, channels: 24, sources: [3] },
  { level: 3, channels: 24, sources: [4], addsMeanRow: true },
  { level: 2, channels: 16, sources: [5, 3] },
  { level: 1, channels: 16, sources: [6, 1] },
  { level: 0, channels: 8, sources: [7, 0] },
  { level: 3, channels: 8, sources: [5] },
];

export interface Layer extends LayerPlan {
  readonly input: Tensor;
  readonly output: Tensor;
  /** Where its weights, and after them its biases, lie among the network's. */
  readonly first: number;
  readonly firstBias: number;
}

export interface Network {
  readonly space: Workspace;
  readonly section: Tensor;
  readonly layers: readonly Layer[];
  readonly weightCount: number;
}

export function createNetwork(space: Workspace): Network {
  const tensorAt = (level: number, channels: number): Tensor =>
    createTensor(space, { angles: ANGLES >> level, radii: RADII >> level, channels });
  let weightCount = 0;
  const layers = PLAN.map((plan) => {
    const input = tensorAt(plan.level, PLAN[plan.sources[0]]?.channels ?? FEATURES);
    const first = weightCount;
    const firstBias = first + 9 * input.channels * plan.channels;
    weightCount = firstBias + plan.channels;
    return { ...plan, input, output: tensorAt(plan.level, plan.channels), first, firstBias };
  });
  return { space, section: tensorAt(0, FEATURES), layers, weightCount };
}

/** Shrinking takes the mean of four cells, and enlarging repeats one. */
export const resizeFactor = (to: Tensor, from: Tensor): number =>
  to.angles < from.angles ? 1 / 4 : 1;

/** Logits. */
export interface Answer {
  /** For each cell, angle by angle, that it lies in the lesion. */
  readonly inside: Float32Array;
  /** That there is a lesion at all. */
  readonly presence: number;
}

/** For each cell, the first four channels less the other four. */
function logitsOf({ angles, radii, stride, values: v }: Tensor): Float32Array {
  const logits = new Float32Array(angles * radii);
  for (let angle = 0, cell = 0; angle < angles; angle++) {
    for (let radius = 0, at = angle * stride; radius < radii; radius++, at += 8)
      logits[cell++] =
        v[at] + v[at + 1] + v[at + 2] + v[at + 3] - v[at + 4] - v[at + 5] - v[at + 6] - v[at + 7];
  }
  return logits;
}

/** `weights` must lie in the network's workspace. `features` are as `featuresOf` gives them. */
export function runNetwork(
  { space, section, layers }: Network,
  weights: Float32Array,
  features: Float32Array,
): Answer {
  section.values.set(features);
  for (const { input, output, sources, addsMeanRow, first, firstBias, channels } of layers) {
    input.values.fill(0);
    for (const source of sources) {
      const from = layers[source]?.output ?? section;
      addResized(space, input, from, resizeFactor(input, from));
      if (addsMeanRow) addMeanRow(space, input, from);
    }
    pad(input);
    const [address, count] = [addressOf(output), output.values.length];
    const biases = weights.byteOffset + 4 * firstBias;
    output.values.fill(0);
    space.addRuns(address, 4 * channels, biases, 0, count / channels, channels, 1);
    addConvolution(space, output, input, weights.subarray(first));
    space.rectify(address, address, count);
  }
  const [inside, presences] = layers.slice(-2).map(({ output }) => logitsOf(output));
  return { inside, presence: presences.reduce((a, b) => a + b) / presences.length };
}

export const sigmoid = (logit: number): number => 1 / (1 + Math.exp(-logit));
