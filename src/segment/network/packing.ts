// Weights as text: one byte each, in base64. The steps are finest near 0, where most weights lie.
const LARGEST = 2;

export function packWeights(weights: Float32Array): string {
  const bytes = Array.from(weights, (weight) => {
    const size = Math.sqrt(Math.min(1, Math.abs(weight) / LARGEST));
    return String.fromCharCode(128 + Math.sign(weight) * Math.round(127 * size));
  });
  return btoa(bytes.join(''));
}

export function unpackWeights(text: string, weights: Float32Array): Float32Array {
  const bytes = atob(text);
  for (let at = 0; at < weights.length; at++) {
    const root = (bytes.charCodeAt(at) - 128) / 127;
    weights[at] = LARGEST * root * Math.abs(root);
  }
  return weights;
}
