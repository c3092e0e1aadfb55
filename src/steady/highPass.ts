// Sums the motion between frames into a correction for each frame. The sum drifts, and follows any
// slanted structure, so it is high-pass filtered.
import { mean } from '../common/statistics';
import type { Motion, MotionFit } from './motion';

/** The values less a straight line fitted around each, under a Gaussian of `sigma` frames. */
function detrend(values: readonly number[], sigma: number): number[] {
  const reach = Math.ceil(3 * sigma);
  const gaussian = Array.from({ length: reach + 1 }, (_, away) =>
    Math.exp(-0.5 * (away / sigma) ** 2),
  );
  return values.map((own, at) => {
    const sums = new Float64Array(5);
    const last = Math.min(values.length - 1, at + reach);
    for (let other = Math.max(0, at - reach); other <= last; other++) {
      const away = other - at;
      const weight = gaussian[Math.abs(away)];
      sums[0] += weight;
      sums[1] += weight * away;
      sums[2] += weight * away * away;
      sums[3] += weight * values[other];
      sums[4] += weight * away * values[other];
    }
    return own - (sums[2] * sums[3] - sums[1] * sums[4]) / (sums[0] * sums[2] - sums[1] ** 2);
  });
}

/**
 * Summed noise of unit variance leaves a variance of about 0.23 sigma after `detrend`. This is more,
 * since the blocks also share errors, which their disagreement does not show.
 */
const NOISE_PER_SIGMA = 0.5;

/** For an unbroken run of steps, the corrections of its frames: one more than the steps. */
export function highPassMotion(steps: readonly MotionFit[], sigma: number): Motion[] {
  const byTerm = steps[0].motion.map((_, term) => {
    let sum = 0;
    const fast = detrend([0, ...steps.map(({ motion }) => (sum += motion[term]))], sigma);
    const stepVariance = mean(steps.map(({ variancesMm2 }) => variancesMm2[term]));
    const noise = NOISE_PER_SIGMA * Math.min(sigma, steps.length / 3) * stepVariance;
    // Wiener's gain: a term that is no larger than the matching's own noise is left alone.
    const gain = Math.max(0, 1 - noise / mean(fast.map((value) => value ** 2))) || 0;
    return fast.map((value) => gain * value);
  });
  return byTerm[0].map((_, frame) => byTerm.map((values) => values[frame]));
}
