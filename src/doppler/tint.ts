// Many scanners tint the B-mode image. Its colour is then a function of its brightness, which covers
// most of the image and changes gradually; Doppler's colours lie off that curve.
import { median } from '../common/statistics';
import { luma } from '../image/luma';

const BIN_LEVELS = 4;
const BINS = 256 / BIN_LEVELS;
/** The most that Cb or Cr of a tint changes from one bin to the next. */
const MAX_CHROMA_STEP = 7;
const SAMPLED_PIXELS = 40_000;
/** Darker pixels show little of any tint. */
const DARKEST = 24;
/** The B-mode is grey if this much of the texture is, or if so little of the screen has texture. */
const [GREY_FRACTION, MIN_SCREEN_FRACTION] = [0.5, 0.05];
const MIN_TINT_FRACTION = 0.4;
const MIN_BIN_PIXELS = 6;
/** JPEG stores colour at half the resolution, so a pixel may have the tint of neighbours this much brighter. */
const NEIGHBOUR_BINS = 8;

type Chroma = readonly [cb: number, cr: number];

/** The table for a B-mode with no tint, as `splitColour` takes it. */
export const NO_TINT = new Float32Array(3 * 256);

/** Interleaved Cb and Cr for each bin. Flat areas are left out: they are background, not tissue. */
function chromasByBin(samples: readonly Uint8Array[]): {
  bins: number[][];
  screenFraction: number;
} {
  const bins = Array.from({ length: BINS }, (): number[] => []);
  const step = 3 * (Math.ceil((samples.length * samples[0].length) / 3 / SAMPLED_PIXELS) | 1);
  for (const rgb of samples) {
    for (let at = 3; at < rgb.length; at += step) {
      if (rgb[at] === rgb[at - 3] && rgb[at + 2] === rgb[at - 1]) continue;
      const y = luma(rgb[at], rgb[at + 1], rgb[at + 2]);
      if (y < DARKEST) continue;
      bins[Math.floor(y / BIN_LEVELS)].push(0.564 * (rgb[at + 2] - y), 0.713 * (rgb[at] - y));
    }
  }
  const kept = bins.reduce((sum, { length }) => sum + length / 2, 0);
  return { bins, screenFraction: (kept * step) / (samples.length * samples[0].length) };
}

/** The mean of the chromas near `centre`, if there are enough. */
function meanNear(chromas: readonly number[], centre: Chroma): Chroma | undefined {
  let [cb, cr, count] = [0, 0, 0];
  for (let at = 0; at < chromas.length; at += 2) {
    if (Math.abs(chromas[at] - centre[0]) > MAX_CHROMA_STEP) continue;
    if (Math.abs(chromas[at + 1] - centre[1]) > MAX_CHROMA_STEP) continue;
    cb += chromas[at];
    cr += chromas[at + 1];
    count++;
  }
  return count < MIN_BIN_PIXELS ? undefined : [cb / count, cr / count];
}

/** The fraction of the pixels of all bins that lie near a curve. */
function fractionNear(bins: readonly number[][], curve: (bin: number) => Chroma): number {
  let [near, all] = [0, 0];
  bins.forEach((chromas, bin) => {
    const [cb, cr] = curve(bin);
    for (let at = 0; at < chromas.length; at += 2) {
      if (Math.hypot(chromas[at] - cb, chromas[at + 1] - cr) <= MAX_CHROMA_STEP) near++;
    }
    all += chromas.length / 2;
  });
  return near / all;
}

/** Starts at the median colour of the fullest bin, and follows its cluster both ways. */
function followTint(bins: readonly number[][]): Chroma[] {
  const start = bins.indexOf(bins.reduce((a, b) => (b.length > a.length ? b : a)));
  const [cb, cr] = [0, 1].map((part) => median(bins[start].filter((_, at) => at % 2 === part)));
  const curve: Chroma[] = [];
  for (const step of [1, -1]) {
    let last: Chroma = [cb, cr];
    for (let bin = start; bin >= 0 && bin < BINS; bin += step) {
      last = curve[bin] = meanNear(bins[bin], last) ?? last;
    }
  }
  return curve;
}

/** The B-mode's colours in some RGB frames, as `splitColour` takes them. */
export function findTint(samples: readonly Uint8Array[]): Float32Array {
  const { bins, screenFraction } = chromasByBin(samples);
  if (screenFraction < MIN_SCREEN_FRACTION || fractionNear(bins, () => [0, 0]) > GREY_FRACTION)
    return NO_TINT;
  const curve = followTint(bins);
  if (fractionNear(bins, (bin) => curve[bin]) < MIN_TINT_FRACTION) return NO_TINT;
  const table = new Float32Array(NO_TINT.length);
  for (let level = 0; level < 256; level++) {
    const bin = Math.floor(level / BIN_LEVELS);
    const [cb, cr] = curve
      .slice(Math.max(0, bin - NEIGHBOUR_BINS), bin + NEIGHBOUR_BINS + 1)
      .reduce((a, b) => (Math.hypot(...b) > Math.hypot(...a) ? b : a));
    table.set([cb, cr, 1 / Math.max(1, cb * cb + cr * cr)], 3 * level);
  }
  return table;
}
