// Estimates from the data what Wiener compounding needs. Along a line that lies in the frames of two
// sweeps, each blurred by the other's slice shows the same thing, but for noise.
import { createYielder } from '../../common/yield';
import { seededRandom, type Random } from '../../common/random';
import { median, quantile } from '../../common/statistics';
import { invert, transformVector } from '../../geometry/affine';
import { finestSpacingMm } from '../../geometry/grid';
import { sampleCovered } from '../../geometry/sample';
import { add, cross, length, normalize, perAxis, scale, type Vec3 } from '../../geometry/vector';
import type { BlurredVolume } from './sweepBlur';

export interface ImageModel {
  /** The slice's profile: even across its thickness, or a bell of that width at half its height. */
  readonly profile: 'even' | 'bell';
  /**
   * Detail with this period, in mm, is as much noise as signal. The ratio goes with the fourth power
   * of frequency, as for objects with sharp edges in white noise.
   */
  readonly noisePeriodMm: number;
}

const POINTS = 32;
const LINES = 150;
const MOST_TRIES = 6000;
const FEWEST_LINES = 10;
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
interface Powers {
  readonly shared: readonly number[];
  readonly apart: readonly number[];
}

const WAVES = Array.from({ length: POINTS / 2 }, (_, k) =>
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

function powersOf(a: Float64Array, b: Float64Array): Powers {
  const [shared, apart] = [0, 1].map(() => new Array<number>(POINTS / 2).fill(0));
  WAVES.forEach((wave, at) => {
    const inA = wave.reduce((sum, weight, n) => sum + weight * a[n], 0);
    const inB = wave.reduce((sum, weight, n) => sum + weight * b[n], 0);
    shared[at >> 1] += inA * inB;
    apart[at >> 1] += (inA - inB) ** 2 / 2;
  });
  return { shared, apart };
}

/**
 * Noise is in every line, but a misfit of the model only in those that cross an edge. So the noise
 * is read from the lower quartile, which for noise alone is 0.29 of the mean.
 */
function overLines(lines: readonly Powers[]): Powers {
  const each = (power: (k: number) => number): number[] =>
    Array.from({ length: POINTS / 2 }, (_, k) => power(k));
  return {
    shared: each((k) => lines.reduce((sum, { shared }) => sum + shared[k], 0) / lines.length),
    apart: each(
      (k) =>
        quantile(
          lines.map(({ apart }) => apart[k]),
          0.25,
        ) / 0.29,
    ),
  };
}

/** With only one sweep there is nothing to compare, so its highest frequencies count as noise. */
function againstFloor(lines: readonly Powers[]): Powers {
  const { shared, apart } = overLines(lines.map(({ shared }) => ({ shared, apart: shared })));
  const floor = median(apart.slice(POINTS / 4));
  return { shared: shared.map((power) => power - floor), apart: shared.map(() => floor) };
}

/** The period, in points, at which the noise-to-signal ratio reaches 1, extrapolated from lower frequencies. */
function noisePeriod({ shared, apart }: Powers): number {
  const periods = [];
  for (let k = 1; k < POINTS / 4; k++) {
    const ratio = apart[k] / Math.max(shared[k], apart[k] / 2);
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
  const [even, bell, alone]: Powers[][] = [[], [], []];
  for (let attempt = 0; attempt < MOST_TRIES && even.length < LINES; attempt++) {
    await yieldIfDue();
    const voxel = perAxis((axis) => Math.floor(random() * grid.size[axis]));
    const [a, b] = inputs.filter(({ volume }) => sampleCovered(volume, ...voxel) > 0);
    if (!a || (!b && alone.length >= LINES)) continue;
    const [acrossA, acrossB] = [a.blurAt(voxel).across, b?.blurAt(voxel).across];
    const line = randomLine(random, a, voxel, acrossA, acrossB);
    const own = greysAlong(a, line, acrossA, [0]);
    if (own) alone.push(powersOf(own, own));
    if (!own || !b) continue;
    const [evenA, evenB, bellA, bellB] = [TAPS.even, TAPS.bell].flatMap((taps) => [
      greysAlong(a, line, acrossB, taps),
      greysAlong(b, line, acrossA, taps),
    ]);
    if (!(evenA && evenB && bellA && bellB)) continue;
    even.push(powersOf(evenA, evenB));
    bell.push(powersOf(bellA, bellB));
  }
  const misfit = (lines: Powers[]): number =>
    lines.flatMap(({ apart }) => apart).reduce((sum, power) => sum + power, 0);
  const paired = even.length >= FEWEST_LINES;
  const profile = paired && misfit(even) < CLEARLY_BETTER * misfit(bell) ? 'even' : 'bell';
  const periodMm =
    noisePeriod(paired ? overLines({ even, bell }[profile]) : againstFloor(alone)) *
    finestSpacingMm(grid);
  // Sweeps that disagree throughout, as before they are aligned, must not blur the frames beyond their own slices.
  return { profile, noisePeriodMm: Math.min(periodMm, thicknessMm) };
}
