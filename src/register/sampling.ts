const GOLDEN_RATIO = 0.6180339887498949;
const SAMPLED_VALUES = 50_000;

/**
 * The `n`th index of a low-discrepancy sequence: evenly spread, with no pattern along rows or
 * slices.
 */
export const spreadIndex = (n: number, length: number): number =>
  Math.floor(((n * GOLDEN_RATIO) % 1) * length);

export function sampleValues(values: ArrayLike<number>, count = SAMPLED_VALUES): Float64Array {
  if (values.length <= count) return Float64Array.from(values);
  return new Float64Array(count).map((_, n) => values[spreadIndex(n, values.length)]);
}
