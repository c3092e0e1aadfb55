// Estimates the slice profile and noise level for Wiener compounding. Along a line in the frames of
// two sweeps, each sweep blurred by the other's slice profile gives the same signal, apart from
// noise.
import { createYielder } from '../../common/yield';
import { seededRandom, type Random } from '../../common/random';
import { median, quantile } from '../../common/statistics';
import { invert, transformVector } from '../../geometry/affine';
import { finestSpacingMm } from '../../geometry/grid';
import { sampleCovered } from '../../geometry/sample';
import { add, cross, length, normalize, perAxis, scale, type Vec3 } from '../../geometry/vector';
import type { BlurredVolume } from './sweepBlur';

export interface ImageModel {
  /** The slice's profile: a box of its thickness (`even`), or a Gaussian of that FWHM (`bell`). */
  readonly profile: 'even' | 'bell';
  /**
   * Detail with this period, in mm, is as much noise as signal. The ratio goes with the fourth power
   * of frequency, as for objects with sharp edges in white noise.
   */
  readonly noisePeriodMm: number;
}

const POINTS = 32;
const LINES = 150;
const MAX_TRIES = 6000;
const MIN_LINES = 10;
/** Where a slice's profile is sampled, in thicknesses. The bell's are its quantiles. */
const TAPS = {
  even: [-3, -2, -1, 0, 1, 2, 3].map((n) => n / 7),
  bell: [-0.7, -0.34, -0.16, 0, 0.16, 0.34, 0.7],
};
/** An even profile has side lobes, which do harm unless they are really there. */
const CLEARLY_BETTER = 0.8;
/** A line's blur passes noise from a wider band than signal. This allowance gave the least error on phantoms. */
const NOISE_EXCESS = 5;

interface Line {
  readonly middle: Vec3;
  readonly step: Vec3;
}

/** For each frequency from 1 cycle a line: the power that two signals share, and that they do not. */
interface Spectra {
  readonly shared: readonly number[];
  readonly noise: readonly number[];
}

const FOURIER_BASIS = Array.from({ length: POINTS / 2 }, (_, k) =>
  [Math.cos, Math.sin].map((wave) =>
    Float64Array.from(
      { length: POINTS },
      (__, n) =>
        Math.sin((Math.PI * (n + 0.5)) / POINTS) ** 2 * wave((2 * Math.PI * (k + 1) * n) / POINTS),
    ),
  ),
).flat();

/** The grey levels along a line, each a mean along `across`. Nothing if any lies outside the sweep. */
function greysAlong(
  { volume }: BlurredVolume,
  line: Line,
  across: Vec3,
  taps: readonly number[],
): Float64Array | undefined {
  const greys = new Float64Array(POINTS);
  for (const tap of taps) {
    const [x, y, z] = add(add(line.middle, scale(across, tap)), scale(line.step, -POINTS / 2));
    for (let n = 0; n < POINTS; n++) {
      const grey = sampleCovered(
        volume,
        x + n * line.step[0],
        y + n * line.step[1],
        z + n * line.step[2],
      );
      if (!grey) return undefined;
      greys[n] += grey / taps.length;
    }
  }
  const mean = greys.reduce((sum, grey) => sum + grey) / POINTS;
  return greys.map((grey) => grey - mean);
}

function spectraOf(a: Float64Array, b: Float64Array): Spectra {
  const [shared, noise] = [0, 1].map(() => new Array<number>(POINTS / 2).fill(0));
  FOURIER_BASIS.forEach((wave, at) => {
    const inA = wave.reduce((sum, weight, n) => sum + weight * a[n], 0);
    const inB = wave.reduce((sum, weight, n) => sum + weight * b[n], 0);
    shared[at >> 1] += inA * inB;
    noise[at >> 1] += (inA - inB) ** 2 / 2;
  });
  return { shared, noise };
}

/**
 * Noise is in every line, but a misfit of the model only in those that cross an edge. So the noise
 * is read from the lower quartile, which for noise alone is 0.29 of the mean.
 */
