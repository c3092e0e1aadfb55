// Bone as an echo shows it: a bright ridge with nothing as bright behind it.
import { quantile } from '../../common/statistics';
import { add, distance, length, normalize, scale, type Vec3 } from '../../geometry/vector';
import type { Beam, Fan } from './beams';

export interface Echo {
  readonly pointMm: Vec3;
  readonly beam: Vec3;
  /** How far back along the beam a point lies that the sound passed through. */
  readonly clearMm: number;
}

interface Ridge {
  readonly pointMm: Vec3;
  readonly depthMm: number;
  readonly strength: number;
}

/** The echo of a bone is a band this thick. */
const BAND_MM = 3.2;
/** Nearer to the probe lie the skin and the gel. */
const MIN_DEPTH_MM = 2.5;
const MIN_SHADOW_MM = 5;
/** Keeps noise in the dark from counting as contrast. */
export const DARK_GREYS = 20;
/** A ridge that falls by less than about a third is no bone. */
const MIN_STRENGTH = 6;
const MAX_CLEAR_MM = 20;
const ECHO_COUNT = 2048;

/** The mean over `reach` samples either side. */
function smoothed(values: ArrayLike<number>, reach: number): Float32Array {
  const sums = new Float32Array(values.length + 1);
  for (let at = 0; at < values.length; at++) sums[at + 1] = sums[at] + values[at];
  const means = new Float32Array(values.length);
  for (let at = 0; at < means.length; at++) {
    const [from, to] = [Math.max(0, at - reach), Math.min(means.length, at + reach + 1)];
    means[at] = (sums[to] - sums[from]) / (to - from);
  }
  return means;
}

function bestRidge({ originMm, stepMm, greys }: Beam): Ridge {
  const sampleMm = length(stepMm);
  const samples = (mm: number): number => Math.round(mm / sampleMm);
  const sharp = smoothed(smoothed(greys, Math.max(1, samples(0.3))), samples(0.25));
  const broad = smoothed(greys, samples(1));
  const [band, first] = [samples(BAND_MM), Math.max(1, samples(MIN_DEPTH_MM))];
  let [best, strength, behind] = [0, 0, 0];
  for (let at = greys.length - 1 - band; at >= first; at--) {
    behind = Math.max(behind, broad[at + band]);
    const grey = sharp[at];
    const isPeak = grey > behind && grey >= sharp[at - 1] && grey >= sharp[at + 1];
    if (!isPeak || (greys.length - at) * sampleMm < MIN_SHADOW_MM) continue;
    const contrast = (grey - behind) ** 2 / (grey + behind + DARK_GREYS);
    if (contrast > strength) [best, strength] = [at, contrast];
  }
  return { pointMm: add(originMm, scale(stepMm, best)), depthMm: best * sampleMm, strength };
}

/** The share of the four nearest beams whose ridge continues this one at 45 degrees or less. */
function continuityAt(ridges: readonly Ridge[], at: number): number {
  const { pointMm, depthMm } = ridges[at];
  const continuing = [-2, -1, 1, 2].filter((by) => {
    const other = ridges[at + by];
    return other && Math.abs(other.depthMm - depthMm) < 0.77 * distance(other.pointMm, pointMm);
  });
  return continuing.length / 4;
}

/**
 * `ECHO_COUNT` echoes, each drawn as often as it is likely to be bone, in an order in which every
 * prefix is spread like the whole. None if the sweeps show next to no bone.
 */
export function findEchoes(fans: readonly Fan[]): Echo[] {
  const found = fans.flatMap((fan) => {
    const ridges = fan.map(bestRidge);
    return ridges.map((ridge, at) => ({
      ...ridge,
      beam: fan[at].stepMm,
      weight: ridge.strength * continuityAt(ridges, at) ** 2,
    }));
  });
  const strong = found.filter(({ weight }) => weight > MIN_STRENGTH).map(({ weight }) => weight);
  if (strong.length < 100) return [];
  // A bright part of the bone must not outvote a faint one.
  const ceiling = quantile(strong, 0.3);
  let total = 0;
  const ends = found.map(({ weight }) => (total += Math.min(weight, ceiling) ** 1.5));
  const drawn: typeof found = [];
  for (let n = 0, at = 0; n < ECHO_COUNT; n++) {
    while (ends[at] < (total * (n + 0.5)) / ECHO_COUNT) at++;
    drawn.push(found[at]);
  }
  // An odd stride near the golden ratio visits each once.
  const stride = Math.round(0.309 * ECHO_COUNT) * 2 - 1;
  return drawn.map((_, n) => {
    const { pointMm, beam, depthMm } = drawn[(n * stride) % ECHO_COUNT];
    const clearMm =
      BAND_MM + ((n * Math.SQRT2) % 1) * Math.max(0, Math.min(MAX_CLEAR_MM, depthMm) - BAND_MM);
    return { pointMm, beam: normalize(beam), clearMm };
  });
}
