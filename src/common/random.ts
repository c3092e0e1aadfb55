/** Gives numbers from 0 up to 1. */
export type Random = () => number;

/** Scrambles an integer into 32 evenly spread bits. */
export function hash(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  const twice = Math.imul(once ^ (once >>> 15), 0x846ca68b);
  return (twice ^ (twice >>> 16)) >>> 0;
}

/** The same seed gives the same numbers on every machine. */
export function seededRandom(seed: number): Random {
  let state = hash(seed + 1);
  return () => hash((state = (state + 0x9e3779b9) | 0)) / 2 ** 32;
}

export function between(random: Random, lowest: number, highest: number): number {
  return lowest + random() * (highest - lowest);
}

/** Normally distributed, with mean 0 and deviation 1. */
export function normal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}
