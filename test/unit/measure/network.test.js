import { createGradient } from '../../../bench/measure/fit/gradient';
import { randomWeights } from '../../../bench/measure/fit/train';
import { normal, seededRandom } from '../../../src/common/random';
import { createNetwork, runNetwork } from '../../../src/segment/network/network';
import * as tensors from '../../../src/segment/network/tensors';

const random = seededRandom(1);
const fill = (values) => values.forEach((_, at) => (values[at] = normal(random)));

test('a convolution wraps around in angle, and meets zeros beyond the radii', () => {
  const space = tensors.createWorkspace();
  const [from, to] = [8, 16].map((channels) =>
    tensors.createTensor(space, { angles: 4, radii: 5, channels }),
  );
  const weights = space.floats(9 * 8 * 16);
  [from.values, weights].forEach(fill);
  tensors.pad(from);
  tensors.addConvolution(space, to, from, weights);
  for (let cell = 0; cell < 4 * 5 * 16; cell++) {
    const [angle, radius, out] = [Math.floor(cell / 80), (cell >> 4) % 5, cell % 16];
    let sum = 0;
    for (let term = 0; term < 72; term++) {
      const [a, r] = [(angle + Math.floor(term / 24) + 3) % 4, radius + ((term >> 3) % 3) - 1];
      if (r >= 0 && r < 5)
        sum += weights[16 * term + out] * from.values[a * from.stride + 8 * r + (term % 8)];
    }
    expect(to.values[angle * to.stride + 16 * radius + out]).toBeCloseTo(sum, 4);
  }
});

test("backpropagation gives each layer's slope by finite differences", () => {
  const network = createNetwork(tensors.createWorkspace());
  const weights = randomWeights(network, random);
  const features = new Float32Array(network.section.values.length);
  fill(features);
  const slopes = { inside: runNetwork(network, weights, features).inside, presence: 500 };
  const gradient = createGradient(network, weights);
  gradient.restart();
  gradient.add(slopes);
  function lossAfter(at, step) {
    const kept = weights[at];
    weights[at] += step;
    const { inside, presence } = runNetwork(network, weights, features);
    weights[at] = kept;
    return inside.reduce((sum, logit, cell) => sum + logit * slopes.inside[cell], 500 * presence);
  }
  for (const { first, firstBias, channels } of network.layers) {
    for (const [from, to] of [
      [first, firstBias],
      [firstBias, firstBias + channels],
    ]) {
      const sizes = gradient.sums.subarray(from, to).map(Math.abs);
      const at = from + sizes.indexOf(Math.max(...sizes));
      const slope = (lossAfter(at, 1e-3) - lossAfter(at, -1e-3)) / 2e-3;
      expect(Math.abs(slope / gradient.sums[at] - 1)).toBeLessThan(0.04);
    }
  }
});
