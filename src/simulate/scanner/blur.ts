import type { Beams } from './probe';

// Each convolves in place with (side, 1 - 2 side, side), mirrored at the ends.

function blurAlong(values: Float32Array, { samples }: Beams, side: number): void {
  const middle = 1 - 2 * side;
  for (let start = 0; start < values.length; start += samples) {
    const last = start + samples - 1;
    let before = values[start + 1];
    for (let at = start; at < last; at++) {
      const here = values[at];
      values[at] = middle * here + side * (before + values[at + 1]);
      before = here;
    }
    values[last] = middle * values[last] + 2 * side * before;
  }
}

export function blurAcross(values: Float32Array, { lines, samples }: Beams, side: number): void {
  const middle = 1 - 2 * side;
  const before = values.slice(samples, 2 * samples);
  for (let line = 0, at = 0; line < lines; line++) {
    for (let sample = 0; sample < samples; sample++, at++) {
      const here = values[at];
      const after = line < lines - 1 ? values[at + samples] : before[sample];
      values[at] = middle * here + side * (before[sample] + after);
      before[sample] = here;
    }
  }
}

export function blur(values: Float32Array, beams: Beams, side: number): void {
  blurAlong(values, beams, side);
  blurAcross(values, beams, side);
}
