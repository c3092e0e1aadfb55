// Backpropagation through the border network.
import { resizeFactor, type Answer, type Network } from '../../../src/segment/network/network';
import { addConvolution, addMeanRow, addressOf } from '../../../src/segment/network/tensors';
import { addResized, createTensor, pad, type Tensor } from '../../../src/segment/network/tensors';

export interface Gradient {
  /** For each weight, summed over the examples since `restart`. */
  readonly sums: Float32Array;
  /** Call whenever the weights have changed. */
  restart(): void;
  /** Adds the example that the network last ran on, given the loss's slope for each of its answers. */
  add(slopes: Answer): void;
}

function setLogitSlopes(tensor: Tensor, slopeAt: (cell: number) => number): void {
  const { angles, radii, stride, values } = tensor;
  for (let angle = 0, cell = 0; angle < angles; angle++) {
    for (let radius = 0, at = angle * stride; radius < radii; radius++) {
      const slope = slopeAt(cell++);
      for (let channel = 0; channel < 8; channel++) values[at++] = channel < 4 ? slope : -slope;
    }
  }
}

export function createGradient(network: Network, weights: Float32Array): Gradient {
  const { space, layers, weightCount } = network;
  const [sums, mirrored] = [space.floats(weightCount), space.floats(weightCount)];
  const byInput = layers.map(({ input }) => createTensor(space, input));
  const byOutput = layers.map(({ output }) => createTensor(space, output));

  function restart(): void {
    sums.fill(0);
    // A convolution's slope is the convolution with its weights mirrored and transposed.
    for (const { first, input, channels } of layers) {
      for (let tap = 0, at = first; tap < 9; tap++)
        for (let from = 0; from < input.channels; from++)
          for (let to = 0; to < channels; to++)
            mirrored[first + ((8 - tap) * channels + to) * input.channels + from] = weights[at++];
    }
  }

  function addLayer(index: number): void {
    const { input, output, sources, addsMeanRow, first, firstBias, channels } = layers[index];
    const [slopes, inputSlopes] = [byOutput[index], byInput[index]];
    const cells = slopes.values.length / channels;
    space.rectify(addressOf(slopes), addressOf(output), slopes.values.length);
    pad(slopes);
    const biases = sums.byteOffset + 4 * firstBias;
    space.addRuns(biases, 0, addressOf(slopes), 4 * channels, cells, channels, 1);
    const terms = 3 * input.channels;
    for (let row = 0; row < 3; row++) {
      const to = sums.byteOffset + 4 * (first + row * terms * channels);
      const from = addressOf(input, row - 1, -1);
      space.multiplyAdd(from, 4, 4 * input.channels, addressOf(slopes), to, terms, cells, channels);
    }
    if (sources[0] < 0) return;
    inputSlopes.values.fill(0);
    addConvolution(space, inputSlopes, slopes, mirrored.subarray(first));
    for (const source of sources) {
      addResized(space, byOutput[source], inputSlopes, resizeFactor(input, byOutput[source]));
      if (addsMeanRow) addMeanRow(space, byOutput[source], inputSlopes);
    }
  }

  function add({ inside, presence }: Answer): void {
    for (const { values } of byOutput) values.fill(0);
    const [ofInside, ofPresence] = byOutput.slice(-2);
    setLogitSlopes(ofInside, (cell) => inside[cell]);
    setLogitSlopes(ofPresence, () => presence / (ofPresence.angles * ofPresence.radii));
    for (let index = layers.length - 1; index >= 0; index--) addLayer(index);
  }
  return { sums, restart, add };
}