function averageSpectra(lines: readonly Spectra[]): Spectra {
  const each = (power: (k: number) => number): number[] =>
    Array.from({ length: POINTS / 2 }, (_, k) => power(k));
  return {
    shared: each((k) => lines.reduce((sum, { shared }) => sum + shared[k], 0) / lines.length),
    noise: each(
      (k) =>
        quantile(
          lines.map(({ noise }) => noise[k]),
          0.25,
        ) / 0.29,
    ),
  };
}

/** With only one sweep there is nothing to compare, so its highest frequencies count as noise. */
function spectraFromNoiseFloor(lines: readonly Spectra[]): Spectra {
  const { shared, noise } = averageSpectra(lines.map(({ shared }) => ({ shared, noise: shared })));
  const floor = median(noise.slice(POINTS / 4));
  return { shared: shared.map((power) => power - floor), noise: shared.map(() => floor) };
}

/** The period, in points, at which the noise-to-signal ratio reaches 1, extrapolated from lower frequencies. */
function noisePeriod({ shared, noise }: Spectra): number {
  const periods = [];
  for (let k = 1; k < POINTS / 4; k++) {
    const ratio = noise[k] / Math.max(shared[k], noise[k] / 2);
    periods.push((POINTS / (k + 1)) * (ratio / NOISE_EXCESS) ** 0.25);
    if (ratio > 1) break;
  }
  return median(periods) || 0;
}

function randomLine(
  random: Random,
  input: BlurredVolume,
  middle: Vec3,
  acrossA: Vec3,
  acrossB?: Vec3,
): Line {
  const { grid } = input.volume;
  const [a, b] = [acrossA, acrossB ?? acrossA].map((v) =>
    normalize(transformVector(grid.indexToWorld, v)),
  );
  const inBoth = cross(a, b);
  const direction =
    length(inBoth) > 0.2
      ? inBoth
      : cross(
          a,
          perAxis(() => random() - 0.5),
        );
  return {
    middle,
    step: transformVector(
      invert(grid.indexToWorld),
      scale(normalize(direction), finestSpacingMm(grid)),
    ),
  };
}

export async function estimateModel(
  inputs: readonly BlurredVolume[],
  thicknessMm: number,
  signal?: AbortSignal,
): Promise<ImageModel> {
  const random = seededRandom(1);
  const yieldIfDue = createYielder(signal);
  const { grid } = inputs[0].volume;
  const [even, bell, unpaired]: Spectra[][] = [[], [], []];
  for (let attempt = 0; attempt < MAX_TRIES && even.length < LINES; attempt++) {
    await yieldIfDue();
    const voxel = perAxis((axis) => Math.floor(random() * grid.size[axis]));
    const [a, b] = inputs.filter(({ volume }) => sampleCovered(volume, ...voxel) > 0);
    if (!a || (!b && unpaired.length >= LINES)) continue;
    const [acrossA, acrossB] = [a.blurAt(voxel).across, b?.blurAt(voxel).across];
    const line = randomLine(random, a, voxel, acrossA, acrossB);
    const own = greysAlong(a, line, acrossA, [0]);
    if (own) unpaired.push(spectraOf(own, own));
    if (!own || !b) continue;
    const [evenA, evenB, bellA, bellB] = [TAPS.even, TAPS.bell].flatMap((taps) => [
      greysAlong(a, line, acrossB, taps),
      greysAlong(b, line, acrossA, taps),
    ]);
    if (!(evenA && evenB && bellA && bellB)) continue;
    even.push(spectraOf(evenA, evenB));
    bell.push(spectraOf(bellA, bellB));
  }
  const misfit = (lines: Spectra[]): number =>
    lines.flatMap(({ noise }) => noise).reduce((sum, power) => sum + power, 0);
  const paired = even.length >= MIN_LINES;
  const profile = paired && misfit(even) < CLEARLY_BETTER * misfit(bell) ? 'even' : 'bell';
  const periodMm =
    noisePeriod(
      paired ? averageSpectra({ even, bell }[profile]) : spectraFromNoiseFloor(unpaired),
    ) * finestSpacingMm(grid);
  // Sweeps that disagree throughout, as before they are aligned, must not blur the frames beyond their own slices.
  return { profile, noisePeriodMm: Math.min(periodMm, thicknessMm) };
}
